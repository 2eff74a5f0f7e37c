// HyperTransport (ID 0x08): one ID for many structures, told apart by the top bits of the command register.

import { ANY, Attributes, FieldAccess, RO, RO_STATE, RW, RW_ANY, RW1CS, TRIGGER } from "../attributes";
import { aligned, choice, decimal, flag, flags, hexadecimal, set } from "../field";
import { decimalRegister, hexRegister, Register } from "../register";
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

// biome-ignore format: one row for each value of the top three bits
const TYPE_FIELD = choice("type", 3, 7, [
  "", "", "", "",
  "", "", "", "",
  "switch", "", "", "",
  "", "", "", "",
  "interruptDiscovery", "revision", "unitIdClumping", "extendedConfig",
  "addressMapping", "msiMapping", "directRoute", "vcSet",
  "retryMode", "x86", "generation3", "",
  "powerManagement",
]);
const TYPE = new Register("type", 0x03, 8, RO, [TYPE_FIELD]);
/** The two interfaces have a type of only three bits. */
const INTERFACE_TYPE = new Register("type", 0x03, 8, RO, [choice("type", 5, 7, ["slave", "host"])]);

const REVISION = new Register("revision", 0, 8, RO, [decimal("majorRevision", 5, 7), decimal("minorRevision", 0, 4)]);
/** Revision 1.02 added the registers behind the revision's own. */
const FULL_REVISION: u64 = 0x22;

/** Firmware sets it for the board at hand, and it lasts, like what a PCI Express link has trained to. */
const TRAINED = new Attributes(FieldAccess.ReadWrite, false, ANY, true);

const WIDTHS: string[] = ["8-bit", "16-bit", "", "32-bit", "2-bit", "4-bit", "", "not connected"];
// biome-ignore format: a table
const FREQUENCIES: string[] = [
  "200MHz", "300MHz", "400MHz", "500MHz", "600MHz", "800MHz", "1000MHz", "1200MHz",
  "1400MHz", "1600MHz", "1800MHz", "2000MHz", "2200MHz", "2400MHz", "2600MHz", "vendor",
];

const LINK = new Register("link", 0x04, 32, RW_ANY, [
  choice("maxWidthIn", 16, 18, WIDTHS).is(RO),
  choice("maxWidthOut", 20, 22, WIDTHS).is(RO),
  choice("widthIn", 24, 26, WIDTHS).is(TRAINED),
  choice("widthOut", 28, 30, WIDTHS).is(TRAINED),
  flags([flag("in", 19), flag("out", 23)], "dwordFlowSupported")
    .is(RO)
    .namingMembers(),
  flags([flag("in", 27), flag("out", 31)], "dwordFlowEnabled").namingMembers(),
  hexadecimal("crcErrorLanes", 8, 11).is(RW1CS),
  flags([
    flag("crcFlood", 1),
    flag("crcStartTest", 2).is(TRIGGER),
    flag("crcForceError", 3),
    flag("failed", 4).is(RW1CS),
    flag("initialized", 5).is(RO_STATE),
    flag("endOfChain", 6),
    flag("transmitterOff", 7),
    flag("isochronous", 12),
    flag("ldtStopTristate", 13),
    flag("extendedControlTime", 14),
    flag("address64", 15),
  ]),
]);
/** Shares its dword with the revision, or with the slave's features. */
const LINK_FREQUENCY = new Register("frequency", 0, 32, RO, [
  choice("frequency", 8, 11, FREQUENCIES).is(TRAINED),
  set("frequencies", 16, FREQUENCIES),
  set("errors", 12, ["protocol", "overflow", "endOfChain", "controlTimeout"]).is(RW1CS).namingMembers(),
]);

const FEATURES: string[] = ["isochronous", "ldtStop", "crcTest", "extendedControlTime", "address64", "noUnitIdReorder"];
const HAS_EXTENDED_REGISTERS = flag("extendedRegisters", 8);
const SLAVE_FEATURES = new Register("features", 0x10, 8, RO, [set("features", 0, FEATURES)]);
const HOST_FEATURES = new Register("features", 0x0c, 16, RO, [
  set("features", 0, FEATURES.concat(["", "", HAS_EXTENDED_REGISTERS.name, "upstreamConfig"])),
]);

