// Registers as data. The driver's logic, the text report and the JSON report all work from one description.

import { ConfigSpace } from "../config/space";

export enum Notation {
  Flag,
  Decimal,
  Hex,
  /** The value is an index into `names`. */
  Choice,
  /** Each bit has a name in `names`, and the report lists those that are set. */
  Set,
}

export type Conversion = (raw: u64) => u64;

/** What the conversion of a decimal field gives for an encoding without a meaning. */
export const RESERVED: u64 = u64.MAX_VALUE;

const NO_NAMES: string[] = [];

export class Field {
  /** The field's bits, in place. */
  mask: u64;
  /** Unless 0: the field is reported only while one of these bits of its register is set. */
  condition: u64 = 0;

  constructor(
    public name: string,
    public low: u32,
    high: u32,
    public notation: Notation,
    /** An empty name marks a reserved value or bit. */
    public names: string[] = NO_NAMES,
    public conversion: Conversion | null = null,
  ) {
    this.mask = (u64.MAX_VALUE >> u64(63 - high + low)) << u64(low);
  }

  /** For a field that has a meaning only while `other`, in the same register, is not zero. */
  when(other: Field): Field {
    this.condition = other.mask;
    return this;
  }

  /** The field's bits, moved down to bit 0. */
  raw(register: u64): u32 {
    return u32((register & this.mask) >> u64(this.low));
  }

  /** What the bits mean. */
  value(register: u64): u64 {
    const bits = (register & this.mask) >> u64(this.low);
    const conversion = this.conversion;
    return conversion === null ? bits : conversion(bits);
  }

  isSet(register: u64): bool {
    return (register & this.mask) !== 0;
  }

  choiceName(register: u64): string {
    const index = this.raw(register);
    return index < u32(this.names.length) && this.names[index].length > 0 ? this.names[index] : `reserved (${index})`;
  }

  /** `register` with this field replaced by `raw`. */
  update(register: u64, raw: u32): u32 {
    return u32((register & ~this.mask) | ((u64(raw) << u64(this.low)) & this.mask));
  }
}

export function flag(name: string, bit: u32): Field {
  return new Field(name, bit, bit, Notation.Flag);
}

/** Bits `low` to `high`, both included, as in the specifications' tables. */
export function decimal(name: string, low: u32, high: u32, conversion: Conversion | null = null): Field {
  return new Field(name, low, high, Notation.Decimal, NO_NAMES, conversion);
}

export function hexadecimal(name: string, low: u32, high: u32, conversion: Conversion | null = null): Field {
  return new Field(name, low, high, Notation.Hex, NO_NAMES, conversion);
}

export function choice(name: string, low: u32, high: u32, names: string[]): Field {
  return new Field(name, low, high, Notation.Choice, names);
}

export function set(name: string, low: u32, names: string[]): Field {
  return new Field(name, low, low + names.length - 1, Notation.Set, names);
}

/** A set whose members lie scattered over a register. It costs the report only the names of those that are set. */
export function flags(members: Field[], name: string = "flags"): Field {
  const names: string[] = [];
  for (let i = 0; i < members.length; i++) {
    while (u32(names.length) <= members[i].low) names.push("");
    names[members[i].low] = members[i].name;
  }
  return set(name, 0, names);
}

/** The upper bits of an address or offset, which stay in place. */
export function aligned(name: string, low: u32, high: u32): Field {
  const field = hexadecimal(name, low, high);
  field.low = 0;
  return field;
}

export function plusOne(raw: u64): u64 {
  return raw + 1;
}

export function powerOfTwo(raw: u64): u64 {
  return u64(1) << raw;
}

export class Register {
  constructor(
    public name: string,
    /** From the start of the header or capability that the register belongs to. */
    public offset: u32,
    /** 8, 16, 32 or 64. */
    public bits: u32,
    public fields: Field[],
  ) {}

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
    return this.read(config, base);
  }

  /** Writes this register alone, never its neighbours in the same dword. At most 32 bits. */
  write(config: ConfigSpace, base: u32, value: u32): void {
    config.write(base + this.offset, this.bits / 8, value);
  }
}

/** A register that is one number. */
export function decimalRegister(name: string, offset: u32, bits: u32): Register {
  return new Register(name, offset, bits, [decimal(name, 0, bits - 1)]);
}

export function hexRegister(name: string, offset: u32, bits: u32): Register {
  return new Register(name, offset, bits, [hexadecimal(name, 0, bits - 1)]);
}

/** A register that is one set. */
export function setRegister(name: string, offset: u32, bits: u32, names: string[]): Register {
  return new Register(name, offset, bits, [set(name, 0, names)]);
}
