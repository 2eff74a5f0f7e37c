// The text report, laid out like `lspci -nnv`.

import { out } from "../hw/output";
import { portTypeOf, readExpress } from "../pci/model/express";
import { showCapability } from "../pci/model/fields";
import { Bar, BarKind, Bridge, Capability, DELIVERIES, PciFunction } from "../pci/model/function";
import { subsystemOf } from "../pci/model/subsystem";
import { typeOf } from "../pci/registers/capabilities/catalog";
import { EXPRESS_CAPABILITIES, hasLink, PORT_TYPE } from "../pci/registers/capabilities/express";
import { LINK_STATUS, LINK_WIDTH, linkText } from "../pci/registers/capabilities/express-link";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import { showHeader } from "../pci/registers/header-layout";
import { View } from "../pci/registers/view";
import { sizeNumber, sizeUnit } from "../util/size";
import { writeFirmware } from "./firmware";
import { vendorName } from "./names";
import { Report } from "./report";
import { TextFields } from "./text-fields";
import { PINS, writeAddress, writeHeadline, writeIds, writeOutcome } from "./words";

// Each list is in the order of its enum.
const BAR_WIDTHS: StaticArray<string> = ["", "32-bit", "64-bit", "below 1 MiB"];
const WINDOWS: StaticArray<string> = ["I/O", "Memory", "Prefetchable"];
const SOURCES: StaticArray<string> = ["acpi _PRT", "mp table", "interrupt line"];

const HEADER_FIELDS = new TextFields("\t", true);
const CAPABILITY_FIELDS = new TextFields("\t\t", false);

function endWithSize(size: u64): void {
  if (size !== 0) out.text(" [size=").decimal(sizeNumber(size)).text(sizeUnit(size)).text("]");
  out.newline();
}

function writeBar(bar: Bar): void {
  const isRom = bar.kind === BarKind.Rom;
  if (isRom) out.text("\tExpansion ROM at ");
  else
    out
      .text("\tBAR")
      .decimal(bar.index)
      .text(bar.isIo ? ": I/O ports at " : ": memory at ");
  if (!bar.isAssigned) out.text("<unassigned>");
  else out.hex(bar.address, bar.isIo ? 4 : 8);
  if (isRom) out.text(bar.enabled ? "" : " [disabled]");
  else if (!bar.isIo)
    out
      .text(" (")
      .text(BAR_WIDTHS[bar.kind])
      .text(bar.prefetchable ? ", prefetchable)" : ", non-prefetchable)");
  endWithSize(bar.size);
}

function writeBridge(bridge: Bridge, verbose: i32): void {
  out.text("\tBus: primary=").hex(bridge.primary, 2).text(", secondary=").hex(bridge.secondary, 2);
  out.text(", subordinate=").hex(bridge.subordinate, 2).newline();
  for (let i = 0; i < bridge.windows.length; i++) {
    const window = bridge.windows[i];
    if (window.range.isEmpty && verbose < 2) continue;
    out.text("\t").text(WINDOWS[window.kind]).text(" behind bridge: ");
    if (window.range.isEmpty) out.text("[disabled]");
    else out.hex(window.range.first, 4).text("-").hex(window.range.last, 4);
    if (verbose >= 2) out.text(" [").decimal(window.bits).text("-bit]");
    endWithSize(window.range.size);
  }
}

function writeSubsystem(report: Report, func: PciFunction): void {
  const subsystem = subsystemOf(func);
  if (subsystem === 0) return;
  const vendor = !report.numeric ? vendorName(subsystem & 0xffff) : null;
  out.text("\tSubsystem: ");
  if (vendor !== null) out.text(vendor).text(" [");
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

function writeExpressSummary(func: PciFunction): void {
  out.text(": ").text(PORT_TYPE.choiceName(readExpress(func, EXPRESS_CAPABILITIES)));
  const link = hasLink(portTypeOf(func)) ? readExpress(func, LINK_STATUS) : 0;
  if (LINK_WIDTH.isSet(link)) out.text(", link ").text(linkText(link));
}

function writeCapability(func: PciFunction, capability: Capability, verbose: i32): void {
  const type = typeOf(capability.id, capability.extended);
  out.text("\tCapabilities: [").hex(capability.offset, 2);
  if (capability.extended) out.text(" v").decimal(capability.version);
  out.text("] ").text(type.name);
  if (type.id !== capability.id) out.text(" (ID 0x").hex(capability.id).text(")");
  if (capability.offset === func.findCapability(CapabilityId.Express)) writeExpressSummary(func);
  out.newline();
  if (verbose < 2) return;
  showCapability(func, capability, CAPABILITY_FIELDS);
  CAPABILITY_FIELDS.endLine();
}

function writeFunction(report: Report, func: PciFunction): void {
  const verbose = report.verbose;
  writeHeadline(report, func);
  const physical = func.physical;
  if (physical !== null) {
    out.text("\tVirtual function of ");
    writeAddress(physical.address, report.showSegments);
    out.newline();
  }
  if (verbose >= 1) writeSubsystem(report, func);
  if (verbose >= 2) showHeader(new View(func.config, 0, HEADER_FIELDS), func.headerType);
  if (verbose >= 1 || func.route !== null) writeInterrupt(func);
  for (let i = 0; i < func.bars.length; i++) writeBar(func.bars[i]);
  if (func.rom !== null) writeBar(func.rom!);
  if (func.bridge !== null) writeBridge(func.bridge!, verbose);
  if (verbose === 0) return;
  for (let i = 0; i < func.capabilities.length; i++) writeCapability(func, func.capabilities[i], verbose);
  out.newline();
}

export function writeText(report: Report): void {
  for (let i = 0; i < report.functions.length; i++) writeFunction(report, report.functions[i]);
  writeFirmware(report);
  writeOutcome(report);
}
