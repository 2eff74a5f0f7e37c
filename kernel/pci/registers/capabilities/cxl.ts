// Compute Express Link's structures, which are designated vendor-specific capabilities (extended ID 0x23).

import { RO, RO_STATE, RW, RW_ANY, RW1CS, TRIGGER } from "../attributes";
import { aligned, choice, decimal, Field, flag, flags, hexadecimal, powerOfTwo, RESERVED } from "../field";
import { decimalRegister, hexRegister, Register } from "../register";
import { View } from "../view";
import { megabyteBase, megabyteLimit } from "./units";

export const CXL_VENDOR: u32 = 0x1e98;

enum Structure {
  Device = 0,
  FunctionMap = 2,
  Port = 3,
  PortFlush = 4,
  DeviceFlush = 5,
  FlexBus = 7,
  RegisterLocator = 8,
  MultiLogical = 9,
}

// biome-ignore format: a table
const STRUCTURE = choice("structure", 0, 15, [
  "device", "", "function map", "port extensions", "port GPF", "device GPF", "", "Flex Bus port", "register locator",
  "multi-logical device", "test",
]);
const SHORTEST: u32 = 0x10;

const PROTOCOLS: Field[] = [flag("cache", 0), flag("io", 1).is(RO_STATE), flag("memory", 2)];
const OFFERED_PROTOCOLS: Field[] = [flag("cache", 0), flag("io", 1), flag("memory", 2)];
const VIRAL = flag("viral", 14);

const CACHE_UNITS: StaticArray<u32> = [0, 0x10000, 0x100000];

/** A unit in the low four bits, and a count in the upper byte. 0 if the size is not reported. */
function cacheBytes(raw: u64): u64 {
  const unit = i32(raw & 0xf);
  return unit < CACHE_UNITS.length ? (raw >> 8) * CACHE_UNITS[unit] : RESERVED;
}

const DEVICE_LENGTH: u32 = 0x38;
const DEVICE: Register[] = [
  new Register("cxlCapabilities", 0x0a, 16, RO, [
    decimal("ranges", 4, 5),
    flags(OFFERED_PROTOCOLS.concat([flag("memoryHardwareInit", 3), VIRAL])),
  ]),
  new Register("cxlControl", 0x0c, 16, RW_ANY, [
    decimal("snoopFilterCoverage", 3, 7),
    decimal("snoopFilterGranularity", 8, 10),
    flags(PROTOCOLS.concat([flag("cleanEviction", 11), VIRAL])),
  ]),
  new Register("cxlStatus", 0x0e, 16, RW1CS, [flags([VIRAL])]),
  new Register("cxlControl2", 0x10, 16, RW, [
    flags([
      flag("cachingDisabled", 0),
      flag("writeBack", 1).is(TRIGGER),
      flag("reset", 2).is(TRIGGER),
      flag("resetClearsMemory", 3),
    ]),
  ]),
  new Register("cxlStatus2", 0x12, 16, RO_STATE, [
    flags([flag("cacheInvalid", 0), flag("resetComplete", 1), flag("resetError", 2), flag("powerManagementReady", 15)]),
  ]),
  new Register("cxlCapabilities2", 0x16, 16, RO, [decimal("cacheBytes", 0, 15, cacheBytes)]),
];

// The size and the base of a range each have their upper half first, and only bits 31:28 in the lower one.
const INTERLEAVES: StaticArray<u32> = [0, 256, 4096, 512, 1024, 2048, 8192, 16384];
const RANGE = new Register("range", 0x1c, 32, RO, [
  flag("valid", 0).is(RO_STATE),
  flag("active", 1).is(RO_STATE),
  choice("media", 2, 4, ["volatile", "nonVolatile", "cdat"]),
  choice("class", 5, 7, ["memory", "storage", "cdat"]),
  decimal(
    "interleaveBytes",
    8,
    12,
    (raw: u64): u64 => (raw < u64(INTERLEAVES.length) ? INTERLEAVES[i32(raw)] : RESERVED),
  ),
  decimal("timeoutSeconds", 13, 15, (raw: u64): u64 => (raw <= 4 ? powerOfTwo(2 * raw) : RESERVED)),
]);
const RANGE_SIZE = new Register("size", 0x18, 64, RO, [
  hexadecimal("sizeUpper", 0, 31),
  hexadecimal("sizeLower", 60, 63),
]);
const RANGE_BASE = new Register("base", 0x20, 64, RW, [
  hexadecimal("baseUpper", 0, 31),
  hexadecimal("baseLower", 60, 63),
]);
const RANGE_STRIDE: u32 = 0x10;

function showHalves(view: View, register: Register, shift: u32): void {
  view.mention(register, shift);
  view.sink.hexadecimal(register.name, rotl<u64>(view.read(register, shift), 32) & ~u64(0xfffffff));
}

function showDevice(view: View): void {
  view.nestAll(DEVICE);
  view.sink.beginList("ranges");
  for (let i: u32 = 0; i < 2 && view.has(RANGE_BASE, i * RANGE_STRIDE); i++) {
    view.sink.beginEntry("ranges", i);
    showHalves(view, RANGE_BASE, i * RANGE_STRIDE);
    showHalves(view, RANGE_SIZE, i * RANGE_STRIDE);
    view.show(RANGE, i * RANGE_STRIDE);
    view.sink.endEntry();
  }
  view.sink.endList();
}

