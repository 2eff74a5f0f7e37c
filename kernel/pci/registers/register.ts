// Registers as data. The driver's logic, the reports, `diff` and the simulated bus all work from one description.

import { ConfigSpace } from "../config/space";
import { Attributes, FieldAccess } from "./attributes";
import { decimal, Field, hexadecimal, Notation, set } from "./field";

export class Register {
  // Its bits, by what a write does to them.
  writable: u64 = 0;
  clearable: u64 = 0;
  triggers: u64 = 0;
  reserved: u64 = 0;

  constructor(
    public name: string,
    /** From the start of the header or capability that the register belongs to. */
    public offset: u32,
    /** 8, 16, 32 or 64. */
    public bits: u32,
    /** Of each field that has none of its own. */
    public attributes: Attributes,
    public fields: Field[],
  ) {
    for (let i = 0; i < fields.length; i++) {
      this.writable |= fields[i].bitsWith(FieldAccess.ReadWrite, attributes);
      this.clearable |= fields[i].bitsWith(FieldAccess.WriteOneToClear, attributes);
      this.triggers |= fields[i].bitsWith(FieldAccess.Trigger, attributes);
      this.reserved |= fields[i].bitsWith(FieldAccess.Reserved, attributes);
    }
    this.writable &= ~this.reserved;
  }

  /**
   * The bits that a write to their neighbour must repeat; all others are written as 0. Bits that a later specification
   * may define are settings in a control register, and write-1-to-clear in a status register.
   */
  get preserved(): u64 {
    return this.attributes.access === FieldAccess.ReadWrite ? ~(this.clearable | this.triggers) : this.writable;
  }

  /** A field, or a member of a set. For top-level code, where a wrong name fails the build. */
  field(name: string): Field {
    let found: Field | null = null;
    for (let i = 0; i < this.fields.length && found === null; i++) {
      const field = this.fields[i];
      const member = field.notation === Notation.Set ? field.names.indexOf(name) : -1;
      if (field.name === name) found = field;
      else if (member >= 0) found = field.member(member, this.attributes);
    }
    return found!;
  }

  /** Zero if the register was not captured, so that nothing is decided on the strength of missing bytes. */
  read(config: ConfigSpace, base: u32 = 0): u64 {
    const at = base + this.offset;
    if (!config.has(at, this.bits / 8)) return 0;
    if (this.bits === 64) return config.read64(at);
    return this.bits === 32 ? config.read32(at) : this.bits === 16 ? config.read16(at) : config.read8(at);
  }

  /** Asks the hardware again, for a register that changes by itself. */
  poll(config: ConfigSpace, base: u32 = 0): u64 {
    config.forget(base + this.offset);
    if (this.bits === 64) config.forget(base + this.offset + 4);
    return this.read(config, base);
  }

  /** Writes all of this register, and never its neighbours in the same dword. At most 32 bits. */
  write(config: ConfigSpace, base: u32, value: u32): void {
    config.write(base + this.offset, this.bits / 8, value);
  }

  /** Writes `bits` to the bits of `mask`. The others keep their value: none is cleared, and none starts anything. */
  modify(config: ConfigSpace, base: u32, mask: u64, bits: u64): void {
    this.modifyFrom(this.poll(config, base), config, base, mask, bits);
  }

  /** Like `modify`, for a caller that has just read the register. */
  modifyFrom(current: u64, config: ConfigSpace, base: u32, mask: u64, bits: u64): void {
    const value = (current & this.preserved & ~mask) | (bits & mask);
    const bytes = min(this.bits / 8, 4);
    if (u32(mask) !== 0) config.write(base + this.offset, bytes, u32(value));
    if (this.bits === 64 && mask >> 32 !== 0) config.write(base + this.offset + 4, bytes, u32(value >> 32));
  }

  /** Writes one field, with the care of `modify`. */
  writeField(config: ConfigSpace, base: u32, field: Field, raw: u32): void {
    this.modify(config, base, field.mask, u64(raw) << u64(field.low));
  }
}

/** A register that is one number. */
export function decimalRegister(name: string, offset: u32, bits: u32, attributes: Attributes): Register {
  return new Register(name, offset, bits, attributes, [decimal(name, 0, bits - 1)]);
}

export function hexRegister(name: string, offset: u32, bits: u32, attributes: Attributes): Register {
  return new Register(name, offset, bits, attributes, [hexadecimal(name, 0, bits - 1)]);
}

/** A register that is one set. */
export function setRegister(name: string, offset: u32, bits: u32, attributes: Attributes, names: string[]): Register {
  return new Register(name, offset, bits, attributes, [set(name, 0, names)]);
}
