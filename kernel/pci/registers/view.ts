// How a register description reaches a report: a View reads the registers, a FieldSink renders their fields.

import { STANDARD_SIZE } from "../config/access";
import { ConfigSpace } from "../config/space";
import { PortType } from "./capabilities/express";
import { Field, Notation, RESERVED } from "./field";
import { Register } from "./register";

/** Drops whatever a subclass does not take. */
export class FieldSink {
  /** Fields that belong together. Unless nested, JSON merges them into the enclosing object. */
  beginGroup(_name: string, _nested: bool): void {}
  endGroup(_nested: bool): void {}
  beginList(_name: string): void {}
  endList(): void {}
  beginEntry(_list: string, _index: u32): void {}
  endEntry(): void {}

  flag(_name: string, _value: bool): void {}
  decimal(_name: string, _value: u64): void {}
  hexadecimal(_name: string, _value: u64): void {}
  text(_name: string, _value: string): void {}
  set(_name: string, _bits: u64, _names: string[]): void {}
  /** A register whose bytes are missing from the dump, or lie past the end of config space. */
  notCaptured(_name: string): void {}
}

/** The registers of a header or capability that starts at `base`. `shift` moves a register that has no fixed place. */
export class View {
  constructor(
    public config: ConfigSpace,
    public base: u32,
    public sink: FieldSink,
    public portType: PortType = PortType.NotExpress,
  ) {}

  /** Wraps the condition for a register that not every function has, so that a list of all fields can pass it. */
  applies(condition: bool): bool {
    return condition;
  }

  /** The same for the length of a list. */
  entries(count: u32): u32 {
    return count;
  }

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
    this.visit(register, shift, false, 0);
  }

  /** Reports a register's fields under the register's own name. */
  nest(register: Register, shift: u32 = 0): void {
    this.visit(register, shift, true, 0);
  }

  /** Like `nest`, but leaves out the `absent` bits, which this kind of function does not have. */
  nestWithout(register: Register, absent: u64): void {
    this.visit(register, 0, true, absent);
  }

  /** A register that reports leave out, or give in words of their own. Its fields have names all the same. */
  mention(_register: Register, _shift: u32 = 0): void {}

  mentionAll(registers: Register[], shift: u32 = 0): void {
    for (let i = 0; i < registers.length; i++) this.mention(registers[i], shift);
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
    for (let i: u32 = 0; i < this.entries(count) && this.has(registers[0], shift + i * stride); i++) {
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

  protected visit(register: Register, shift: u32, nested: bool, absent: u64): void {
    if (!this.has(register, shift)) {
      this.sink.notCaptured(register.name);
      return;
    }
    const value = this.read(register, shift) & ~absent;
    this.sink.beginGroup(register.name, nested);
    for (let i = 0; i < register.fields.length; i++) {
      const field = register.fields[i];
      const meaningful = field.condition === 0 || (value & field.condition) !== 0;
      if (field.reported && meaningful && field.isSet(~absent)) this.field(field, value);
    }
    this.sink.endGroup(nested);
  }
}