/** A bit for each function that is not a CXL one. */
const FUNCTION_MAP: Register[] = [hexRegister("map", 0x0c, 32, RO)];
const FUNCTION_MAP_DWORDS: u32 = 8;

const PORT_LENGTH: u32 = 0x28;
const PORT: Register[] = [
  new Register("portStatus", 0x0a, 16, RO_STATE, [
    flags([flag("powerManagementReady", 0), flag("viral", 14).is(RW1CS)]),
  ]),
  new Register("portControl", 0x0c, 16, RW, [
    flags([
      flag("unmaskBusReset", 0),
      flag("unmaskLinkDisable", 1),
      flag("alternateMemory", 2),
      flag("alternateBusMaster", 3),
      VIRAL,
    ]),
  ]),
  new Register("alternateBuses", 0x0e, 16, RW, [decimal("base", 0, 7), decimal("limit", 8, 15)]),
  new Register("alternateMemory", 0x10, 32, RW, [
    hexadecimal("base", 4, 15, megabyteBase),
    hexadecimal("limit", 20, 31, megabyteLimit),
  ]),
];

/** Four bits of value, and from bit 8 on a power of ten. */
function microseconds(raw: u64): u64 {
  return raw >> 8 < 8 ? (raw & 0xf) * u64(10) ** (raw >> 8) : RESERVED;
}

// Global Persistent Flush.
const PORT_FLUSH = new Register("flushTimeouts", 0x0c, 32, RW, [
  decimal("phase1Us", 0, 11, microseconds),
  decimal("phase2Us", 16, 27, microseconds),
]);
const DEVICE_FLUSH: Register[] = [
  new Register("flushDuration", 0x0a, 16, RO, [decimal("phase2DurationUs", 0, 11, microseconds)]),
  new Register("flushPower", 0x0c, 32, RO, [decimal("phase2PowerMw", 0, 31)]),
];

const MODES: Field[] = [flag("flit68", 5), flag("multiLogical", 6), flag("flit256", 13), flag("pbrFlit", 14)];
const LINK_MODES = MODES.concat([flag("syncHeaderBypass", 3), flag("driftBuffer", 4)]);
const FLEX_BUS: Register[] = [
  new Register("flexBusCapabilities", 0x0a, 16, RO, [flags(OFFERED_PROTOCOLS.concat(MODES))]),
  new Register("flexBusControl", 0x0c, 16, RW_ANY, [
    flags(PROTOCOLS.concat(LINK_MODES).concat([flag("restrictedDevice", 7), flag("retimer1", 8), flag("retimer2", 9)])),
  ]),
  new Register("flexBusStatus", 0x0e, 16, RO_STATE, [flags(PROTOCOLS.concat(LINK_MODES))]),
];
const TRAINING_DATA = new Register("flexBusTraining", 0x10, 32, RO_STATE, [hexadecimal("modifiedTsData", 0, 23)]);

const BLOCK_SIZE: u32 = 8;
const BLOCK: Register[] = [
  new Register("block", 0x0c, 64, RO, [
    choice("type", 8, 15, blockTypes()),
    decimal("bar", 0, 2),
    aligned("offset", 16, 63),
  ]),
];

function blockTypes(): string[] {
  const names = ["empty", "component", "barVirtualization", "device", "performanceMonitor"];
  while (names.length < 0xff) names.push("");
  return names.concat(["vendor"]);
}

const LOGICAL_DEVICES = decimalRegister("logicalDevices", 0x0a, 16, RO);

export function showCxl(view: View, id: u32, revision: u32, length: u32): void {
  if (!view.applies(length >= SHORTEST)) return;
  view.field(STRUCTURE, id);
  // Revision 0 of the device's structure is that of CXL 1.1.
  if (view.applies(id === Structure.Device && revision > 0 && length >= DEVICE_LENGTH)) showDevice(view);
  if (view.applies(id === Structure.FunctionMap))
    view.list("nonCxlFunctions", FUNCTION_MAP, min((length - FUNCTION_MAP[0].offset) / 4, FUNCTION_MAP_DWORDS), 4);
  if (view.applies(id === Structure.Port && length >= PORT_LENGTH)) view.nestAll(PORT);
  if (view.applies(id === Structure.PortFlush)) view.nest(PORT_FLUSH);
  if (view.applies(id === Structure.DeviceFlush)) view.showAll(DEVICE_FLUSH);
  if (view.applies(id === Structure.FlexBus)) view.nestAll(FLEX_BUS);
  if (view.applies(id === Structure.FlexBus && revision > 0 && length > TRAINING_DATA.offset)) view.show(TRAINING_DATA);
  if (view.applies(id === Structure.RegisterLocator))
    view.list("blocks", BLOCK, (length - BLOCK[0].offset) / BLOCK_SIZE, BLOCK_SIZE);
  if (view.applies(id === Structure.MultiLogical)) view.show(LOGICAL_DEVICES);
}
