// Registers that are noted now, and written back later.

import { ConfigSpace } from "../config/space";
import { Register } from "../registers/register";

/** One register as it was. */
class Setting {
  value: u32;

  constructor(
    private config: ConfigSpace,
    private offset: u32,
    private bytes: u32,
    private ignored: u32,
  ) {
    this.value = this.current;
  }

  get current(): u32 {
    const dword = this.config.read32(this.offset) >> (8 * (this.offset & 3));
    return dword & (u32.MAX_VALUE >> (32 - 8 * this.bytes)) & ~this.ignored;
  }

  writeBack(): void {
    if (this.current !== this.value) this.config.write(this.offset, this.bytes, this.value);
  }
}

/** Registers as they were when they were added. */
export class Settings {
  private list: Setting[] = [];

  constructor(private config: ConfigSpace) {}

  get haveChanged(): bool {
    for (let i = 0; i < this.list.length; i++) if (this.list[i].current !== this.list[i].value) return true;
    return false;
  }

  /** A `base` of 0 stands for a capability that is not there. The `ignored` bits are always written as 0. */
  add(register: Register, base: u32, ignored: u64 = 0): void {
    if (base !== 0) this.addAt(base + register.offset, register.bits / 8, u32(ignored));
  }

  addAt(offset: u32, bytes: u32, ignored: u32 = 0): void {
    if (this.config.has(offset, bytes)) this.list.push(new Setting(this.config, offset, bytes, ignored));
  }

  /** Writes those that have changed. */
  writeBack(): void {
    for (let i = 0; i < this.list.length; i++) this.list[i].writeBack();
  }
}