const ERRORS: string[] = ["protocol", "overflow", "endOfChain", "response", "crc", "serr"];
/** At the host's offsets. The slave has them a dword later. */
const EXTENDED_REGISTERS: Register[] = [
  new Register("errorControl", 0x12, 16, RW_ANY, [
    set("flood", 0, ERRORS.slice(0, 2)).namingMembers(),
    set("fatal", 2, ERRORS).namingMembers(),
    set("nonFatal", 10, ERRORS).namingMembers(),
    flags([flag("chainFailed", 8).is(RO_STATE), flag("responseError", 9).is(RW1CS)]),
  ]),
  new Register("memoryUpper", 0x14, 16, RW, [hexadecimal("base", 0, 7), hexadecimal("limit", 8, 15)]),
];
const SLAVE_BUS = decimalRegister("bus", 0x1a, 8, RW);

const DROP = flag("dropOnUninitialized", 12);
const SLAVE_COMMAND = new Register("command", 0x02, 16, RW, [
  decimal("baseUnitId", 0, 4),
  decimal("unitCount", 5, 9).is(RO),
  flags([flag("masterHost", 10).is(RO_STATE), flag("defaultDirection", 11), DROP]),
]);
const HOST_COMMAND = new Register("command", 0x02, 16, RW, [
  decimal("device", 2, 6),
  flags([
    flag("warmReset", 0).is(RW.resetTo(1)),
    flag("doubleEnded", 1),
    flag("chainSide", 7).is(RO_STATE),
    flag("hostHide", 8),
    flag("actAsSlave", 10),
    flag("endOfChainError", 11).is(RW1CS),
    DROP,
  ]),
]);

/** Each link has a dword before the revision's, and one from there on. Returns whether the later registers exist. */
function showInterface(view: View, command: Register, links: u32): bool {
  const revision = LINK.offset + 4 * links;
  const isFull = view.applies(view.read(REVISION, revision) >= FULL_REVISION);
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
  if (view.applies(HAS_EXTENDED_REGISTERS.isSet(view.read(HOST_FEATURES)))) view.nestAll(EXTENDED_REGISTERS);
}

const FIXED_ADDRESS = flag("fixed", 1).is(RO);
const MSI_MAPPING = new Register("mapping", 0x02, 8, RW_ANY, [flag("enabled", 0), FIXED_ADDRESS]);
const MSI_ADDRESS = new Register("address", 0x04, 64, RW_ANY, [aligned("address", 20, 63)]);

const SWITCH_PARTITION = hexRegister("partitionMask", 0x04, 32, RO);
const INTERRUPT_INDEX = decimalRegister("index", 0x02, 8, RW_ANY);
const CLUMPING: Register[] = [
  hexRegister("clumpingSupported", 0x04, 32, RO),
  hexRegister("clumpingEnabled", 0x08, 32, RW),
];
const ADDRESS_MAPPING = new Register("mapping", 0x02, 16, RO, [
  decimal("dmaMappings", 0, 3),
  choice("mapType", 9, 10, ["40-bit", "64-bit"]),
]);
const RETRY_COUNTS = new Register("retries", 0x08, 32, RW_ANY, [decimal("link0", 0, 15), decimal("link1", 16, 31)]);

export function showHyperTransport(view: View): void {
  const type: Type = TYPE_FIELD.raw(view.read(TYPE));
  view.show(view.applies(type >= Type.Switch) ? TYPE : INTERFACE_TYPE);
  if (view.applies(type < Type.Host)) showSlave(view);
  if (view.applies(type >= Type.Host && type < Type.Switch)) showHost(view);
  if (view.applies(type === Type.Switch)) view.show(SWITCH_PARTITION);
  if (view.applies(type === Type.InterruptDiscovery)) view.show(INTERRUPT_INDEX);
  if (view.applies(type === Type.Revision)) view.show(REVISION, 0x02);
  if (view.applies(type === Type.Clumping)) view.showAll(CLUMPING);
  if (view.applies(type === Type.AddressMapping)) view.show(ADDRESS_MAPPING);
  if (view.applies(type === Type.RetryMode)) view.nest(RETRY_COUNTS);
  if (view.applies(type === Type.MsiMapping)) {
    view.show(MSI_MAPPING);
    if (view.applies(!FIXED_ADDRESS.isSet(view.read(MSI_MAPPING)))) view.show(MSI_ADDRESS);
  }
}
