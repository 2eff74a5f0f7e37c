// HyperTransport (ID 0x08): one ID for many structures, told apart by the top bits of the command register.

import {
  aligned,
  choice,
  decimal,
  decimalRegister,
  flag,
  flags,
  hexadecimal,
  hexRegister,
  Register,
  set,
} from "../register";
import { View } from "../view";

enum Type {
  Slave = 0x00,
  Host = 0x04,
  Switch = 0x08,
  InterruptDiscovery = 0x10,
  Revision = 0x11,
  Clumping = 0x12,
  AddressMapping = 0x14,
  MsiMapping = 0x15,
  RetryMode = 0x18,
}

// biome-ignore format: the two interfaces have a type of three bits, so each takes four values
const TYPE_FIELD = choice("type", 3, 7, [
  "slave", "slave", "slave", "slave",
  "host", "host", "host", "host",
  "switch", "", "", "",
  "", "", "", "",
  "interruptDiscovery", "revision", "unitIdClumping", "extendedConfig",
  "addressMapping", "msiMapping", "directRoute", "vcSet",
  "retryMode", "x86", "generation3", "",
  "powerManagement",
]);
const TYPE = new Register("type", 0x03, 8, [TYPE_FIELD]);

const REVISION = new Register("revision", 0, 8, [decimal("majorRevision", 5, 7), decimal("minorRevision", 0, 4)]);
/** Revision 1.02 added the registers behind the revision's own. */
const FULL_REVISION: u64 = 0x22;

const WIDTHS: string[] = ["8-bit", "16-bit", "", "32-bit", "2-bit", "4-bit", "", "not connected"];
// biome-ignore format: a table
const FREQUENCIES: string[] = [
  "200MHz", "300MHz", "400MHz", "500MHz", "600MHz", "800MHz", "1000MHz", "1200MHz",
  "1400MHz", "1600MHz", "1800MHz", "2000MHz", "2200MHz", "2400MHz", "2600MHz", "vendor",
];

// biome-ignore format: one row for each four bits
const LINK_FLAGS: string[] = [
  "", "crcFlood", "crcStartTest", "crcForceError",
  "failed", "initialized", "endOfChain", "transmitterOff",
  "", "", "", "",
  "isochronous", "ldtStopTristate", "extendedControlTime", "address64",
];
const LINK = new Register("link", 0x04, 32, [
  choice("maxWidthIn", 16, 18, WIDTHS),
  choice("maxWidthOut", 20, 22, WIDTHS),
  choice("widthIn", 24, 26, WIDTHS),
  choice("widthOut", 28, 30, WIDTHS),
  flags([flag("in", 19), flag("out", 23)], "dwordFlowSupported"),
  flags([flag("in", 27), flag("out", 31)], "dwordFlowEnabled"),
  hexadecimal("crcErrorLanes", 8, 11),
  set("flags", 0, LINK_FLAGS),
]);
/** Shares its dword with the revision, or with the slave's features. */
const LINK_FREQUENCY = new Register("frequency", 0, 32, [
  choice("frequency", 8, 11, FREQUENCIES),
  set("frequencies", 16, FREQUENCIES),
  set("errors", 12, ["protocol", "overflow", "endOfChain", "controlTimeout"]),
]);

const FEATURES: string[] = ["isochronous", "ldtStop", "crcTest", "extendedControlTime", "address64", "noUnitIdReorder"];
const HAS_EXTENDED_REGISTERS = flag("extendedRegisters", 8);
const SLAVE_FEATURES = new Register("features", 0x10, 8, [set("features", 0, FEATURES)]);
const HOST_FEATURES = new Register("features", 0x0c, 16, [
  set("features", 0, FEATURES.concat(["", "", HAS_EXTENDED_REGISTERS.name, "upstreamConfig"])),
]);

const ERRORS: string[] = ["protocol", "overflow", "endOfChain", "response", "crc", "serr"];
/** At the host's offsets. The slave has them a dword later. */
const EXTENDED_REGISTERS: Register[] = [
  new Register("errorControl", 0x12, 16, [
    set("flood", 0, ERRORS.slice(0, 2)),
    set("fatal", 2, ERRORS),
    set("nonFatal", 10, ERRORS),
    set("flags", 8, ["chainFailed", "responseError"]),
  ]),
  new Register("memoryUpper", 0x14, 16, [hexadecimal("base", 0, 7), hexadecimal("limit", 8, 15)]),
];
const SLAVE_BUS = decimalRegister("bus", 0x1a, 8);

