// Which registers each type of header has. BARs are left to scan/bars.ts, since their bits depend on their size.

import { RO, RW, RW_ANY } from "./attributes";
import { megabyteBase, megabyteLimit } from "./capabilities/units";
import { aligned, Conversion, choice, decimal, flag, hexadecimal } from "./field";
import {
  BIST,
  BRIDGE_CONTROL,
  CARDBUS_CONTROL,
  CARDBUS_SECONDARY_STATUS,
  CLASS_OFFSET,
  COMMAND,
  HEADER_TYPE_OFFSET,
  HeaderType,
  ID_OFFSET,
  INTERRUPT_LINE_OFFSET,
  MULTIFUNCTION,
  SECONDARY_STATUS,
  STATUS,
} from "./header";
import { Register } from "./register";
import { View } from "./view";

const IDENTITY: Register[] = [
  new Register("id", ID_OFFSET, 32, RO, [hexadecimal("vendorId", 0, 15), hexadecimal("deviceId", 16, 31)]),
  new Register("class", CLASS_OFFSET, 32, RO, [hexadecimal("revision", 0, 7), hexadecimal("classCode", 8, 31)]),
  new Register("header", HEADER_TYPE_OFFSET, 8, RO, [decimal("type", 0, 6), flag("multifunction", ctz(MULTIFUNCTION))]),
];

export const LATENCY_TIMER = decimal("latencyTimer", 8, 15);
export const TIMING = new Register("timing", 0x0c, 16, RW, [
  decimal("cacheLineBytes", 0, 7, (dwords: u64): u64 => dwords * 4),
  LATENCY_TIMER,
]);

const INTERRUPT = new Register("interrupt", INTERRUPT_LINE_OFFSET, 16, RO, [
  decimal("line", 0, 7).is(RW_ANY),
  choice("pin", 8, 15, ["none", "A", "B", "C", "D"]),
]);

/** At a device's offset. A CardBus bridge has it elsewhere, and a PCI-to-PCI bridge has it in a capability. */
const SUBSYSTEM = new Register("subsystem", 0x2c, 32, RO, [hexadecimal("vendorId", 0, 15), hexadecimal("id", 16, 31)]);
const CARDBUS_SUBSYSTEM: u32 = 0x40;
const CAPABILITIES = new Register("capabilities", 0x34, 8, RO, [hexadecimal("pointer", 0, 7)]);

function quarterMicroseconds(raw: u64): u64 {
  return raw * 250;
}

const DEVICE_REGISTERS: Register[] = [
  new Register("cardBus", 0x28, 32, RO, [hexadecimal("cisPointer", 0, 31)]),
  new Register("arbitration", 0x3e, 16, RO, [
    decimal("minGrantNs", 0, 7, quarterMicroseconds),
    decimal("maxLatencyNs", 8, 15, quarterMicroseconds),
  ]),
];

const BUS = new Register("bus", 0x18, 32, RW, [
  decimal("primary", 0, 7),
  decimal("secondary", 8, 15),
  decimal("subordinate", 16, 23),
]);
export const SECONDARY_TIMING = new Register("secondaryTiming", 0x1b, 8, RW, [decimal("secondaryLatencyTimer", 0, 7)]);

/** A base and a limit. Each has address bits above four that tell how wide addresses are. */
function window(name: string, offset: u32, half: u32, widths: string[], base: Conversion, limit: Conversion): Register {
  return new Register(name, offset, 2 * half, RW_ANY, [
    choice("baseWidth", 0, 3, widths).is(RO),
    hexadecimal("base", 4, half - 1, base),
    choice("limitWidth", half, half + 3, widths).is(RO),
    hexadecimal("limit", half + 4, 2 * half - 1, limit),
  ]);
}

const pageBase = (raw: u64): u64 => raw << 12;
const pageLimit = (raw: u64): u64 => (raw << 12) | 0xfff;

const IO_WINDOW = window("ioWindow", 0x1c, 8, ["16-bit", "32-bit"], pageBase, pageLimit);
const MEMORY_WINDOW = window("memoryWindow", 0x20, 16, ["32-bit"], megabyteBase, megabyteLimit);
const PREFETCHABLE_WINDOW = window("prefetchableWindow", 0x24, 16, ["32-bit", "64-bit"], megabyteBase, megabyteLimit);
const WIDE = flag("wide", 0);

function upperHalves(name: string, offset: u32, half: u32): Register {
  const fields = [hexadecimal("baseUpper", 0, half - 1), hexadecimal("limitUpper", half, 2 * half - 1)];
  return new Register(name, offset, 2 * half, RW_ANY, fields);
}

const IO_UPPER = upperHalves(IO_WINDOW.name, 0x30, 16);
const PREFETCHABLE_UPPER = upperHalves(PREFETCHABLE_WINDOW.name, 0x28, 32);

function cardBusWindow(name: string, offset: u32, low: u32): Register {
  const limit = hexadecimal("limit", 32 + low, 63, low === 12 ? pageLimit : (raw: u64): u64 => (raw << 2) | 3);
  return new Register(name, offset, 64, RW_ANY, [aligned("base", low, 31), limit]);
}

const CARDBUS_REGISTERS: Register[] = [
  new Register(CAPABILITIES.name, 0x14, 8, RO, CAPABILITIES.fields),
  cardBusWindow("memoryWindow0", 0x1c, 12),
  cardBusWindow("memoryWindow1", 0x24, 12),
  cardBusWindow("ioWindow0", 0x2c, 2),
  cardBusWindow("ioWindow1", 0x34, 2),
  new Register(SUBSYSTEM.name, CARDBUS_SUBSYSTEM, 32, RO, SUBSYSTEM.fields),
];
export const CARDBUS_LEGACY_MODE = new Register("legacyMode", 0x44, 32, RW_ANY, [hexadecimal("legacyModeBase", 0, 31)]);

function showDevice(view: View): void {
  view.mention(SUBSYSTEM);
  view.mention(CAPABILITIES);
  view.showAll(DEVICE_REGISTERS);
}

function showBridge(view: View): void {
  view.mention(BUS);
  view.show(SECONDARY_TIMING);
  view.mention(IO_WINDOW);
  view.nest(SECONDARY_STATUS);
  view.mention(MEMORY_WINDOW);
  view.mention(PREFETCHABLE_WINDOW);
  if (view.applies(WIDE.isSet(view.read(PREFETCHABLE_WINDOW)))) view.mention(PREFETCHABLE_UPPER);
  if (view.applies(WIDE.isSet(view.read(IO_WINDOW)))) view.mention(IO_UPPER);
  view.mention(CAPABILITIES);
  view.nest(BRIDGE_CONTROL);
}

function showCardBus(view: View): void {
  view.mention(BUS);
  view.show(SECONDARY_TIMING);
  view.nest(CARDBUS_SECONDARY_STATUS);
  view.mentionAll(CARDBUS_REGISTERS);
  view.nest(CARDBUS_CONTROL);
  view.show(CARDBUS_LEGACY_MODE);
}

export function showHeader(view: View, type: u32): void {
  view.mentionAll(IDENTITY);
  view.nest(COMMAND);
  view.nest(STATUS);
  view.show(TIMING);
  view.nest(BIST);
  if (view.applies(type <= u32(HeaderType.CardBus))) view.mention(INTERRUPT);
  if (view.applies(type === HeaderType.Device)) showDevice(view);
  if (view.applies(type === HeaderType.Bridge)) showBridge(view);
  if (view.applies(type === HeaderType.CardBus)) showCardBus(view);
}
