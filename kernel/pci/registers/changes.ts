import { ConfigSpace } from "../config/space";
import { Register } from "./register";

class Change {
  constructor(
    public config: ConfigSpace,
    public register: Register,
    public base: u32,
    public flipped: u64,
    public before: u64,
  ) {}
}

/** Writes to config space that can be taken back. Not for registers with write-1-to-clear bits. */
export class Changes {
  private made: Change[] = [];

  /** Replaces the bits of `mask` by those of `bits`. */
  update(config: ConfigSpace, register: Register, base: u32, mask: u64, bits: u64): void {
    const before = register.poll(config, base);
    const flipped = (before ^ bits) & mask;
    if (flipped === 0) return;
    this.made.push(new Change(config, register, base, flipped, before));
    register.write(config, base, u32(before ^ flipped));
  }

  /** The latest first. Other bits stay as they are, since they may be someone else's to take back. */
  undo(): void {
    while (this.made.length > 0) {
      const change = this.made.pop();
      const others = change.register.poll(change.config, change.base) & ~change.flipped;
      change.register.write(change.config, change.base, u32(others | (change.before & change.flipped)));
    }
  }
}
