// What ACPI says, as text: the root buses, and in a replay of tables their routes.

import { RoutingEntry } from "../firmware/namespace";
import { out } from "../hw/output";
import { RootBus } from "../pci/model/machine";
import { Range } from "../util/range";
import { Report } from "./report";

function writeRanges(label: string, ranges: Range[]): void {
  for (let i = 0; i < ranges.length; i++) {
    out.text(label).hex(ranges[i].first, 4).text("-").hex(ranges[i].last, 4).newline();
  }
}

function writeRoot(root: RootBus, withPath: bool): void {
  const bridge = root.firmware;
  const ranges = root.ranges;
  if (bridge === null || (ranges === null && !withPath)) return;
  out.text("Root bus ").hex(root.segment, 4).text(":").hex(root.bus, 2);
  if (withPath) out.text(" (").text(bridge.node.path()).text(")");
  if (ranges === null || (withPath && ranges.io.length + ranges.memory.length === 0)) {
    out.text(ranges === null ? " has windows that ACPI does not tell\n" : " forwards nothing, according to ACPI\n");
    return;
  }
  out.text(" forwards, according to ACPI:\n");
  writeRanges("\tI/O ", ranges.io);
  writeRanges("\tMemory ", ranges.memory);
}

export function pinOf(entry: RoutingEntry): string {
  return "ABCD".charAt(entry.pin);
}

function writeRoutes(entries: RoutingEntry[]): void {
  for (let i = 0; i < entries.length; i++) {
    const entry = entries[i];
    if (i === 0 || entries[i - 1].bridge !== entry.bridge)
      out.text("Routes below ").text(entry.bridge.path()).text(":\n");
    out.text("\tDevice ").hex(entry.device, 2).text(" pin ").text(pinOf(entry));
    if (entry.route !== null) out.text(": GSI ").decimal(entry.route!.gsi);
    else out.text(": unknown");
    if (entry.link !== null) out.text(", by ").text(entry.link!.path());
    out.newline();
  }
}

export function writeFirmware(report: Report): void {
  const machine = report.machine;
  if (report.selector.active || (report.verbose === 0 && !machine.showsFirmware)) return;
  for (let i = 0; i < machine.roots.length; i++) writeRoot(machine.roots[i], machine.showsFirmware);
  if (machine.routes !== null) writeRoutes(machine.routes!);
}
