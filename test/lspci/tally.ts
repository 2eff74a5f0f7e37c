// Compares fields with what an outside source expects, and remembers what has been compared.

import { isDeepStrictEqual } from "node:util";
import type { FieldValue } from "../../scripts/index.ts";

/** The source has nothing reliable to say about this value. */
export const SKIP = Symbol("skip");
export const RESERVED = /^reserved \(\d+\)$/;
export type Expected = FieldValue | RegExp | undefined | typeof SKIP;

export const hexText = (value: number | bigint): string => `0x${value.toString(16)}`;

/** In a path, a number picks an entry of a list, and a name tells whether a set has that member. */
export function lookUp(value: FieldValue | undefined, path: string[]): FieldValue | undefined {
  if (path.length === 0) return value;
  if (typeof value !== "object") return undefined;
  if (!Array.isArray(value)) return lookUp(value[path[0]], path.slice(1));
  const rest = path.join(".");
  return /^\d+\.\D/.test(rest) ? lookUp(value[Number(path[0])], path.slice(1)) : value.includes(rest);
}

export const anyEntry = (path: string): string => path.replace(/\.\d+(?=\.\D)/g, ".#");

/** The path of every value and of every member of a set, with `#` for any entry of a list. */
export function leavesOf(value: FieldValue, path: string): string[] {
  if (typeof value !== "object") return value === "not captured" ? [] : [path];
  if (!Array.isArray(value))
    return Object.entries(value).flatMap(([name, inner]) => leavesOf(inner, `${path}.${name}`));
  return value.flatMap((item) => (typeof item === "string" ? [`${path}.${item}`] : leavesOf(item, `${path}.#`)));
}

export class Tally {
  count = 0;
  readonly mismatches: string[] = [];
  /** The different values that each field was expected to have, by owner and path. */
  readonly seen = new Map<string, Set<string>>();

  compare(where: string, owner: string, fields: unknown, path: string, expected: Expected): void {
    if (expected === SKIP) return;
    const actual = lookUp(fields as FieldValue, path.split("."));
    const key = `${owner}.${anyEntry(path)}`;
    const shown = expected instanceof RegExp ? "reserved" : JSON.stringify(expected);
    this.count++;
    this.seen.set(key, (this.seen.get(key) ?? new Set<string>()).add(shown));
    if (expected instanceof RegExp ? expected.test(String(actual)) : isDeepStrictEqual(actual, expected)) return;
    this.mismatches.push(`${where} ${owner}: ${path} is ${JSON.stringify(actual)}, not ${shown}`);
  }

  /** A field that always had the same value proves nothing about its place. A set may be compared as a whole. */
  hasVaried(leaf: string): boolean {
    const parts = leaf.split(".");
    return parts.some((_, end) => (this.seen.get(parts.slice(0, end + 1).join("."))?.size ?? 0) > 1);
  }
}
