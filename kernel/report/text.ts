// The text report, laid out like `lspci -nnv`.

import { out } from "../hw/output";
import { showCapability } from "../pci/model/fields";
import { Bar, BarKind, Capability, DELIVERIES, PciFunction } from "../pci/model/function";
import { subsystemOf } from "../pci/model/subsystem";
import { typeOf } from "../pci/registers/capabilities/catalog";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import { DECODE, HeaderType, IO_SPACE, MEMORY_SPACE } from "../pci/registers/header";
import { CARDBUS_LEGACY_MODE, SECONDARY_TIMING, showHeader } from "../pci/registers/header-layout";
import { View } from "../pci/registers/view";
import { sizeNumber, sizeUnit } from "../util/size";
import { writeFirmware } from "./firmware";
import { decodedSpaces, writeFlags } from "./flags";
import { subsystemName, vendorName } from "./names";
import { writeProductData } from "./product-data";
import { Report } from "./report";
import { writeExpressSummary, writeSummary } from "./summaries";
import { TextFields } from "./text-fields";
import { PINS, writeAddress, writeHeadline, writeIds, writeOutcome } from "./words";
import { writeWrapped } from "./wrap";

// Each list is in the order of its enum.
const BAR_WIDTHS: StaticArray<string> = ["", "32-bit", "64-bit", "below 1 MiB"];
const WINDOWS: StaticArray<string> = ["I/O", "Memory", "Prefetchable"];
const SOURCES: StaticArray<string> = ["acpi _PRT", "mp table", "interrupt line"];

function endWithSize(size: u64): void {
  if (size !== 0) out.text(" [size=").decimal(sizeNumber(size)).text(sizeUnit(size)).text("]");
  out.newline();
}

function writeBar(bar: Bar, decodes: bool): void {
  const isRom = bar.kind === BarKind.Rom;
  if (isRom) out.text("\tExpansion ROM at ");
  else
    out
      .text("\tBAR")
      .decimal(bar.index)
      .text(bar.isIo ? ": I/O ports at " : ": memory at ");
  if (!bar.isAssigned) out.text("<unassigned>");
  else out.hex(bar.address, bar.isIo ? 4 : 8);
  if (isRom) out.text(!bar.enabled ? " [disabled]" : decodes ? "" : " [disabled by cmd]");
  else if (!bar.isIo)
    out
      .text(" (")
      .text(BAR_WIDTHS[bar.kind])
      .text(bar.prefetchable ? ", prefetchable)" : ", non-prefetchable)");
  if (!isRom && !decodes) out.text(" [disabled]");
  endWithSize(bar.size);
}

function writeBars(func: PciFunction, verbose: i32): void {
  const spaces = verbose > 0 ? decodedSpaces(func) : DECODE;
  const memory = (spaces & MEMORY_SPACE) !== 0;
  for (let i = 0; i < func.bars.length; i++)
    writeBar(func.bars[i], func.bars[i].isIo ? (spaces & IO_SPACE) !== 0 : memory);
  if (func.rom !== null) writeBar(func.rom!, memory);
}

function writeBridge(func: PciFunction, verbose: i32): void {
  const bridge = func.bridge!;
  out.text("\tBus: primary=").hex(bridge.primary, 2).text(", secondary=").hex(bridge.secondary, 2);
  out.text(", subordinate=").hex(bridge.subordinate, 2);
  if (verbose > 0) out.text(", sec-latency=").decimal(SECONDARY_TIMING.read(func.config));
  out.newline();
  for (let i = 0; i < bridge.windows.length; i++) {
    const window = bridge.windows[i];
    if (window.range.isEmpty && verbose === 0) continue;
    out.text("\t").text(WINDOWS[window.kind]).text(" behind bridge: ");
    if (window.range.isEmpty) out.text("[disabled]");
    else out.hex(window.range.first, 4).text("-").hex(window.range.last, 4);
    if (verbose > 0) out.text(" [").decimal(window.bits).text("-bit]");
    endWithSize(window.range.size);
  }
  const legacy = verbose > 0 && func.headerType === HeaderType.CardBus ? u16(CARDBUS_LEGACY_MODE.read(func.config)) : 0;
  if (legacy !== 0) out.text("\t16-bit legacy interface ports at ").hex(legacy, 4).newline();
}

function writeSubsystem(report: Report, func: PciFunction): void {
  const subsystem = subsystemOf(func);
  if (subsystem === 0) return;
  const vendor = !report.numeric ? vendorName(subsystem & 0xffff) : null;
  out.text("\tSubsystem: ");
  const name = vendor !== null ? subsystemName(func.vendorId, func.deviceId, subsystem) : null;
  if (vendor !== null) out.printable(vendor).text(" ");
  if (name !== null) out.printable(name).text(" ");
  if (vendor !== null) out.text("[");
  writeIds(subsystem & 0xffff, subsystem >> 16);
  out.text(vendor !== null ? "]\n" : "\n");
}

function writeInterrupt(func: PciFunction): void {
  const route = func.route;
  const pin = func.interruptPin;
  if (pin === 0 && route === null) return;
  if (pin === 0) out.text("\tInterrupt: no pin");
  else out.text("\tInterrupt: pin ").text(PINS[pin]).text(", line ").decimal(func.interruptLine);
  if (route !== null) {
    out.text(", routed by ").text(DELIVERIES[route.delivery]);
    if (route.usesPin) out.text(" to GSI ").decimal(route.gsi).text(" (from ").text(SOURCES[route.source]).text(")");
  }
  out.newline();
}

function writeCapability(func: PciFunction, capability: Capability, verbose: i32): void {
  const type = typeOf(capability.id, capability.extended);
  out.text("\tCapabilities: [").hex(capability.offset, 2);
  if (capability.extended) out.text(" v").decimal(capability.version);
  out.text("] ").text(type.name);
  if (type.id !== capability.id) out.text(" (ID 0x").hex(capability.id).text(")");
  if (capability.offset === func.findCapability(CapabilityId.Express)) writeExpressSummary(func);
  else writeSummary(func, capability, type.key);
  out.newline();
  if (verbose < 2) return;
  const fields = new TextFields(type.key);
  showCapability(func, capability, fields);
  fields.endLine();
}

function writeFunction(report: Report, func: PciFunction): void {
  const verbose = report.verbose;
  writeHeadline(report, func, report.style.path);
  const physical = func.physical;
  if (physical !== null) {
    out.text("\tVirtual function of ");
    writeAddress(physical.address, report.showSegments);
    out.newline();
  }
  if (verbose >= 1) writeSubsystem(report, func);
  if (verbose >= 1) writeFlags(func);
  if (verbose >= 2) showHeader(new View(func.config, 0, new TextFields("")), func.headerType);
  if (verbose >= 1 || func.route !== null) writeInterrupt(func);
  writeBars(func, verbose);
  if (func.bridge !== null) writeBridge(func, verbose);
  if (func.productData !== null) writeProductData(func.productData!);
  if (verbose === 0) return;
  for (let i = 0; i < func.capabilities.length; i++) writeCapability(func, func.capabilities[i], verbose);
  out.newline();
}

function writeLines(report: Report): void {
  for (let i = 0; i < report.functions.length; i++) writeFunction(report, report.functions[i]);
  writeFirmware(report);
  writeOutcome(report);
}

export function writeText(report: Report): void {
  if (report.verbose >= 2) writeWrapped<Report>(report, writeLines);
  else writeLines(report);
}
