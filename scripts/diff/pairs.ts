// Decides which function of one report is which of the other.

import { createHash } from "node:crypto";
import type { Fields, PciFunction, Report } from "../protocol/report.ts";

const MAX_DEPTH = 256;
const EXPRESS = 0x10;
const SERIAL_NUMBER = 0x03;

export type Pair<T> = [before: T | undefined, after: T | undefined];

/** Pairs items by the first key, the rest by the next key, and so on. What is left over stands alone. */
export function pairUp<T>(before: T[], after: T[], keys: ((item: T, side: number) => string)[]): Pair<T>[] {
  const pairs: Pair<T>[] = [];
  const [left, right] = [new Set(before), new Set(after)];
  for (const key of keys) {
    const waiting = new Map<string, T[]>();
    for (const item of [...right].reverse()) {
      const alike = waiting.get(key(item, 1)) ?? [];
      waiting.set(key(item, 1), alike);
      alike.push(item);
    }
    for (const item of left) {
      const partner = waiting.get(key(item, 0))?.pop();
      if (partner === undefined) continue;
      pairs.push([item, partner]);
      left.delete(item);
      right.delete(partner);
    }
  }
  return [
    ...pairs,
    ...[...left].map((item): Pair<T> => [item, undefined]),
    ...[...right].map((item): Pair<T> => [undefined, item]),
  ];
}

const idsOf = (func: PciFunction): string => `${func.vendorId}:${func.deviceId}`;

/** What tells a function from others of its kind, wherever it sits: a serial number, or a port's own numbers. */
function labelOf({ capabilities }: PciFunction): string {
  const fieldsOf = (id: number, extended: boolean): Fields | undefined =>
    capabilities?.find((capability) => capability.id === id && capability.extended === extended)?.fields;
  const express = fieldsOf(EXPRESS, false) as Record<string, Fields | undefined> | undefined;
  const serial = fieldsOf(SERIAL_NUMBER, true)?.serialNumber;
  return JSON.stringify([serial, express?.slotCapabilities?.number, express?.linkCapabilities?.port]);
}

/** The functions of one report, by the bridge above. */
class Tree {
  private readonly children = new Map<string | null, PciFunction[]>();
  private readonly contents = new Map<PciFunction, string>();
  private readonly listed: Set<string>;

  constructor({ functions }: Report) {
    this.listed = new Set(functions.map(({ address }) => address));
    for (const func of functions) {
      const parent = this.isOnTop(func) ? null : func.parent;
      if (!this.children.get(parent)?.push(func)) this.children.set(parent, [func]);
    }
    // In one order for both reports, on which the result depends where parents go round in a circle.
    for (const func of functions) this.contentsOf(func);
  }

  below(bridge: PciFunction | null): PciFunction[] {
    return this.children.get(bridge?.address ?? null) ?? [];
  }

  /** Its place below its bridge, which stays the same when a new bridge shifts the bus numbers. */
  slotOf(func: PciFunction): string {
    if (!func.parent) return func.address;
    return `${this.isOnTop(func) ? func.parent : ""}/${func.address.slice(-4)}`;
  }

  /** All that lies behind a function. Its walk is bounded, whatever parents a snapshot names. */
  contentsOf(func: PciFunction, depth: number = 0): string {
    if (!this.contents.has(func) && depth < MAX_DEPTH) {
      this.contents.set(func, "");
      const parts = this.below(func).map(
        (child) => `${this.slotOf(child)} ${idsOf(child)} ${labelOf(child)} ${this.contentsOf(child, depth + 1)}`,
      );
      if (parts.length > 0) this.contents.set(func, createHash("sha1").update(parts.join()).digest("hex"));
    }
    return this.contents.get(func) ?? "";
  }

  private isOnTop({ parent }: PciFunction): boolean {
    return !parent || !this.listed.has(parent);
  }
}

/**
 * While a kind of function fills the same slots, each one is taken to have stayed, and it is the cards behind them that
 * have moved. Once one is added or gone, its like may have shifted, so what they hold counts for more than the slot.
 */
function pairSiblings(trees: Tree[], siblings: PciFunction[][]): Pair<PciFunction>[] {
  const slot = (func: PciFunction, side: number): string => trees[side].slotOf(func);
  const filled = siblings.map((functions, side) => {
    const slots = new Map<string, string>();
    for (const func of functions) slots.set(idsOf(func), `${slots.get(idsOf(func)) ?? ""} ${slot(func, side)}`);
    return slots;
  });
  const hasStayed = new Set([...filled[0]].filter(([ids, slots]) => filled[1].get(ids) === slots).map(([ids]) => ids));
  const stayed = (func: PciFunction, side: number): string => (hasStayed.has(idsOf(func)) ? "" : `${side}`);
  const contents = (func: PciFunction, side: number): string => trees[side].contentsOf(func);
  const traits = [
    [stayed, slot],
    [labelOf, contents, slot],
    [labelOf, contents],
    [labelOf, slot],
    [slot],
    [labelOf],
    [],
  ];
  const keys = traits.map(
    (parts) => (func: PciFunction, side: number) => [idsOf, ...parts].map((part) => part(func, side)).join(" "),
  );
  return pairUp(siblings[0], siblings[1], keys);
}

/** From the root buses down, and then across the whole machine for what has moved. In order of address. */
export function pairFunctions(before: Report, after: Report): Pair<PciFunction>[] {
  const trees = [new Tree(before), new Tree(after)];
  const single = [new Set(before.functions), new Set(after.functions)];
  const pairs: Pair<PciFunction>[] = [];
  const pairBelow = (bridges: (PciFunction | null)[]): Pair<PciFunction>[] => {
    const siblings = bridges.map((bridge, side) => trees[side].below(bridge).filter((func) => single[side].has(func)));
    return siblings[0].length > 0 ? pairSiblings(trees, siblings) : [];
  };
  const accept = (candidates: Pair<PciFunction>[]): void => {
    for (const candidate of candidates) {
      for (let waiting = [candidate], next = 0; next < waiting.length; next++) {
        const [old, current] = waiting[next];
        if (!old || !current || !single[0].has(old) || !single[1].has(current)) continue;
        single[0].delete(old);
        single[1].delete(current);
        pairs.push([old, current]);
        for (const pair of pairBelow([old, current])) waiting.push(pair);
      }
    }
  };
  const rest = (keys: ((func: PciFunction, side: number) => string)[]) => pairUp([...single[0]], [...single[1]], keys);

  accept(pairBelow([null, null]));
  accept(rest([(func, side) => `${idsOf(func)} ${trees[side].contentsOf(func) || side}`]));
  accept(rest([(func) => `${idsOf(func)} ${func.address}`, idsOf]));
  const order = ([old, current]: Pair<PciFunction>): string => (current ?? old)?.address.padStart(16, "0") ?? "";
  return pairs.concat(rest([idsOf])).sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
}
