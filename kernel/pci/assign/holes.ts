import { Range } from "../../util/range";

/** More holes than this are given up, which bounds each search. */
const CAPACITY: i32 = 32;

export const NO_ROOM: u64 = u64.MAX_VALUE;

/** The free parts of an address space. It never allocates, since the planner refills it for each trial. */
export class Holes {
  private firsts: StaticArray<u64> = new StaticArray<u64>(CAPACITY);
  private lasts: StaticArray<u64> = new StaticArray<u64>(CAPACITY);
  private count: i32 = 0;

  /** Searches go through the ranges in their order. */
  refill(ranges: Range[]): void {
    this.count = 0;
    for (let i = 0; i < ranges.length; i++) this.insert(this.count, ranges[i].first, ranges[i].last);
  }

  /** The lowest aligned place, in the first hole that has one at or below `ceiling`; else NO_ROOM. */
  take(size: u64, alignment: u64, ceiling: u64): u64 {
    for (let i = 0; i < this.count; i++) {
      const first = this.firsts[i];
      const last = this.lasts[i];
      const start = (first + alignment - 1) & -alignment;
      const limit = min(last, ceiling);
      if (start < first || start > limit || size - 1 > limit - start) continue;
      const end = start + size - 1;
      if (end < last) this.firsts[i] = end + 1;
      else this.remove(i);
      if (start > first) this.insert(i, first, start - 1);
      return start;
    }
    return NO_ROOM;
  }

  private remove(index: i32): void {
    this.count--;
    for (let i = index; i < this.count; i++) this.set(i, this.firsts[i + 1], this.lasts[i + 1]);
  }

  private insert(index: i32, first: u64, last: u64): void {
    if (this.count === CAPACITY) return;
    for (let i = this.count++; i > index; i--) this.set(i, this.firsts[i - 1], this.lasts[i - 1]);
    this.set(index, first, last);
  }

  private set(index: i32, first: u64, last: u64): void {
    this.firsts[index] = first;
    this.lasts[index] = last;
  }
}
