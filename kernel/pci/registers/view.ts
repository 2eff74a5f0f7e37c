// How a register description reaches a report: a View reads the registers, a FieldSink renders their fields.

import { STANDARD_SIZE } from "../config/access";
import { ConfigSpace } from "../config/space";
import { Field, Notation, RESERVED, Register } from "./register";

export abstract class FieldSink {
  /** Fields that belong together. Unless `nested`, JSON merges them into the enclosing object. */
  abstract beginGroup(name: string, nested: bool): void;
  abstract endGroup(nested: bool): void;
  abstract beginList(name: string): void;
  abstract endList(): void;
  abstract beginEntry(list: string, index: u32): void;
  abstract endEntry(): void;

  abstract flag(name: string, value: bool): void;
  abstract decimal(name: string, value: u64): void;
  abstract hexadecimal(name: string, value: u64): void;
  abstract text(name: string, value: string): void;
  abstract set(name: string, bits: u64, names: string[]): void;
  /** A register whose bytes are missing from the dump, or lie past the end of config space. */
  abstract notCaptured(name: string): void;
}

/** The registers of a header or capability that starts at `base`. `shift` moves a register that has no fixed place. */
export class View {
  constructor(
    public config: ConfigSpace,
    public base: u32,
    public sink: FieldSink,
  ) {}

  /** Whether the register was captured. A standard capability cannot reach into extended config space. */
  has(register: Register, shift: u32 = 0): bool {
    const end = this.base + shift + register.offset + register.bits / 8;
    return end <= this.config.length && (this.base >= STANDARD_SIZE || end <= STANDARD_SIZE);
  }

  read(register: Register, shift: u32 = 0): u64 {
    return this.has(register, shift) ? register.read(this.config, this.base + shift) : 0;
  }

  /** Reports a register's fields next to those of its neighbours. */
  show(register: Register, shift: u32 = 0): void {
    this.report(register, shift, false);
  }

  /** Reports a register's fields under the register's own name. */
  nest(register: Register, shift: u32 = 0): void {
    this.report(register, shift, true);
  }

  /** Like `nest`, but leaves out the `absent` bits, which this kind of function does not have. */
  nestWithout(register: Register, absent: u64): void {
    this.report(register, 0, true, absent);
  }

  showAll(registers: Register[], shift: u32 = 0): void {
    for (let i = 0; i < registers.length; i++) this.show(registers[i], shift);
  }

  nestAll(registers: Register[], shift: u32 = 0): void {
    for (let i = 0; i < registers.length; i++) this.nest(registers[i], shift);
  }

  /** Reports `count` entries, `stride` bytes apart, that have the same registers. It ends where config space does. */
  list(name: string, registers: Register[], count: u32, stride: u32, shift: u32 = 0): void {
    this.sink.beginList(name);
    for (let i: u32 = 0; i < count && this.has(registers[0], shift + i * stride); i++) {
      this.sink.beginEntry(name, i);
      this.showAll(registers, shift + i * stride);
      this.sink.endEntry();
    }
    this.sink.endList();
  }

  field(field: Field, register: u64): void {
    const sink = this.sink;
    const value = field.value(register);
    if (field.notation === Notation.Flag) sink.flag(field.name, value !== 0);
    else if (field.notation === Notation.Decimal && value !== RESERVED) sink.decimal(field.name, value);
    else if (field.notation === Notation.Hex) sink.hexadecimal(field.name, value);
    else if (field.notation === Notation.Set) sink.set(field.name, value, field.names);
    else sink.text(field.name, field.choiceName(register));
  }

  private report(register: Register, shift: u32, nested: bool, absent: u64 = 0): void {
    if (!this.has(register, shift)) {
      this.sink.notCaptured(register.name);
      return;
    }
    const value = this.read(register, shift) & ~absent;
    this.sink.beginGroup(register.name, nested);
    for (let i = 0; i < register.fields.length; i++) {
      const field = register.fields[i];
      const meaningful = field.condition === 0 || (value & field.condition) !== 0;
      if (meaningful && field.isSet(~absent)) this.field(field, value);
    }
    this.sink.endGroup(nested);
  }
}
