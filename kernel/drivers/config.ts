import { ConfigSpace } from "../pci/config/space";
import { hex } from "../util/hex";
import { Outcomes } from "./outcomes";

/**
 * A function's config space. Each read or write is one access of that width. One that is not aligned, or lies past
 * the end, never happens: it fails a check named `bounds`, and reads as all ones.
 */
export class Config {
  private hasComplained: bool = false;

  constructor(
    private outcomes: Outcomes,
    private space: ConfigSpace,
  ) {
    space.setLive(true);
  }

  read8(offset: u32): u32 {
    return this.allows(offset, 1) ? this.space.read8(offset) : u8.MAX_VALUE;
  }

  read16(offset: u32): u32 {
    return this.allows(offset, 2) ? this.space.read16(offset) : u16.MAX_VALUE;
  }

  read32(offset: u32): u32 {
    return this.allows(offset, 4) ? this.space.read32(offset) : u32.MAX_VALUE;
  }

  write8(offset: u32, value: u32): void {
    if (this.allows(offset, 1)) this.space.write8(offset, value);
  }

  write16(offset: u32, value: u32): void {
    if (this.allows(offset, 2)) this.space.write16(offset, value);
  }

  write32(offset: u32, value: u32): void {
    if (this.allows(offset, 4)) this.space.write32(offset, value);
  }

  private allows(offset: u32, bytes: u32): bool {
    const inside = offset < this.space.length;
    if (inside && offset % bytes === 0) return true;
    if (this.hasComplained) return false;
    this.hasComplained = true;
    const fault = inside ? "is not aligned" : `lies outside the 0x${hex(this.space.length)} bytes of config space`;
    return this.outcomes.add("bounds", false, `a config access of ${bytes} bytes at 0x${hex(offset)} ${fault}`);
  }
}
