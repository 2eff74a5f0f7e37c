// The routine behind most register rules: it writes to fields, and holds what they do against their access attributes.

import { delay } from "../hw/clock";
import { commandSlot } from "../pci/control/port";
import { FieldAccess } from "../pci/registers/attributes";
import { SLOT_CONTROL } from "../pci/registers/capabilities/express-slot";
import { PlacedField } from "../pci/registers/survey";
import { hex } from "../util/hex";
import { listOf, Trial } from "./trial";

export enum Demand {
  AsDeclared,
  Advised,
  Zero,
}

/** The evidence in every message of an active rule. */
export function evidence(wrote: u64, read: u64, due: u64, digits: i32 = 1): string {
  return `wrote 0x${hex(wrote, digits)}, read 0x${hex(read, digits)}, expected 0x${hex(due, digits)}`;
}

/** Some fields of one register, which are tried together. */
class Probe {
  private fields: PlacedField[] = [];
  // Their bits, by what is due.
  private writable: u64 = 0;
  private fixed: u64 = 0;
  /** Read-only, but the hardware may change them at any moment. */
  private changing: u64 = 0;
  private clearable: u64 = 0;
  private zero: u64 = 0;
  private before: u64 = 0;

  constructor(
    private trial: Trial,
    private demand: Demand,
    private first: PlacedField,
  ) {}

  private get tried(): u64 {
    return this.writable | this.fixed | this.changing | this.clearable | this.zero;
  }

  takes(field: PlacedField): bool {
    return field.register === this.first.register && field.offset === this.first.offset;
  }

  add(field: PlacedField, bits: u64): void {
    const access = this.demand === Demand.Zero ? FieldAccess.Reserved : field.attributes.access;
    this.fields.push(field);
    if (access === FieldAccess.Reserved) this.zero |= bits;
    else if (access === FieldAccess.ReadWrite) this.writable |= bits;
    else if (access === FieldAccess.WriteOneToClear) this.clearable |= bits;
    else if (access === FieldAccess.ReadOnly && field.attributes.state) this.changing |= bits;
    else if (access === FieldAccess.ReadOnly) this.fixed |= bits;
  }

  /** One write turns over every bit that it can, and a second one turns them back. */
  run(holdMicroseconds: u32): void {
    if (this.tried === 0) return;
    const before = this.first.poll();
    this.before = before;
    const logged = before & this.clearable;

    const away = (~before & this.tried) | this.zero;
    const moved = this.write(away);
    // An event that happens just now sets a status bit too, but then the next write clears it.
    const raised = moved & this.clearable & ~before;
    const forced = raised !== 0 ? raised & this.write(away) : 0;
    if (holdMicroseconds > 0) delay(holdMicroseconds);
    // A write to a bridge makes a hypervisor rebuild its memory map, so none is made in vain.
    const isUntouched = (this.writable | logged | ((moved ^ before) & this.tried)) === 0;
    const back = before & this.tried;
    const returned = isUntouched ? moved : this.write(back);

    const stuck = this.writable & ~(moved ^ before);
    const latched = this.writable & (returned ^ before);
    this.complain("cannot be set", stuck & ~before, away, moved);
    this.complain("cannot be cleared", stuck & before, away, moved);
    this.complain("cannot be set again", latched & before, back, returned);
    this.complain("cannot be cleared again", latched & ~before, back, returned);
    const followed = (moved ^ before) & (this.fixed | (this.changing & ~(returned ^ before)));
    this.complain("must be read-only", followed, away, moved);
    this.complain("must read 0", this.zero & moved, away, moved);
    this.complain("must not be set by a write", forced, away, moved);
    this.complain("must not clear on a written 0", logged & ~moved, away, moved);
    this.complain("must clear on a written 1", logged & returned, back, returned);
  }

  /** The neighbours get what they hold, unless that would clear or start something. Returns what is read afterwards. */
  private write(bits: u64): u64 {
    const field = this.first;
    const register = field.register;
    const isStatus = register.attributes.access === FieldAccess.WriteOneToClear;
    const kept = isStatus ? 0 : this.before & ~(register.clearable | register.triggers);
    const value = (kept & ~this.tried) | (bits & this.tried);
    if (register === SLOT_CONTROL) commandSlot(this.trial.func, u32(value));
    else if (u32(this.tried) !== 0) field.config.write(field.offset, min(register.bits / 8, 4), u32(value));
    if (this.tried >> 32 !== 0) field.config.write(field.offset + 4, 4, u32(value >> 32));
    return field.poll();
  }

  private complain(fault: string, wrong: u64, wrote: u64, read: u64): void {
    if (wrong === 0) return;
    const names: string[] = [];
    for (let i = 0; i < this.fields.length; i++)
      if ((this.fields[i].mask & wrong) !== 0) names.push(this.fields[i].name);
    const shown = read & this.tried;
    const text = `${listOf(names, ", ")} ${fault}: ${evidence(wrote, shown, shown ^ wrong, this.first.register.bits / 4)}`;
    if (this.demand === Demand.Advised) this.trial.warn(text);
    else this.trial.fail(text);
  }
}

/** Tries those bits of the fields that lie in `bits`, and leaves them as they were. A trigger is not pulled. */
export function probe(
  trial: Trial,
  fields: PlacedField[],
  demand: Demand = Demand.AsDeclared,
  bits: u64 = u64.MAX_VALUE,
  holdMicroseconds: u32 = 0,
): void {
  for (let next = 0; next < fields.length; ) {
    const group = new Probe(trial, demand, fields[next]);
    for (; next < fields.length && group.takes(fields[next]); next++) group.add(fields[next], fields[next].mask & bits);
    group.run(holdMicroseconds);
  }
}
