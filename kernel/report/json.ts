// The JSON report. schema/report.schema.json describes it.

import { Outcome } from "../check/request";
import { Node, RoutingEntry } from "../firmware/namespace";
import { accessCounts } from "../pci/config/access";
import { showCapability } from "../pci/model/fields";
import { Finding, NO_ADDRESS } from "../pci/model/findings";
import { Bar, Bridge, Capability, DELIVERIES, PciFunction } from "../pci/model/function";
import { Check, RootBus } from "../pci/model/machine";
import { subsystemOf } from "../pci/model/subsystem";
import { typeOf } from "../pci/registers/capabilities/catalog";
import { showHeader } from "../pci/registers/header-layout";
import { View } from "../pci/registers/view";
import { Range } from "../util/range";
import { className, interfaceName } from "./classes";
import { pinOf } from "./firmware";
import { JsonStream } from "./json-stream";
import { writeFinding, writeFunctionAddress } from "./json-words";
import { deviceName, vendorName } from "./names";
import { writeProductDataJson } from "./product-data";
import { Report } from "./report";
import { PINS, ROUTE_SOURCES } from "./words";

const SCHEMA: u64 = 1;
// Each list is in the order of its enum.
const BAR_KINDS: StaticArray<string> = ["io", "mem32", "mem64", "mem1m"];
const RESULTS: StaticArray<string> = ["pass", "skip", "warn", "fail"];
const WINDOW_KINDS: StaticArray<string> = ["io", "memory", "prefetchable"];

const json = new JsonStream();

function hexOrNull(name: string, value: u64): void {
  if (value === 0) json.nothing(name);
  else json.hexadecimal(name, value);
}

function textIfKnown(name: string, value: string | null): void {
  if (value !== null) json.text(name, value);
}

function writeIdentity(report: Report, func: PciFunction): void {
  writeFunctionAddress(json, "address", func.address);
  writeFunctionAddress(json, "parent", func.parent === null ? NO_ADDRESS : func.parent!.address);
  if (func.physical !== null) writeFunctionAddress(json, "physicalFunction", func.physical!.address);
  json.digits("vendorId", func.vendorId, 4);
  json.digits("deviceId", func.deviceId, 4);
  json.digits("classCode", func.classCode, 6);
  json.digits("revision", func.revision, 2);
  json.decimal("headerType", func.headerType);
  json.flag("multifunction", func.multifunction);
  const subsystem = subsystemOf(func);
  if (subsystem !== 0) {
    json.digits("subsystemVendorId", subsystem & 0xffff, 4);
    json.digits("subsystemId", subsystem >> 16, 4);
  }
  if (report.numeric) return;
  textIfKnown("vendorName", vendorName(func.vendorId));
  textIfKnown("deviceName", deviceName(func.vendorId, func.deviceId));
  json.text("className", className(func.classCode));
  textIfKnown("interfaceName", interfaceName(func.classCode));
}

function writeBar(bar: Bar): void {
  json.open("", "{");
  json.decimal("index", bar.index);
  json.text("kind", BAR_KINDS[bar.kind]);
  json.flag("prefetchable", bar.prefetchable);
  if (bar.isAssigned) json.hexadecimal("address", bar.address);
  else json.nothing("address");
  hexOrNull("size", bar.size);
  json.close("}");
}

function writeRom(rom: Bar): void {
  json.open("rom", "{");
  hexOrNull("address", rom.address);
  hexOrNull("size", rom.size);
  json.flag("enabled", rom.enabled);
  json.close("}");
}

function writeBridge(bridge: Bridge): void {
  json.open("bridge", "{");
  json.decimal("primary", bridge.primary);
  json.decimal("secondary", bridge.secondary);
  json.decimal("subordinate", bridge.subordinate);
  json.beginList("windows");
  for (let i = 0; i < bridge.windows.length; i++) {
    const window = bridge.windows[i];
    if (window.range.isEmpty) continue;
    json.open("", "{");
    json.text("kind", WINDOW_KINDS[window.kind]);
    json.decimal("bits", window.bits);
    json.hexadecimal("base", window.range.first);
    json.hexadecimal("limit", window.range.last);
    json.close("}");
  }
  json.endList();
  json.close("}");
}

function writeCapability(func: PciFunction, capability: Capability): void {
  const type = typeOf(capability.id, capability.extended);
  json.open("", "{");
  json.decimal("offset", capability.offset);
  json.decimal("id", capability.id);
  json.flag("extended", capability.extended);
  if (capability.extended) json.decimal("version", capability.version);
  json.text("name", type.name);
  json.open("fields", "{");
  showCapability(func, capability, json);
  json.close("}}");
}

