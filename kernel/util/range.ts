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
