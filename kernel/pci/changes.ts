import { ConfigSpace } from "./config";
import { Register } from "./register";

class Change {
  constructor(
    public config: ConfigSpace,
    public offset: u32,
    public bytes: u32,
    public before: u32,
  ) {}
}

/** Writes to config space that can be taken back. Not for registers with write-1-to-clear bits. */
export class Changes {
  private made: Change[] = [];

  /** Replaces the bits of `mask` by those of `bits`. */
  update(config: ConfigSpace, register: Register, base: u32, mask: u64, bits: u64): void {
    const before = u32(register.poll(config, base));
    const after = u32((u64(before) & ~mask) | (bits & mask));
    if (after === before) return;
    this.made.push(new Change(config, base + register.offset, register.bits / 8, before));
    register.write(config, base, after);
  }

  /** The latest first. */
  undo(): void {
    while (this.made.length > 0) {
      const change = this.made.pop();
      change.config.write(change.offset, change.bytes, change.before);
    }
  }
}
