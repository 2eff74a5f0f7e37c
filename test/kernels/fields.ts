// Opens the fields of the function at address 0 to test/replay/fields.test.ts.

import { out } from "../../kernel/hw/output";
import { Access, selectAccess } from "../../kernel/pci/config/access";
import { declareFunction, declareSegment } from "../../kernel/pci/config/capture";
import { ConfigSpace } from "../../kernel/pci/config/space";
import { fieldNames, fieldsOf, findField } from "../../kernel/pci/model/fields";
import { Severity } from "../../kernel/pci/model/findings";
import { PciFunction } from "../../kernel/pci/model/function";
import { Check, Machine } from "../../kernel/pci/model/machine";
import { Selector } from "../../kernel/pci/model/selector";
import { Changes } from "../../kernel/pci/registers/changes";
import { jsonOf, parseValue } from "../../kernel/pci/registers/notation";
import { readCapabilities } from "../../kernel/pci/scan/capabilities";
import { Report } from "../../kernel/report/report";
import { writeOutcome } from "../../kernel/report/words";

export function open(ecamBase: u64, notesBase: u64): void {
  declareSegment(0, ecamBase, notesBase);
  declareFunction(0);
  selectAccess(Access.Ecam);
}

function probe(): PciFunction {
  const func = new PciFunction(new ConfigSpace(0));
  readCapabilities(func);
  return func;
}

export function get(name: string): string {
  const field = findField(probe(), name);
  return field === null ? "no such field" : field.json();
}

export function set(name: string, value: string): string {
  const refusal = findField(probe(), name)!.assign(value);
  return refusal === null ? "" : refusal;
}

/** Inverts the field, and takes that back. */
export function changeAndUndo(name: string): string {
  const field = findField(probe(), name)!;
  const changes = new Changes();
  changes.update(field.config, field.register, field.offset - field.register.offset, field.mask, ~field.poll());
  const changed = field.json();
  changes.undo();
  return changed;
}

/** For each field: its name, offset and mask, its value, and what that value is after it has been parsed. */
export function survey(): string {
  const fields = fieldsOf(probe());
  const rows: string[] = [];
  for (let i = 0; i < fields.length; i++) {
    const placed = fields[i];
    const bits = parseValue(placed.field, placed.json());
    const again = bits === null ? "null" : jsonOf(placed.field, bits.value);
    rows.push(`["${placed.name}",${placed.offset},"${placed.mask}",${placed.json()},${again}]`);
  }
  return `[${rows.join(",")}]`;
}

export function names(): string {
  return fieldNames().join(" ");
}

let written = "";

/** The end of a text report in which a check and a finding consist of `text`. */
export function outcome(text: string): string {
  const machine = new Machine();
  machine.checks.push(new Check(0, text, text, false, text));
  machine.report(Severity.Info, "code", 0, text);
  out.redirect((source: usize, length: u32): void => {
    written += String.UTF8.decodeUnsafe(source, length);
  });
  writeOutcome(new Report(machine, new Selector(), 0, false));
  out.flush();
  return written;
}
