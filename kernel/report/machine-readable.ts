// The output of `lspci -m`, `-mm`, `-vm` and `-vmm`, to the byte. So names come from pci.ids alone, and findings are left out.

import { out } from "../hw/output";
import { segmentOf } from "../pci/config/address";
import { PciFunction } from "../pci/model/function";
import { subsystemOf } from "../pci/model/subsystem";
import { hex } from "../util/hex";
import { listedClassName, listedDeviceName, listedSubclassName, subsystemName, vendorName } from "./names";
import { Report } from "./report";
import { writeSlot } from "./words";

const LABELS: StaticArray<string> = ["Class", "Vendor", "Device", "SVendor", "SDevice"];
const FIRST_OF_SUBSYSTEM = 3;
/** That of lspci 3.9. */
const LONGEST_NAME = 127;

/** `kind` stands before the number where there is no name. */
function nameOf(report: Report, name: string | null, kind: string, id: u32): string {
  const digits = hex(id, 4);
  if (report.numeric) return digits;
  let text = name !== null ? name : `${kind} ${digits}`;
  if (report.style.numbers) text = `${name !== null ? name : kind} [${digits}]`;
  return text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME - 3)}...` : text;
}

function classOf(report: Report, kind: u32): string {
  const name = listedSubclassName(kind);
  const base = listedClassName(kind >> 8);
  if (name === null && base !== null && !report.numeric) return `${base} [${hex(kind, 4)}]`;
  return nameOf(report, name, "Class", kind);
}

/** In the order of the labels. The last two are empty without a subsystem. */
function namesOf(report: Report, func: PciFunction): string[] {
  const subsystem = subsystemOf(func);
  const vendor = subsystem & 0xffff;
  return [
    classOf(report, func.kind),
    nameOf(report, vendorName(func.vendorId), "Vendor", func.vendorId),
    nameOf(report, listedDeviceName(func.vendorId, func.deviceId), "Device", func.deviceId),
    subsystem === 0 ? "" : nameOf(report, vendorName(vendor), "Unknown vendor", vendor),
    subsystem === 0
      ? ""
      : nameOf(report, subsystemName(func.vendorId, func.deviceId, subsystem), "Device", subsystem >> 16),
  ];
}

function writeLine(report: Report, func: PciFunction): void {
  const names = namesOf(report, func);
  for (let i = 0; i < names.length; i++) {
    if (i === FIRST_OF_SUBSYSTEM && func.revision !== 0) out.text(" -r").hex(func.revision, 2);
    if (i === FIRST_OF_SUBSYSTEM) out.text(" -p").hex(func.classCode & 0xff, 2);
    out.text(' "').printable(names[i].replaceAll("\\", "\\\\").replaceAll('"', '\\"')).text('"');
  }
}

function writeRecord(report: Report, func: PciFunction): void {
  const names = namesOf(report, func);
  out.newline();
  for (let i = 0; i < names.length; i++)
    if (names[i].length > 0) out.text(LABELS[i]).text(":\t").printable(names[i]).newline();
  if (func.revision !== 0) out.text("Rev:\t").hex(func.revision, 2).newline();
  out
    .text("ProgIf:\t")
    .hex(func.classCode & 0xff, 2)
    .newline();
}

/** The obsolete form, with one `-m`, differs only in calling the slot a device. */
export function writeMachineReadable(report: Report, obsolete: bool): void {
  for (let i = 0; i < report.functions.length; i++) {
    const func = report.functions[i];
    if (report.verbose > 0) out.text(obsolete ? "Device:\t" : "Slot:\t");
    writeSlot(func, report.style.path, report.style.domains || segmentOf(func.address) !== 0);
    if (report.verbose > 0) writeRecord(report, func);
    else writeLine(report, func);
    out.newline();
  }
}