function writeInterrupt(func: PciFunction): void {
  const route = func.route;
  if (func.interruptPin === 0 && route === null) {
    json.nothing("interrupt");
    return;
  }
  json.open("interrupt", "{");
  if (func.interruptPin === 0) json.nothing("pin");
  else json.text("pin", PINS[func.interruptPin]);
  json.decimal("line", func.interruptLine);
  if (route !== null) {
    if (route.usesPin) {
      json.decimal("gsi", route.gsi);
      json.text("trigger", route.level ? "level" : "edge");
      json.text("polarity", route.activeLow ? "low" : "high");
    }
    json.text("source", route.usesPin ? ROUTE_SOURCES[route.source] : DELIVERIES[route.delivery]);
    json.text("delivery", DELIVERIES[route.delivery]);
  }
  json.close("}");
}

function writeFunction(report: Report, func: PciFunction): void {
  json.open("", "{");
  writeIdentity(report, func);
  json.beginList("bars");
  for (let i = 0; i < func.bars.length; i++) writeBar(func.bars[i]);
  json.endList();
  if (func.rom === null) json.nothing("rom");
  else writeRom(func.rom!);
  if (func.bridge === null) json.nothing("bridge");
  else writeBridge(func.bridge!);
  json.open("header", "{");
  showHeader(new View(func.config, 0, json), func.headerType);
  json.close("}");
  json.beginList("capabilities");
  for (let i = 0; i < func.capabilities.length; i++) writeCapability(func, func.capabilities[i]);
  json.endList();
  writeInterrupt(func);
  if (func.productData !== null) writeProductDataJson(json, func.productData!);
  json.close("}");
}

function writeRanges(kind: string, ranges: Range[]): void {
  for (let i = 0; i < ranges.length; i++) {
    json.open("", "{");
    json.text("kind", kind);
    json.hexadecimal("base", ranges[i].first);
    json.hexadecimal("limit", ranges[i].last);
    json.close("}");
  }
}

function path(name: string, node: Node | null): void {
  if (node !== null) json.text(name, node.path());
  else json.nothing(name);
}

function writeRoutingEntry(_report: Report, entry: RoutingEntry): void {
  json.open("", "{");
  path("bridge", entry.bridge);
  json.decimal("device", entry.device);
  json.text("pin", pinOf(entry));
  if (entry.route !== null) json.decimal("gsi", entry.route!.gsi);
  else json.nothing("gsi");
  path("link", entry.link);
  json.close("}");
}

function writeRoot(_report: Report, root: RootBus): void {
  json.open("", "{");
  json.decimal("segment", root.segment);
  json.decimal("bus", root.bus);
  json.text("source", root.firmware !== null ? "acpi" : "probe");
  path("path", root.firmware !== null ? root.firmware!.node : null);
  json.beginList("windows");
  const ranges = root.ranges;
  if (ranges !== null) {
    writeRanges("io", ranges.io);
    writeRanges("memory", ranges.memory);
  }
  json.endList();
  json.close("}");
}

function writeCheck(_report: Report, check: Check): void {
  json.open("", "{");
  writeFunctionAddress(json, "address", check.address);
  json.text("driver", check.driver);
  json.text("test", check.test);
  json.flag("passed", check.passed);
  json.text("detail", check.detail);
  json.close("}");
}

function writeOutcome(_report: Report, outcome: Outcome): void {
  json.open("", "{");
  json.text("rule", outcome.rule.id);
  writeFunctionAddress(json, "address", outcome.func.address);
  json.text("result", RESULTS[outcome.result]);
  json.text("message", outcome.message);
  json.close("}");
}

/** One element on each line, so that line-based tools can work on the document. */
function writeList<T>(report: Report, name: string, items: T[], write: (report: Report, item: T) => void): void {
  json.newline();
  json.beginList(name);
  for (let i = 0; i < items.length; i++) {
    json.newline();
    write(report, items[i]);
  }
  json.endList();
}

export function writeJson(report: Report): void {
  json.reset();
  json.open("", "{");
  json.decimal("schema", SCHEMA);
  writeList<PciFunction>(report, "functions", report.functions, writeFunction);
  writeList<RootBus>(report, "roots", report.machine.roots, writeRoot);
  const routes = report.machine.routes;
  if (routes !== null) writeList<RoutingEntry>(report, "routes", routes, writeRoutingEntry);
  writeList<Finding>(report, "findings", report.findings, (_report: Report, finding: Finding): void =>
    writeFinding(json, finding),
  );
  writeList<Check>(report, "selftest", report.machine.checks, writeCheck);
  if (report.outcomes !== null) writeList<Outcome>(report, "checks", report.outcomes!, writeOutcome);
  json.newline();
  json.open("stats", "{");
  json.decimal("configReads", accessCounts.reads);
  json.decimal("configWrites", accessCounts.writes);
  json.close("}}\n");
}
