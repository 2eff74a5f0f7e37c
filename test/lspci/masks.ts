// The fields that lspci 3.9 does not print, or prints wrongly, as masks in the style of the C headers they come from.

import { type Expected, hexText, RESERVED } from "./tally.ts";

/** A lone mask is a flag if it has one bit, else a number. Otherwise a list or a function gives the meaning. */
export type Mask =
  number | [mask: number, meaning: Expected[] | ((raw: number, dword: (offset: number) => number) => Expected)];
/** `offset` is that of an aligned dword, so the masks of a register at +2 are 16 bits higher than in its header. */
export type MaskRow = [offset: number, prefix: string, masks: Record<string, Mask>];

const hex = (mask = 0xffffffff): Mask => [mask, (raw) => hexText(raw)];
const plusOne = (mask: number): Mask => [mask, (raw) => raw + 1];
const quadword = (upper: number): Mask => [
  0xffffffff,
  (raw, dword) => hexText((BigInt(dword(upper)) << 32n) | BigInt(raw)),
];
/** Names for the bits from `mask` upwards. */
const run = (mask: number, names: string): Record<string, Mask> =>
  Object.fromEntries(names.split(/\s+/).map((name, index) => [name, mask * 2 ** index]));

const LATER_UNCORRECTABLE = run(
  0x00400000,
  `internal multicastBlocked atomicEgressBlocked prefixBlocked poisonedEgressBlocked dmwrEgressBlocked ideCheck
  misroutedIde pcrc translationEgressBlocked`,
);
const LATER_CORRECTABLE = { internal: 0x4000, headerLogOverflow: 0x8000 };
const PIO = {
  ...run(0x1, "configUnsupported configAbort configTimeout"),
  ...run(0x100, "ioUnsupported ioAbort ioTimeout"),
  ...run(0x10000, "memoryUnsupported memoryAbort memoryTimeout"),
};
const EQUALIZATION: MaskRow = [0x0c, "status.equalization", run(0x1, "complete phase1 phase2 phase3 requested")];
const L0P_LATENCIES = ["<1us", "<2us", "<4us", "<8us", "<16us", "<32us", "<64us", "unlimited"];
const HIGH_POWER = [250_000, 275_000, 300_000];
const WIDTHS = ["x1", "x2", "x4", "x8", "x16"];
/** As in Linux's pcix_bus_speed. lspci reads only three of the four bits. */
const PCI_X_CLOCKS = ["", " ECC", " PCI-X 266", " PCI-X 533"].flatMap((mode) => [
  mode ? RESERVED : "conventional",
  ...[66, 100, 133].map((clock) => `${clock}MHz${mode}`),
]);
const SCHEMES = ["fixed", "wrr32", "wrr64", "wrr128", "timedWrr128", "wrr256"];
const CHANNELS: MaskRow[] = [
  [0x04, "capabilities", { extendedChannels: 0x7 }],
  [0x08, "capabilities", { tableOffset: [0xff000000, (raw) => hexText(16 * raw)] }],
  [0x10, "channels.0", { maxTimeSlots: plusOne(0x7f0000) }],
  [0x20, "channels.1", { id: 0x07000000, arbitration: [0xe0000, SCHEMES] }],
];

// biome-ignore format: a table
const stream = (offset: number, prefix: string): MaskRow[] => [
  [offset, prefix, {
    "flags.enabled": 0x1, "flags.xt": 0x2, "flags.pcrc": 0x100, nonPostedAggregation: [0xc, [1, 2, 4, 8]],
    postedAggregation: [0x30, [1, 2, 4, 8]], completionAggregation: [0xc0, [1, 2, 4, 8]],
    encryptedHeaderBits: [0x3c00, ["none", "17:2", "25:2", "33:2", "41:2"]],
    algorithm: [0x7c000, ["AES-GCM-256"]], trafficClass: 0x380000, id: 0xff000000,
  }],
  [offset + 4, prefix, { state: [0xf, ["insecure", RESERVED, "secure"]], "flags.integrityCheckFailed": 0x80000000 }],
];

