// A register rule as data: which fields of which functions are to be probed.

import { PciFunction } from "../pci/model/function";
import { Register } from "../pci/registers/register";
import { PlacedField } from "../pci/registers/survey";
import { Demand, probe } from "./probe";
import { Subject } from "./subject";
import { Trial } from "./trial";

const DOT: i32 = 0x2e;

/** Fields by name. `stem` is one field, or all under it, or with `members` just those under it. */
export class Names {
  private members: string[] = [];

  constructor(
    private stem: string,
    members: string = "",
  ) {
    if (members.length > 0) this.members = members.split(" ");
  }

  /** Those that a function lacks are left out. */
  of(subject: Subject): PlacedField[] {
    const dot = this.stem.indexOf(".");
    return this.among(subject.fieldsUnder(dot < 0 ? this.stem : this.stem.substring(0, dot)));
  }

  among(fields: PlacedField[]): PlacedField[] {
    const found: PlacedField[] = [];
    for (let i = 0; i < fields.length; i++) if (this.includes(fields[i].name)) found.push(fields[i]);
    return found;
  }

  private includes(name: string): bool {
    const end = this.stem.length;
    if ((name.length !== end && name.charCodeAt(end) !== DOT) || !name.startsWith(this.stem)) return false;
    for (let i = 0; i < this.members.length; i++) {
      if (name.length === end + 1 + this.members[i].length && name.endsWith(this.members[i])) return true;
    }
    return this.members.length === 0;
  }
}

export class Row {
  condition: ((func: PciFunction) => bool) | null = null;
  bits: ((func: PciFunction) => u64) | null = null;

  constructor(
    public names: Names,
    public demand: Demand,
  ) {}

  where(condition: (func: PciFunction) => bool): Row {
    this.condition = condition;
    return this;
  }

  /** Narrows the row to some bits of the register, such as those whose feature the function claims. */
  only(bits: (func: PciFunction) => u64): Row {
    this.bits = bits;
    return this;
  }
}

/** The fields do what their access attributes say. */
export function declared(stem: string, members: string = ""): Row {
  return new Row(new Names(stem, members), Demand.AsDeclared);
}

/** The same, where a breach is no more than advice. */
export function advised(stem: string, members: string = ""): Row {
  return new Row(new Names(stem, members), Demand.Advised);
}

/** The fields are wired to 0 in this kind of function, whatever they are in others. */
export function zero(stem: string, members: string = ""): Row {
  return new Row(new Names(stem, members), Demand.Zero);
}

export function probeRows(trial: Trial, rows: Row[]): void {
  for (let i = 0; i < rows.length; i++) {
    const condition = rows[i].condition;
    const bits = rows[i].bits;
    if (condition !== null && !condition(trial.func)) continue;
    probe(trial, rows[i].names.of(trial.subject), rows[i].demand, bits !== null ? bits(trial.func) : -1);
  }
}

/** The fields of a register that no description places, such as a BAR. */
export function place(func: PciFunction, name: string, register: Register, base: u32): PlacedField[] {
  const fields: PlacedField[] = [];
  for (let i = 0; i < register.fields.length; i++) {
    const field = new PlacedField(func.config, base + register.offset, register, register.fields[i]);
    field.name = field.field.name === register.name ? name : `${name}.${field.field.name}`;
    fields.push(field);
  }
  return fields;
}
