// Settings that are noted now, and written back later.

import { PciFunction } from "../model/function";
import { RW } from "../registers/attributes";
import { typeOf } from "../registers/capabilities/catalog";
import { hexRegister, Register } from "../registers/register";
import { FieldSink, View } from "../registers/view";

const WORD = hexRegister("word", 0, 16, RW);
const DWORD = hexRegister("dword", 0, 32, RW);

class Setting {
  constructor(
    public register: Register,
    public base: u32,
    public mask: u64,
    public value: u64,
  ) {}
}

/** They are written back from the last to the first, since a capability has its enable bits before what they enable. */
export class Settings extends View {
  private noted: Setting[] = [];

  /** The registers in `except` need more care than this class takes. */
  constructor(
    private func: PciFunction,
    private except: Register[] = [],
  ) {
    super(func.config, 0, new FieldSink(), func.portType);
  }

  get haveChanged(): bool {
    for (let i = 0; i < this.noted.length; i++) if (this.hasChanged(this.noted[i])) return true;
    return false;
  }

  /** Every bit that its description calls writable, in each capability of the function with this key. */
  addCapability(key: string): void {
    for (let i = 0; i < this.func.capabilities.length; i++) {
      const capability = this.func.capabilities[i];
      const type = typeOf(capability.id, capability.extended);
      this.base = capability.offset;
      if (type.key === key) type.describe(this);
    }
  }

  add(register: Register, base: u32, mask: u64 = u64.MAX_VALUE): void {
    const bits = register.writable & mask;
    if (bits !== 0) this.noted.push(new Setting(register, base, bits, register.read(this.config, base)));
  }

  addWord(offset: u32, mask: u32 = u16.MAX_VALUE): void {
    this.add(WORD, offset, mask);
  }

  addDword(offset: u32): void {
    this.add(DWORD, offset);
  }

  /** Writes only those that have changed. */
  writeBack(): void {
    for (let i = this.noted.length - 1; i >= 0; i--) {
      const setting = this.noted[i];
      if (!this.hasChanged(setting)) continue;
      setting.register.modify(this.config, setting.base, setting.mask, setting.value);
    }
  }

  mention(register: Register, shift: u32 = 0): void {
    this.visit(register, shift, false, 0);
  }

  protected visit(register: Register, shift: u32, _nested: bool, absent: u64): void {
    if (this.has(register, shift) && !this.except.includes(register)) this.add(register, this.base + shift, ~absent);
  }

  private hasChanged(setting: Setting): bool {
    return ((setting.register.read(this.config, setting.base) ^ setting.value) & setting.mask) !== 0;
  }
}