// biome-ignore format: a table
export const MASKS: Record<string, MaskRow[]> = {
  header: [
    [0x04, "status.features", { immediateReadiness: 0x10000 }],
    [0x28, "", { cisPointer: hex() }],
    [0x44, "", { legacyModeBase: hex() }],
  ],
  "Vital Product Data": [[0, "", { address: hex(0x7fff0000), transferFlag: 0x80000000 }], [4, "", { data: hex() }]],
  "CompactPCI Hot Swap": [
    [0, "", { programmingInterface: 0x300000 }],
    [0, "flags", { ...run(0x10000, "hidingArmed enumMasked pending ledOn"), extraction: 0x400000,
      insertion: 0x800000 }],
  ],
  "PCI-X": [
    [0, "secondaryCapabilities.flags", { "266MHz": 0x40000000, "533MHz": 0x80000000 }],
    [0, "secondaryStatus", { clock: [0x03c00000, PCI_X_CLOCKS] }],
  ],
  HyperTransport: [
    [0, "", { "command.device": 0x7c0000, index: 0xff0000, dmaMappings: 0xf0000,
      mapType: [0x6000000, ["40-bit", "64-bit"]] }],
    [4, "", { partitionMask: hex(), clumpingSupported: hex() }],
    [8, "", { clumpingEnabled: hex(), "retries.link0": 0xffff, "retries.link1": 0xffff0000 }],
    [0x10, "links.1.frequencies", run(0x1000000, "1400MHz 1600MHz 1800MHz 2000MHz 2200MHz 2400MHz 2600MHz vendor")],
  ],
  "Vendor-Specific": [
    [0x04, "", { vendorId: hex(0xffff), buses: hex() }],
    [0x08, "", { io: quadword(0x0c) }],
    [0x10, "", { memory: hex() }],
    [0x14, "", { prefetchable32: hex() }],
    [0x18, "", { prefetchable64: quadword(0x1c) }],
  ],
  "Standard Hot-Plug Controller": [[0, "", { dwordSelect: 0xff0000 }], [4, "", { data: hex() }]],
  "PCI Express": [
    [0x00, "", { flitMode: 0x80000000 }],
    [0x04, "deviceCapabilities.flags", { errCorSubclass: 0x10000, rxPayloadFixed: 0x20000, mixedPayloads: 0x20000000,
      teeIo: 0x40000000 }],
    [0x08, "deviceStatus.flags", { emergencyPowerReduction: 0x400000 }],
    [0x10, "linkControl.flags", { srisClocking: 0x1000, flitModeDisable: 0x2000 }],
    [0x10, "linkStatus", { speed: [0xf0000, ["unknown", "2.5GT/s", "5GT/s", "8GT/s", "16GT/s", "32GT/s", "64GT/s",
      "128GT/s"]] }],
    [0x18, "slotControl.flags", { autoPowerLimitDisable: 0x2000, inBandPresenceDisable: 0x4000 }],
    [0x24, "deviceCapabilities2.flags", { tphCompleter: 0x1000, extendedTphCompleter: 0x2000,
      dmwrCompleter: 0x10000000 }],
    [0x28, "deviceControl2.flags", { idoRequests: 0x100, idoCompletions: 0x200, emergencyPowerReduction: 0x800,
      endEndPrefixBlocking: 0x8000 }],
    [0x2c, "linkCapabilities2.speeds", run(0x2, "2.5GT/s 5GT/s 8GT/s 16GT/s 32GT/s 64GT/s 128GT/s")],
    [0x30, "", { "linkControl2.transmitMargin": 0x380, "linkControl2.compliancePreset": 0xf000,
      "linkStatus2.flags.flitMode": 0x4000000 }],
    [0x34, "slotCapabilities2.flags", { inBandPresenceDisable: 0x1 }],
  ],
  "Advanced Error Reporting": [
    [0x04, "uncorrectableStatus", LATER_UNCORRECTABLE],
    [0x08, "uncorrectableMask", LATER_UNCORRECTABLE],
    [0x0c, "uncorrectableSeverity", LATER_UNCORRECTABLE],
    [0x10, "correctableStatus", LATER_CORRECTABLE],
    [0x14, "correctableMask", LATER_CORRECTABLE],
  ],
  "Virtual Channel": CHANNELS,
  "Multi-Function Virtual Channel": CHANNELS,
  "Power Budgeting": [
    [0x04, "", { dataSelect: 0xff }],
    [0x08, "data", {
      powerMw: [0x3ff, (raw) => (raw >> 4 === 0xf ? HIGH_POWER[raw & 0xf] ?? RESERVED : (raw & 0xff) * 10 ** (3 - (raw >> 8)))],
      substate: 0x1c00, state: [0x6000, ["D0", "D1", "D2", "D3"]],
      type: [0x38000, ["pmeAux", "auxiliary", "idle", "sustained", "sustainedEmergency", "maximumEmergency", RESERVED,
        "maximum"]],
      rail: [0x1c0000, (raw) => ({ 0: "12V", 1: "3.3V", 2: "1.5V or 1.8V", 7: "thermal" })[raw] ?? RESERVED],
    }],
    [0x0c, "", { systemAllocated: 0x1 }],
  ],
  "Root Complex Event Collector Endpoint Association": [[4, "", { deviceMap: hex() }]],
  "Access Control Services": [
    [4, "capabilities", { "flags.enhanced": 0x80, egressVectorBits: [0xff00, (raw) => raw || 256] }],
    [4, "control.flags", run(0x800000, `ioBlocking downstreamMemoryBlocking downstreamMemoryRedirect
      upstreamMemoryBlocking upstreamMemoryRedirect unclaimedRedirect`)],
  ],
  "Address Translation Services": [[4, "capabilities.flags",
    run(0x20, "pageAligned globalInvalidate relaxedOrdering")]],
  "SR-IOV": [[4, "capabilities", { ariHierarchyPreserved: 0x2 }]],
  "Page Request Interface": [[4, "status", { pasidRequired: 0x80000000 }]],
  "TPH Requester": [
    [4, "capabilities", { "modes.noSteering": 0x1, tableSize: plusOne(0x07ff0000) }],
    [8, "control", { mode: [0x7, ["noSteering", "interruptVector", "deviceSpecific"]],
      requester: [0x300, ["off", "on", RESERVED, "extended"]] }],
  ],
  "Secondary PCI Express": [[8, "", { errorLanes: hex() }]],
  "Downstream Port Containment": [
    [0x0c, "pioStatus", PIO], [0x10, "pioMask", PIO], [0x14, "pioSeverity", PIO], [0x18, "pioSystemError", PIO],
    [0x1c, "pioException", PIO],
    ...[0, 1, 2, 3].map((index): MaskRow => [0x20 + 4 * index, "headerLog", { [`dword${index}`]: hex() }]),
  ],
  "Precision Time Measurement": [[4, "capabilities.flags", { enhanced: 0x8, delayAdaptation: 0x10 }]],
  "Designated Vendor-Specific": [
    [0x08, "", { structure: [0xffff, ["device", RESERVED, "function map", "port extensions", "port GPF", "device GPF",
      RESERVED, "Flex Bus port", "register locator", "multi-logical device"]] }],
    [0x08, "portStatus.flags", { powerManagementReady: 0x10000, viral: 0x40000000 }],
    [0x08, "flexBusCapabilities.flags", run(0x20000000, "flit256 pbrFlit")],
    [0x0c, "flexBusControl.flags", run(0x2000, "flit256 pbrFlit")],
    [0x0c, "flexBusStatus.flags", run(0x20000000, "flit256 pbrFlit")],
    [0x10, "cxlControl2.flags", run(0x1, "cachingDisabled writeBack reset resetClearsMemory")],
    [0x10, "cxlStatus2.flags", { cacheInvalid: 0x10000 }],
    [0x28, "nonCxlFunctions.7", { map: hex() }],
  ],
  "Data Link Feature": [
    [4, "capabilities", { "features.scaledFlowControl": 0x1, "features.immediateReadiness": 0x2,
      exchangeEnabled: 0x80000000 }],
    [8, "status", { "features.scaledFlowControl": 0x1, "features.immediateReadiness": 0x2, valid: 0x80000000 }],
  ],
  "Physical Layer 16 GT/s": [
    EQUALIZATION, [0x10, "", { parityErrorLanes: hex() }], [0x14, "", { firstRetimerErrorLanes: hex() }],
    [0x18, "", { secondRetimerErrorLanes: hex() }],
  ],
  "Lane Margining at the Receiver": [[4, "", { "capabilities.usesDriver": 0x1, "status.ready": 0x10000,
    "status.softwareReady": 0x20000 }]],
  "Physical Layer 32 GT/s": [
    [0x04, "capabilities.flags", run(0x1, "equalizationBypass noEqualization")],
    [0x04, "capabilities.modifiedTsModes", run(0x100, "express trainingSetMessages alternateProtocol")],
    [0x08, "control.flags", run(0x1, "equalizationBypassDisable noEqualizationDisable")],
    [0x08, "control", { modifiedTsMode: [0x700, ["express", "trainingSetMessages", "alternateProtocol"]] }],
    EQUALIZATION,
    [0x0c, "status", { enhancedLinkBehavior: 0xc0, "flags.modifiedTsReceived": 0x20 }],
    [0x0c, "status.flags", run(0x100, "precodingOn precodingRequested noEqualizationReceived")],
  ],
  "Physical Layer 64 GT/s": [EQUALIZATION, [0x0c, "status.flags",
    run(0x20, "precodingOn precodingRequested noEqualizationReceived")]],
  "Data Object Exchange": [[0x0c, "status", { error: 0x4 }]],
  "Device 3": [
    [0x04, "capabilities.flags", { ...run(0x1, "dmwrRouting tag14Completer tag14Requester l0p"), uioCompleter: 0x400,
      uioRequester: 0x800 }],
    [0x04, "capabilities", { portL0pExitLatency: [0x70, L0P_LATENCIES],
      retimerL0pExitLatency: [0x380, L0P_LATENCIES] }],
    [0x08, "control.flags", { ...run(0x1, "dmwrRequester dmwrEgressBlocking tag14Requester l0p"), uioRequester: 0x80,
      uioBoundaryDisable: 0x100 }],
    [0x08, "control", { targetWidth: [0x70, [...WIDTHS, RESERVED, RESERVED, "dynamic"]] }],
    [0x0c, "status", { initialWidth: [0x7, WIDTHS], segmentCaptured: 0x8, remoteL0p: 0x10 }],
  ],
  "Integrity and Data Encryption": [
    [0x04, "capabilities.flags", run(0x1, `link selective flowThrough partialHeaderEncryption aggregation pcrc
      keyManagement configRequests`)],
    [0x04, "capabilities", {
      algorithm: [0x1f00, ["AES-GCM-256"]], linkStreams: plusOne(0xe000), selectiveStreams: plusOne(0xff0000),
      "flags.teeLimited": 0x1000000, "flags.xt": 0x2000000,
    }],
    [0x08, "control", { flowThrough: 0x4 }],
    ...stream(0x0c, "linkStreams.0"),
    ...stream(0x18, "selectiveStreams.0"),
    [0x18, "selectiveStreams.0.flags", { configRequests: 0x200, default: 0x400000, teeLimited: 0x800000 }],
    [0x20, "selectiveStreams.0", { requesterLimit: hex(0xffff00) }],
    [0x24, "selectiveStreams.0", { requestersValid: 0x1, requesterBase: hex(0xffff00), segment: 0xff000000 }],
    [0x28, "selectiveStreams.0.ranges.0", {
      valid: 0x1, base: [0xfff00, (raw, dword) => hexText(BigInt(dword(0x30)) * 2n ** 32n + BigInt(raw * 2 ** 20))],
      limit: [0xfff00000, (raw, dword) => hexText(BigInt(dword(0x2c)) * 2n ** 32n + BigInt((raw + 1) * 2 ** 20 - 1))],
    }],
  ],
};
