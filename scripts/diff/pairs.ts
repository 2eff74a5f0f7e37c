// Decides which function of one report is which of the other.

import type { PciFunction, Report } from "../protocol/report.ts";

const MAX_DEPTH = 256;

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

/** The slots from the root bus down, which stay the same when a new bridge shifts the bus numbers. */
function pathFinder({ functions }: Report): (func: PciFunction) => string {
  const parents = new Map(functions.map((func) => [func.address, func.parent]));
  return (func) => {
    let path = "";
    let address = func.address;
    for (let depth = 0, above = func.parent; above && depth < MAX_DEPTH; depth++, above = parents.get(above) ?? null) {
      path = `/${address.slice(-4)}${path}`;
      address = above;
    }
    return address + path;
  };
}

/** In order of address. */
export function pairFunctions(before: Report, after: Report): Pair<PciFunction>[] {
  const paths = [pathFinder(before), pathFinder(after)];
  const ids = (func: PciFunction): string => `${func.vendorId}:${func.deviceId}`;
  const pairs = pairUp(before.functions, after.functions, [
    (func, side) => `${ids(func)} ${paths[side](func)}`,
    (func) => `${ids(func)} ${func.address}`,
    ids,
  ]);
  const order = ([old, current]: Pair<PciFunction>): string => (current ?? old)?.address.padStart(16, "0") ?? "";
  return pairs.sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
}
