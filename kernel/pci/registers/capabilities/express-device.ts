// The Device registers of the PCI Express capability, and their third set, Device 3 (extended ID 0x2f).

import { RO, RO_STATE, RW, RW_ANY, RW1C, RWS, TRIGGER } from "../attributes";
import { choice, decimal, Field, flag, flags, powerOfTwo, set } from "../field";
import { Register } from "../register";
import { View } from "../view";
import { L0S_LATENCIES, L1_LATENCIES, milliwatts } from "./units";

function payloadBytes(raw: u64): u64 {
  return u64(128) << raw;
}

export const L0S_ACCEPTABLE = choice("l0sAcceptableLatency", 6, 8, L0S_LATENCIES);
export const L1_ACCEPTABLE = choice("l1AcceptableLatency", 9, 11, L1_LATENCIES);
/** The port above sends it. */
export const CAPTURED_POWER_LIMIT = decimal("slotPowerLimitMw", 18, 27, milliwatts).is(RO_STATE);
export const PAYLOAD_LIMIT = decimal("maxPayloadBytes", 0, 2, payloadBytes);
export const RX_PAYLOAD_FIXED = flag("rxPayloadFixed", 17);
export const FLR_CAPABLE = flag("flr", 28);
export const DEVICE_CAPABILITIES = new Register("deviceCapabilities", 0x04, 32, RO, [
  PAYLOAD_LIMIT,
  decimal("phantomFunctions", 3, 4, (bits: u64): u64 => powerOfTwo(bits) - 1),
  L0S_ACCEPTABLE,
  L1_ACCEPTABLE,
  CAPTURED_POWER_LIMIT,
  flags([
    flag("extendedTag", 5),
    flag("attentionButton", 12),
    flag("attentionIndicator", 13),
    flag("powerIndicator", 14),
    flag("roleBasedErrors", 15),
    flag("errCorSubclass", 16),
    RX_PAYLOAD_FIXED,
    FLR_CAPABLE,
    flag("mixedPayloads", 29),
    flag("teeIo", 30),
  ]),
]);

export const DEVICE_ERRORS = set("errors", 0, ["correctable", "nonFatal", "fatal", "unsupportedRequest"]);
export const PAYLOAD_SETTING = decimal("maxPayloadBytes", 5, 7, payloadBytes);
export const READ_REQUEST_SETTING = decimal("maxReadRequestBytes", 12, 14, payloadBytes).is(RW.resetTo(2));
export const ERROR_REPORTING = set("reporting", 0, DEVICE_ERRORS.names);

function deviceControl(topBit: Field[], others: Field[]): Register {
  const settings = [
    flag("relaxedOrdering", 4).is(RW.resetTo(1)),
    flag("extendedTag", 8).is(RW_ANY),
    flag("phantomFunctions", 9),
    flag("auxPower", 10).is(RWS),
    flag("noSnoop", 11).is(RW.resetTo(1)),
  ];
  const fields = [PAYLOAD_SETTING, READ_REQUEST_SETTING, ERROR_REPORTING, flags(settings.concat(topBit))];
  return new Register("deviceControl", 0x08, 16, RW, fields.concat(others));
}

export const START_FLR = flag("flr", 15).is(TRIGGER).unreported();
export const DEVICE_CONTROL = deviceControl([], [START_FLR]);
/** In a PCI Express to PCI bridge, bit 15 is a setting. */
export const BRIDGE_DEVICE_CONTROL = deviceControl([flag("bridgeConfigRetry", 15)], []);

export const TRANSACTIONS_PENDING = flag("transactionsPending", 5).is(RO_STATE.resetTo(0));
export const DEVICE_STATUS = new Register("deviceStatus", 0x0a, 16, RW1C, [
  DEVICE_ERRORS,
  flags([flag("auxPower", 4).is(RO_STATE), TRANSACTIONS_PENDING, flag("emergencyPowerReduction", 6)]),
]);

