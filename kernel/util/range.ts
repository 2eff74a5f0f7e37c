/** Addresses from `first` to `last`, both included, so that a range can end at 2^64 - 1. */
export class Range {
  constructor(
    public first: u64,
    public last: u64,
  ) {}

  get isEmpty(): bool {
    return this.first > this.last;
  }

  get size(): u64 {
    return this.isEmpty ? 0 : this.last - this.first + 1;
  }

  contains(first: u64, last: u64): bool {
    return this.first <= first && last <= this.last;
  }

  overlaps(first: u64, last: u64): bool {
    return !this.isEmpty && this.first <= last && first <= this.last;
  }
}

/** The parts of `ranges` that lie within `bounds` and in none of `holes`: ascending, with neighbours merged. */
export function without(ranges: Range[], holes: Range[], bounds: Range): Range[] {
  const result: Range[] = [];
  const sorted = ranges.slice().sort((a: Range, b: Range): i32 => i32(a.first > b.first) - i32(a.first < b.first));
  for (let i = 0; i < sorted.length; i++) {
    const part = new Range(max(sorted[i].first, bounds.first), min(sorted[i].last, bounds.last));
    if (part.isEmpty) continue;
    const previous = result.length > 0 ? result[result.length - 1] : part;
    if (previous !== part && part.first - 1 <= previous.last) previous.last = max(previous.last, part.last);
    else result.push(part);
  }
  for (let i = 0; i < holes.length; i++) cut(result, holes[i]);
  return result;
}

function cut(ranges: Range[], hole: Range): void {
  for (let i = ranges.length - 1; i >= 0; i--) {
    const range = ranges[i];
    if (!hole.overlaps(range.first, range.last)) continue;
    const rest = ranges.splice(i);
    if (range.first < hole.first) ranges.push(new Range(range.first, hole.first - 1));
    if (range.last > hole.last) ranges.push(new Range(hole.last + 1, range.last));
    for (let j = 1; j < rest.length; j++) ranges.push(rest[j]);
  }
}
