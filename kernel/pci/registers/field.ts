// The fields of a register: where their bits lie, what they mean, and what a write does to them.

import { ANY, Attributes, FieldAccess, RSVD } from "./attributes";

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
const NO_MEMBERS: Field[] = [];

export class Field {
  /** The field's bits, in place. */
  mask: u64;
  /** Unless 0: the field is reported only while one of these bits of its register is set. */
  condition: u64 = 0;
  /** Null where they are those of its register. */
  attributes: Attributes | null = null;
  reported: bool = true;
  /** Of a set: the members that have attributes of their own. */
  exceptions: Field[] = NO_MEMBERS;
  /** Of a set: its members' names are not unique in the register, so their full names hold that of the set. */
  namesMembers: bool = false;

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

  is(attributes: Attributes): Field {
    this.attributes = attributes;
    return this;
  }

  /** For a field that can be read and written by name, but that a report has no use for. */
  unreported(): Field {
    this.reported = false;
    return this;
  }

  namingMembers(): Field {
    this.namesMembers = true;
    return this;
  }

  /** For a field that has a meaning only while `other`, in the same register, is not zero. */
  when(other: Field): Field {
    this.condition = other.mask;
    return this;
  }

  attributesOr(inherited: Attributes): Attributes {
    return this.attributes === null ? inherited : this.attributes!;
  }

  /** The bits that have this access. */
  bitsWith(access: FieldAccess, inherited: Attributes): u64 {
    let bits = this.attributesOr(inherited).access === access ? this.mask : 0;
    for (let i = 0; i < this.exceptions.length; i++) {
      const member = this.exceptions[i];
      bits = (bits & ~member.mask) | member.bitsWith(access, inherited);
    }
    return bits;
  }

  /** A member of a set, as a flag with attributes. */
  member(index: i32, inherited: Attributes): Field {
    const bit = this.low + index;
    for (let i = 0; i < this.exceptions.length; i++) if (this.exceptions[i].low === bit) return this.exceptions[i];
    const all = this.attributesOr(inherited);
    return flag(this.names[index], bit).is(all.reset === ANY ? all : all.resetTo((all.reset >> u64(index)) & 1));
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
  const field = new Field(name, low, low + names.length - 1, Notation.Set, names);
  for (let i = 0; i < names.length; i++) if (names[i].length === 0) field.mask &= ~(u64(1) << u64(low + i));
  return field;
}

/** A set whose members lie scattered over a register. It costs the report only the names of those that are set. */
export function flags(members: Field[], name: string = "flags"): Field {
  const names: string[] = [];
  for (let i = 0; i < members.length; i++) {
    while (u32(names.length) <= members[i].low) names.push("");
    names[members[i].low] = members[i].name;
  }
  const field = set(name, 0, names);
  field.exceptions = members.filter((member: Field): bool => member.attributes !== null);
  return field;
}

/** Bits that must read 0. */
export function reserved(low: u32, high: u32): Field {
  return hexadecimal(`reserved${low}`, low, high).is(RSVD).unreported();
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
