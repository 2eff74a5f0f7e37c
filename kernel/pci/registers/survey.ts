// Runs a register description to learn which fields there are and where they lie, instead of reporting them.

import { ConfigSpace } from "../config/space";
import { Attributes, FieldAccess } from "./attributes";
import { PortType } from "./capabilities/express";
import { Field, Notation } from "./field";
import { choicesOf, jsonOf, parseValue } from "./notation";
import { Register } from "./register";
import { FieldSink, View } from "./view";

/** One field of one function. Reads and writes go to the hardware. */
export class PlacedField {
  /** Such as `express.linkControl.L1`. */
  name: string = "";
  /** With nothing left out: `express.linkControl.aspm.L1`, or `sriov.numVfs.numVfs`. */
  longName: string = "";
  /** The members that lead to it, or to its set, from `header` or a capability's `fields` in the JSON report. */
  path: string = "";
  /** Its bits in the register. */
  mask: u64;
  attributes: Attributes;

  constructor(
    public config: ConfigSpace,
    /** Of the register, in config space. */
    public offset: u32,
    public register: Register,
    public field: Field,
  ) {
    this.attributes = field.attributesOr(register.attributes);
    this.mask = this.attributes.access === FieldAccess.Reserved ? field.mask : field.mask & ~register.reserved;
  }

  /** The whole register. */
  poll(): u64 {
    return this.register.poll(this.config, this.offset - this.register.offset);
  }

  /** The field's bits, moved down to bit 0. */
  read(): u64 {
    return (this.poll() & this.mask) >> u64(this.field.low);
  }

  /** Takes bits like those of `read`, and leaves the neighbours as they are. It does not ask whether it may. */
  write(raw: u64): void {
    this.register.modify(this.config, this.offset - this.register.offset, this.mask, raw << u64(this.field.low));
  }

  /** The value as the JSON report gives it. */
  json(): string {
    return jsonOf(this.field, this.poll());
  }

  /** Why `assign` would refuse this value, or null. */
  refusal(text: string): string | null {
    const register = this.register;
    if ((this.mask & (register.writable | register.clearable | register.triggers)) === 0)
      return `${this.name} is ${this.attributes.access === FieldAccess.Reserved ? "reserved" : "read-only"}`;
    const bits = parseValue(this.field, text);
    if (bits === null) return `${this.name} cannot be '${text}'; it takes ${choicesOf(this.field)}`;
    return (bits.value & ~this.mask) !== 0 ? `${this.name} cannot be '${text}', which sets a reserved bit` : null;
  }

  /** Writes a value that is given as text. Returns why it did not, or null. */
  assign(text: string): string | null {
    const refusal = this.refusal(text);
    if (refusal === null) this.write(parseValue(this.field, text)!.value >> u64(this.field.low));
    return refusal;
  }
}

/** Follows the lists of a description. */
class Entries extends FieldSink {
  names: string[] = [];
  lists: string[] = [];

  beginEntry(list: string, index: u32): void {
    this.names.push(`${list}[${index}]`);
    this.lists.push(list);
  }

  endEntry(): void {
    this.names.pop();
    this.lists.pop();
  }
}

export class Survey extends View {
  /** Sets are here by their members. */
  fields: PlacedField[] = [];
  sets: PlacedField[] = [];

  /** `key` names the capability, and is empty for the header. */
  constructor(
    config: ConfigSpace,
    base: u32,
    portType: PortType,
    public key: string,
  ) {
    super(config, base, new Entries(), portType);
  }

  mention(register: Register, shift: u32 = 0): void {
    this.visit(register, shift, true, 0);
  }

  protected visit(register: Register, shift: u32, nested: bool, absent: u64): void {
    if (!this.has(register, shift)) return;
    const entries = this.sink as Entries;
    // An entry of a list takes the place of its registers in a name, as it does in the text report.
    const group = entries.names.length > 0 ? entries.names.join(".") : register.name;
    const stem = this.key.length > 0 ? `${this.key}.${group}` : group;
    const parents = nested ? entries.lists.concat([register.name]) : entries.lists;
    for (let i = 0; i < register.fields.length; i++) {
      const field = register.fields[i];
      if (!field.isSet(~absent)) continue;
      const whole = new PlacedField(this.config, this.base + shift + register.offset, register, field);
      whole.longName = `${stem}.${field.name}`;
      const isAll = register.fields.length === 1 || u32(popcnt(field.mask)) === register.bits;
      whole.name = isAll && field.name === group ? stem : whole.longName;
      whole.path = parents.concat([field.name]).join(".");
      if (field.notation === Notation.Set) this.addSet(whole, stem, absent);
      else this.fields.push(whole);
    }
  }

  private addSet(whole: PlacedField, stem: string, absent: u64): void {
    const set = whole.field;
    whole.mask &= ~absent;
    this.sets.push(whole);
    for (let i = 0; i < set.names.length; i++) {
      if (((whole.mask >> u64(set.low + i)) & 1) === 0) continue;
      const member = new PlacedField(this.config, whole.offset, whole.register, set.member(i, whole.attributes));
      member.longName = `${whole.longName}.${set.names[i]}`;
      member.name = set.namesMembers ? member.longName : `${stem}.${set.names[i]}`;
      member.path = whole.path;
      this.fields.push(member);
    }
  }
}

/** Of no function in particular: it takes every branch of a description, and one entry of each list. */
export class FullSurvey extends Survey {
  has(_register: Register, _shift: u32 = 0): bool {
    return true;
  }

  applies(_condition: bool): bool {
    return true;
  }

  entries(_count: u32): u32 {
    return 1;
  }

  protected visit(register: Register, shift: u32, nested: bool, _absent: u64): void {
    super.visit(register, shift, nested, 0);
  }
}
