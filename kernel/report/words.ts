// The pieces that several writers share.

import { out } from "../hw/output";
import { Address, busOf, deviceOf, functionOf, segmentOf } from "../pci/config/address";
import { NO_ADDRESS } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { className, interfaceName } from "./classes";
import { deviceName, vendorName } from "./names";
import { Path, Report } from "./report";

// Each list is in the order of its enum.
export const SEVERITIES: StaticArray<string> = ["info", "warning", "error"];
export const ROUTE_SOURCES: StaticArray<string> = ["acpi", "mp", "line"];
export const PINS: StaticArray<string> = ["", "A", "B", "C", "D"];

export function writeAddress(address: Address, withSegment: bool): void {
  if (withSegment) out.hex(segmentOf(address), 4).text(":");
  out.hex(busOf(address), 2).text(":").hex(deviceOf(address), 2).text(".").hex(functionOf(address));
}

/** The address, after those of the bridges above if `path` asks for them. */
export function writeSlot(func: PciFunction, path: Path, withSegment: bool): void {
  const parent = func.parent;
  if (path === Path.None || parent === null) {
    writeAddress(func.address, withSegment);
    return;
  }
  writeSlot(parent, path, withSegment);
  out.text("/");
  if (path === Path.Buses) writeAddress(func.address, false);
  else out.hex(deviceOf(func.address), 2).text(".").hex(functionOf(func.address));
}

export function writeIds(vendorId: u32, deviceId: u32): void {
  out.hex(vendorId, 4).text(":").hex(deviceId, 4);
}

/** `Intel Corporation 82574L Gigabit Network Connection [8086:10d3]`; `Device` stands for a name that is unknown. */
export function writeName(report: Report, func: PciFunction): void {
  if (!report.numeric) {
    const vendor = vendorName(func.vendorId);
    const device = deviceName(func.vendorId, func.deviceId);
    if (vendor !== null) out.printable(vendor).text(" ");
    out.printable(device === null ? "Device" : device).text(" [");
  }
  writeIds(func.vendorId, func.deviceId);
  if (!report.numeric) out.text("]");
}

/** A function's first line, as in `lspci -nn`, or in `lspci -n` for a numeric report. */
export function writeHeadline(report: Report, func: PciFunction, path: Path = Path.None): void {
  writeSlot(func, path, report.showSegments);
  if (report.numeric) out.text(" ").hex(func.kind, 4).text(": ");
  else out.text(" ").text(className(func.classCode)).text(" [").hex(func.kind, 4).text("]: ");
  writeName(report, func);
  if (func.revision !== 0) out.text(" (rev ").hex(func.revision, 2).text(")");
  const programming = interfaceName(func.classCode);
  if ((func.classCode & 0xff) !== 0 || (programming !== null && report.verbose > 0)) {
    out.text(" (prog-if ").hex(func.classCode & 0xff, 2);
    if (programming !== null && !report.numeric) out.text(" [").text(programming).text("]");
    out.text(")");
  }
  out.newline();
}

/** The checks and the findings, a line each. `lspci -F` and replay pass over these lines. */
export function writeOutcome(report: Report): void {
  const checks = report.machine.checks;
  for (let i = 0; i < checks.length; i++) {
    const check = checks[i];
    out.text(check.passed ? "pass: " : "FAIL: ");
    writeAddress(check.address, report.showSegments);
    out.text(" ").printable(check.driver).text(" ").printable(check.test);
    if (check.detail.length > 0) out.text(": ").printable(check.detail);
    out.newline();
  }
  for (let i = 0; i < report.findings.length; i++) {
    const finding = report.findings[i];
    out.text(SEVERITIES[finding.severity]).text(": ");
    if (finding.address !== NO_ADDRESS) {
      writeAddress(finding.address, report.showSegments);
      out.text(": ");
    }
    out.printable(finding.message).text(" [").text(finding.code).text("]\n");
  }
}
