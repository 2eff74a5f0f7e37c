import { ConfigSpace } from "../config/space";
import { PortType } from "./capabilities/express";
import { Register } from "./register";
import { FieldSink, View } from "./view";

/** What a write does to each bit of a function's config space, by dword. It collects the registers that it is shown. */
export class WriteMasks extends View {
  writable: StaticArray<u32>;
  clearable: StaticArray<u32>;

  constructor(config: ConfigSpace, portType: PortType) {
    super(config, 0, new FieldSink(), portType);
    this.writable = new StaticArray<u32>(config.length / 4);
    this.clearable = new StaticArray<u32>(config.length / 4);
  }

  mention(register: Register, shift: u32 = 0): void {
    this.visit(register, shift, false, 0);
  }

  protected visit(register: Register, shift: u32, _nested: bool, absent: u64): void {
    if (!this.has(register, shift)) return;
    for (let bit: u32 = 0; bit < register.bits; bit += 8) {
      const at = this.base + shift + register.offset + bit / 8;
      this.writable[at / 4] |= u32(u8((register.writable & ~absent) >> u64(bit))) << (8 * (at & 3));
      this.clearable[at / 4] |= u32(u8((register.clearable & ~absent) >> u64(bit))) << (8 * (at & 3));
    }
  }
}