const DROP = flag("dropOnUninitialized", 12);
const SLAVE_COMMAND = new Register("command", 0x02, 16, [
  decimal("baseUnitId", 0, 4),
  decimal("unitCount", 5, 9),
  flags([flag("masterHost", 10), flag("defaultDirection", 11), DROP]),
]);
const HOST_COMMAND = new Register("command", 0x02, 16, [
  decimal("device", 2, 6),
  flags([
    flag("warmReset", 0),
    flag("doubleEnded", 1),
    flag("chainSide", 7),
    flag("hostHide", 8),
    flag("actAsSlave", 10),
    flag("endOfChainError", 11),
    DROP,
  ]),
]);

/** Each link has a dword before the revision's, and one from there on. Returns whether the later registers exist. */
function showInterface(view: View, command: Register, links: u32): bool {
  const revision = LINK.offset + 4 * links;
  const isFull = view.read(REVISION, revision) >= FULL_REVISION;
  view.nest(command);
  view.show(REVISION, revision);
  view.sink.beginList("links");
  for (let i: u32 = 0; i < links; i++) {
    view.sink.beginEntry("links", i);
    view.show(LINK, 4 * i);
    if (isFull) view.show(LINK_FREQUENCY, revision + 4 * i);
    view.sink.endEntry();
  }
  view.sink.endList();
  return isFull;
}

function showSlave(view: View): void {
  if (!showInterface(view, SLAVE_COMMAND, 2)) return;
  view.show(SLAVE_FEATURES);
  view.nestAll(EXTENDED_REGISTERS, 4);
  view.show(SLAVE_BUS);
}

function showHost(view: View): void {
  if (!showInterface(view, HOST_COMMAND, 1)) return;
  view.show(HOST_FEATURES);
  if (HAS_EXTENDED_REGISTERS.isSet(view.read(HOST_FEATURES))) view.nestAll(EXTENDED_REGISTERS);
}

const FIXED_ADDRESS = flag("fixed", 1);
const MSI_MAPPING = new Register("mapping", 0x02, 8, [flag("enabled", 0), FIXED_ADDRESS]);
const MSI_ADDRESS = new Register("address", 0x04, 64, [aligned("address", 20, 63)]);

const SWITCH_PARTITION = hexRegister("partitionMask", 0x04, 32);
const INTERRUPT_INDEX = decimalRegister("index", 0x02, 8);
const CLUMPING: Register[] = [hexRegister("clumpingSupported", 0x04, 32), hexRegister("clumpingEnabled", 0x08, 32)];
const ADDRESS_MAPPING = new Register("mapping", 0x02, 16, [
  decimal("dmaMappings", 0, 3),
  choice("mapType", 9, 10, ["40-bit", "64-bit"]),
]);
const RETRY_COUNTS = new Register("retries", 0x08, 32, [decimal("link0", 0, 15), decimal("link1", 16, 31)]);

export function showHyperTransport(view: View): void {
  const type: Type = TYPE_FIELD.raw(view.read(TYPE));
  view.show(TYPE);
  if (type < Type.Host) showSlave(view);
  else if (type < Type.Switch) showHost(view);
  else if (type === Type.Switch) view.show(SWITCH_PARTITION);
  else if (type === Type.InterruptDiscovery) view.show(INTERRUPT_INDEX);
  else if (type === Type.Revision) view.show(REVISION, 0x02);
  else if (type === Type.Clumping) view.showAll(CLUMPING);
  else if (type === Type.AddressMapping) view.show(ADDRESS_MAPPING);
  else if (type === Type.RetryMode) view.nest(RETRY_COUNTS);
  else if (type === Type.MsiMapping) {
    view.show(MSI_MAPPING);
    if (!FIXED_ADDRESS.isSet(view.read(MSI_MAPPING))) view.show(MSI_ADDRESS);
  }
}
