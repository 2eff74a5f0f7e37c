// Opens the fields of the function at address 0 to test/replay/fields.test.ts.

import { Access, selectAccess } from "../../kernel/pci/config/access";
import { declareFunction, declareSegment } from "../../kernel/pci/config/capture";
import { ConfigSpace } from "../../kernel/pci/config/space";
import { fieldNames, fieldsOf, findField } from "../../kernel/pci/model/fields";
import { PciFunction } from "../../kernel/pci/model/function";
import { Changes } from "../../kernel/pci/registers/changes";
import { jsonOf, parseValue } from "../../kernel/pci/registers/notation";
import { readCapabilities } from "../../kernel/pci/scan/capabilities";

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
