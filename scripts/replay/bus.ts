// The simulated buses: which function a config access reaches, given the bridges' bus numbers at that moment.

import type { SimulatedFunction } from "./function.ts";

const SECONDARY = 0x19;
const SUBORDINATE = 0x1a;

/** A root bus, or what lies behind one bridge. */
class Branch {
  /** By (buses past the branch's first) << 8 | device << 3 | function. Virtual functions spill onto later buses. */
  readonly slots = new Map<number, SimulatedFunction>();
  readonly bridges = new Map<SimulatedFunction, Branch>();
}

interface Place {
  branch: Branch;
  /** The number that the branch's own bus has. */
  firstBus: number;
}

function descend({ branch, firstBus }: Place, bus: number): Place {
  for (const [{ bytes }, below] of bus === firstBus ? [] : branch.bridges) {
    const secondary = bytes[SECONDARY];
    const forwards = bus === secondary || (secondary < bus && bus <= bytes[SUBORDINATE]);
    // Of two bridges that claim a bus, the first one answers.
    if (forwards && secondary !== 0) return descend({ branch: below, firstBus: secondary }, bus);
  }
  return { branch, firstBus };
}

class Segment {
  /** In ascending order. */
  private readonly roots: Place[] = [];
  private readonly places = new Map<number, Place | undefined>();

  /** Functions come in order of address, so each one's bridge is there before it. */
  add(func: SimulatedFunction, routed: boolean): void {
    const local = func.address % 0x10000;
    const bus = local >> 8;
    let place = this.locate(bus);
    if (!place) {
      place = { branch: new Branch(), firstBus: bus };
      this.roots.push(place);
      this.places.set(bus, place);
    }
    place.branch.slots.set(local - (place.firstBus << 8), func);
    if (routed && func.isBridge) place.branch.bridges.set(func, new Branch());
  }

  find(local: number): SimulatedFunction | undefined {
    const place = this.locate(local >> 8);
    return place?.branch.slots.get(local - (place.firstBus << 8));
  }

  renumbered(): void {
    this.places.clear();
  }

  private locate(bus: number): Place | undefined {
    if (!this.places.has(bus)) {
      const reached = this.roots.filter((root) => root.firstBus <= bus).map((root) => descend(root, bus));
      const isRoot = (place: Place): boolean => this.roots.some((root) => root.branch === place.branch);
      this.places.set(
        bus,
        reached.findLast((place) => place.firstBus === bus || !isRoot(place)),
      );
    }
    return this.places.get(bus);
  }
}

export class SimulatedBus {
  readonly functions: SimulatedFunction[];
  private readonly segments = new Map<number, Segment>();

  /** Unless `routed`, bridges are ignored and every function answers at its own address. */
  constructor(functions: SimulatedFunction[], routed: boolean = true) {
    this.functions = functions.toSorted((a, b) => a.address - b.address);
    for (const func of this.functions) {
      const number = Math.floor(func.address / 0x10000);
      const segment = this.segments.get(number) ?? new Segment();
      this.segments.set(number, segment);
      segment.add(func, routed);
    }
  }

  get segmentNumbers(): number[] {
    return [...this.segments.keys()];
  }

  /** `local` is bus << 8 | device << 3 | function. */
  find(segment: number, local: number): SimulatedFunction | undefined {
    return this.segments.get(segment)?.find(local);
  }

  read(segment: number, local: number, offset: number, size: number, now: number): number {
    return this.find(segment, local)?.read(offset, size, now) ?? 0xffffffff >>> (32 - 8 * size);
  }

  write(segment: number, local: number, offset: number, size: number, value: number, now: number): void {
    const func = this.find(segment, local);
    func?.write(offset, size, value, now);
    if (func?.isBridge && offset <= SUBORDINATE && offset + size > SECONDARY) this.segments.get(segment)?.renumbered();
  }
}
