// Checks that a snapshot has what a comparison relies on. It may leave the rest out, which is then not compared.

import { badInput } from "../host/failure.ts";
import type { Report } from "./report.ts";

const NEWEST_SCHEMA = 1;
/** Twice as deep as any capability's fields go. */
const MAX_NESTING = 12;
const MAX_QUOTED = 40;

/** Says what is wrong with the value at `path`, if anything. */
type Test = (value: unknown, path: string) => string | undefined;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function described(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  const text = typeof value === "string" ? JSON.stringify(value).replace(/\p{Cc}/gu, "?") : String(value);
  return text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text;
}

function being(wanted: string, holds: (value: unknown) => boolean): Test {
  return (value, path) => {
    if (holds(value)) return undefined;
    return value === undefined ? `${path} is missing` : `${path} is ${described(value)}, not ${wanted}`;
  };
}

function firstFault<T>(items: Iterable<T>, test: (item: T) => string | undefined): string | undefined {
  for (const item of items) {
    const fault = test(item);
    if (fault) return fault;
  }
  return undefined;
}

const matching = (wanted: string, pattern: RegExp): Test =>
  being(wanted, (value) => typeof value === "string" && pattern.test(value));
const optional =
  (test: Test): Test =>
  (value, path) =>
    value === undefined || value === null ? undefined : test(value, path);
const listOf =
  (test: Test): Test =>
  (value, path) =>
    being("a list", Array.isArray)(value, path) ??
    firstFault((value as unknown[]).entries(), ([index, item]) => test(item, `${path}[${index}]`));
const shaped = (tests: Record<string, Test>): Test => {
  const members = Object.entries(tests);
  return (value, path) =>
    isObject(value)
      ? firstFault(members, ([name, test]) => test(value[name], path ? `${path}.${name}` : name))
      : being("an object", isObject)(value, path);
};

function isShallow(value: unknown, depth: number = 0): boolean {
  if (typeof value !== "object" || value === null) return true;
  return depth < MAX_NESTING && Object.values(value).every((inner) => isShallow(inner, depth + 1));
}

const NUMBER = being("a number", (value) => typeof value === "number");
const TEXT = being("a string", (value) => typeof value === "string");
const FLAG = being("true or false", (value) => typeof value === "boolean");
const ADDRESS = matching('an address like "0000:00:1f.2"', /^[\da-f]{4,8}:[\da-f]{2}:[\da-f]{2}\.[0-7]$/);
const HEX = optional(matching('a hex string like "0x1000"', /^0x[\da-f]{1,16}$/));
const FIELDS = optional(being("an object of fields", (value) => isObject(value) && isShallow(value)));

const each = (test: Test, ...names: string[]): Record<string, Test> =>
  Object.fromEntries(names.map((name) => [name, optional(test)]));

const FUNCTION = shaped({
  address: ADDRESS,
  parent: optional(ADDRESS),
  vendorId: TEXT,
  deviceId: TEXT,
  ...each(TEXT, "classCode", "revision", "subsystemVendorId", "subsystemId", "deviceName", "className"),
  headerType: optional(NUMBER),
  multifunction: optional(FLAG),
  bars: optional(listOf(shaped({ index: NUMBER, kind: optional(TEXT), address: HEX, size: HEX }))),
  rom: optional(shaped({ address: HEX, size: HEX, enabled: optional(FLAG) })),
  bridge: FIELDS,
  header: FIELDS,
  capabilities: optional(
    listOf(shaped({ id: NUMBER, offset: NUMBER, name: optional(TEXT), version: optional(NUMBER), fields: FIELDS })),
  ),
  interrupt: optional(shaped({ pin: optional(TEXT), ...each(NUMBER, "line", "gsi") })),
});
const REPORT = shaped({
  schema: being(`${NEWEST_SCHEMA}`, (value) => value === NEWEST_SCHEMA),
  functions: listOf(FUNCTION),
  findings: optional(listOf(shaped({ code: TEXT, address: optional(ADDRESS), message: optional(TEXT) }))),
});

export function checkSnapshot(value: unknown, name: string): Report {
  if (!isObject(value) || !("schema" in value || "functions" in value)) {
    throw badInput(
      `${name} is not a tspci report, as it has no schema and no functions; \`tspci scan --json\` writes one`,
    );
  }
  if (typeof value.schema === "number" && value.schema > NEWEST_SCHEMA) {
    throw badInput(
      `${name} has schema ${value.schema}, and this tspci reads up to schema ${NEWEST_SCHEMA}; use a newer tspci`,
    );
  }
  const fault = REPORT(value, "");
  if (fault) throw badInput(`${name} is damaged: ${fault}`);
  return value as unknown as Report;
}