export const ARI_FORWARDING = flag("ariForwarding", 5);
const END_END_PREFIXES = flag("endEndPrefixes", 21);
const EMERGENCY_POWER = choice("emergencyPowerReduction", 24, 25, ["", "deviceSpecific", "formFactor"]);
export const DEVICE_CAPABILITIES_2 = new Register("deviceCapabilities2", 0x24, 32, RO, [
  set("timeoutRanges", 0, ["A", "B", "C", "D"]),
  decimal("maxEndEndPrefixes", 22, 23, (raw: u64): u64 => (raw === 0 ? 4 : raw)).when(END_END_PREFIXES),
  EMERGENCY_POWER.when(EMERGENCY_POWER),
  flags([
    flag("timeoutDisable", 4),
    ARI_FORWARDING,
    flag("atomicRouting", 6),
    flag("atomic32", 7),
    flag("atomic64", 8),
    flag("cas128", 9),
    flag("noRelaxedPostedPassing", 10),
    flag("ltr", 11),
    flag("tphCompleter", 12),
    flag("extendedTphCompleter", 13),
    flag("ln64ByteLines", 14),
    flag("ln128ByteLines", 15),
    flag("tag10Completer", 16),
    flag("tag10Requester", 17),
    flag("obffMessage", 18),
    flag("obffWake", 19),
    flag("extendedFormat", 20),
    END_END_PREFIXES,
    flag("emergencyPowerInit", 26),
    flag("dmwrCompleter", 28),
    flag("frs", 31),
  ]),
]);

// biome-ignore format: one row for each of the ranges A to D
const COMPLETION_TIMEOUTS: string[] = [
  "50us-50ms", "50us-100us", "1ms-10ms", "",
  "", "16ms-55ms", "65ms-210ms", "",
  "", "260ms-900ms", "1s-3.5s", "",
  "", "4s-13s", "17s-64s",
];
export const DEVICE_CONTROL_2 = new Register("deviceControl2", 0x28, 16, RW, [
  choice("completionTimeout", 0, 3, COMPLETION_TIMEOUTS),
  choice("obff", 13, 14, ["off", "messageA", "messageB", "wake"]),
  flags([
    flag("timeoutDisable", 4),
    ARI_FORWARDING,
    flag("atomicRequester", 6),
    flag("atomicEgressBlocking", 7),
    flag("idoRequests", 8),
    flag("idoCompletions", 9),
    flag("ltr", 10),
    flag("emergencyPowerReduction", 11),
    flag("tag10Requester", 12),
    flag("endEndPrefixBlocking", 15),
  ]),
]);

const L0P = flag("l0p", 3);
const L0P_WIDTHS: string[] = ["x1", "x2", "x4", "x8", "x16"];
const DEVICE_3: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    choice("portL0pExitLatency", 4, 6, L1_LATENCIES).when(L0P),
    choice("retimerL0pExitLatency", 7, 9, L1_LATENCIES).when(L0P),
    flags([
      flag("dmwrRouting", 0),
      flag("tag14Completer", 1),
      flag("tag14Requester", 2),
      L0P,
      flag("uioCompleter", 10),
      flag("uioRequester", 11),
    ]),
  ]),
  new Register("control", 0x08, 32, RW_ANY, [
    choice("targetWidth", 4, 6, L0P_WIDTHS.concat(["", "", "dynamic"])),
    flags([
      flag("dmwrRequester", 0),
      flag("dmwrEgressBlocking", 1),
      flag("tag14Requester", 2),
      L0P,
      flag("uioRequester", 7),
      flag("uioBoundaryDisable", 8),
    ]),
  ]),
  new Register("status", 0x0c, 32, RO_STATE, [
    choice("initialWidth", 0, 2, L0P_WIDTHS),
    flag("segmentCaptured", 3),
    flag("remoteL0p", 4),
  ]),
];

export function showDevice3(view: View): void {
  view.nestAll(DEVICE_3);
}
