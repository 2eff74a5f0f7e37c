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

/** Changes to settings in config space that can be taken back. Status bits and triggers are left alone both ways. */
export class Changes {
  private made: Change[] = [];

  /** Replaces the bits of `mask` by those of `bits`. */
  update(config: ConfigSpace, register: Register, base: u32, mask: u64, bits: u64): void {
    const before = register.poll(config, base);
    const flipped = (before ^ bits) & mask & register.preserved;
    if (flipped === 0) return;
    if (!this.covers(config, register, base, flipped)) this.note(new Change(config, register, base, flipped, before));
    register.modifyFrom(before, config, base, flipped, bits);
  }

  /** The latest first. Other bits stay as they are, since they may be someone else's to take back. */
  undo(): void {
    while (this.made.length > 0) {
      const change = this.made.pop();
      change.register.modify(change.config, change.base, change.flipped, change.before);
    }
  }

  /** Changes in a row to one register become one, so that masking an interrupt again and again takes no memory. */
  private note(change: Change): void {
    const last = this.made.length > 0 ? this.made[this.made.length - 1] : null;
    if (
      last !== null &&
      last.config === change.config &&
      last.register === change.register &&
      last.base === change.base
    ) {
      last.before = (last.before & last.flipped) | (change.before & ~last.flipped);
      last.flipped |= change.flipped;
    } else this.made.push(change);
  }

  /** A bit that goes on and off for ever, like an interrupt's mask, is noted once. */
  private covers(config: ConfigSpace, register: Register, base: u32, bits: u64): bool {
    for (let i = 0; i < this.made.length; i++) {
      const change = this.made[i];
      const isSame = change.config === config && change.register === register && change.base === base;
      if (isSame && (bits & ~change.flipped) === 0) return true;
    }
    return false;
  }
}
