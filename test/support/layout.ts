// The rules that every assignment of addresses must obey.

import type { Facts } from "./query-pci.ts";

export type Ranges = Record<"io" | "mem32" | "mem64", [number, number]>;

export function rangeOptions(ranges: Ranges): string {
  const text = ([name, [first, last]]: [string, number[]]) => `${name}=0x${first.toString(16)}-0x${last.toString(16)}`;
  return Object.entries(ranges).map(text).join(" ");
}

export function unmappedBars(functions: Facts[]): string[] {
  return functions.flatMap((func) =>
    func.bars.filter((bar) => bar.address === null).map((bar) => `${func.address} ${bar.kind}`),
  );
}

function regionsOf(func: Facts) {
  const bars = func.bars.flatMap(({ index, kind, prefetchable, address, size }) => {
    if (address === null) return [];
    const space = kind === "io" ? "io" : prefetchable ? "prefetchable" : "memory";
    return [
      {
        name: `BAR${index}`,
        kind: space,
        base: address,
        limit: address + size - 1,
        step: size,
        narrow: kind !== "mem64",
      },
    ];
  });
  const windows = func.windows.map((window) => ({
    ...window,
    name: `${window.kind} window`,
    step: window.kind === "io" ? 0x1000 : 0x100000,
    narrow: window.kind !== "prefetchable",
  }));
  return [...bars, ...windows].map((region) => ({
    ...region,
    name: `${func.address} ${region.name}`,
    parent: func.parent,
  }));
}

/** Since each region lies inside its parent's, it is enough that siblings do not overlap. */
export function layoutFaults(functions: Facts[], ranges: Ranges): string[] {
  const faults: string[] = [];
  const regions = functions.flatMap(regionsOf);
  const given = Object.entries(ranges).map(([name, [base, limit]]) => ({
    kind: name === "io" ? "io" : "memory",
    base,
    limit,
  }));
  for (const region of regions) {
    const { name, kind, base, limit, step } = region;
    if (base % step !== 0 || (limit + 1) % step !== 0) faults.push(`${name} is not aligned`);
    if (region.narrow && limit >= 2 ** 32) faults.push(`${name} lies above 4 GiB`);
    const around = functions.find((func) => func.address === region.parent)?.windows ?? given;
    const suits = (other: string) => other === kind || (kind === "prefetchable" && other === "memory");
    if (!around.some((window) => suits(window.kind) && window.base <= base && limit <= window.limit))
      faults.push(`${name} lies outside`);
    for (const other of regions) {
      const rivals = other !== region && other.parent === region.parent && (other.kind === "io") === (kind === "io");
      if (rivals && other.base <= limit && base <= other.limit) faults.push(`${name} overlaps ${other.name}`);
    }
  }
  return faults;
}
