// Advanced Error Reporting (extended ID 0x01).

import { RO, RO_STATE, ROS, RW, RW1CS, RWS } from "../attributes";
import { decimal, Field, flag, flags, hexadecimal, set } from "../field";
import { Register } from "../register";
import { View } from "../view";
import { hasRootRegisters } from "./express";

export const UNCORRECTABLE = set("uncorrectableStatus", 4, [
  "dataLinkProtocol",
  "surpriseDown",
  "",
  "",
  "",
  "",
  "",
  "",
  "poisonedTlp",
  "flowControlProtocol",
  "completionTimeout",
  "completerAbort",
  "unexpectedCompletion",
  "receiverOverflow",
  "malformedTlp",
  "ecrc",
  "unsupportedRequest",
  "acsViolation",
  "internal",
  "multicastBlocked",
  "atomicEgressBlocked",
  "prefixBlocked",
  "poisonedEgressBlocked",
  "dmwrEgressBlocked",
  "ideCheck",
  "misroutedIde",
  "pcrc",
  "translationEgressBlocked",
]);
export const CORRECTABLE = set("correctableStatus", 0, [
  "receiver",
  "",
  "",
  "",
  "",
  "",
  "badTlp",
  "badDllp",
  "replayRollover",
  "",
  "",
  "",
  "replayTimeout",
  "advisoryNonFatal",
  "internal",
  "headerLogOverflow",
]);

export const UNCORRECTABLE_STATUS = new Register("uncorrectableStatus", 0x04, 32, RW1CS, [UNCORRECTABLE]);
export const CORRECTABLE_STATUS = new Register("correctableStatus", 0x10, 32, RW1CS, [CORRECTABLE]);

/** A mask or severity register, which has the bits of its status register. `reset` is the whole register's. */
function sameBits(name: string, offset: u32, status: Field, reset: u64): Register {
  return new Register(name, offset, 32, RWS.resetTo(reset >> u64(status.low)), [set(name, status.low, status.names)]);
}

export const UNCORRECTABLE_MASK = sameBits("uncorrectableMask", 0x08, UNCORRECTABLE, 0x0440_0000);
export const UNCORRECTABLE_SEVERITY = sameBits("uncorrectableSeverity", 0x0c, UNCORRECTABLE, 0x1046_2030);
export const CORRECTABLE_MASK = sameBits("correctableMask", 0x14, CORRECTABLE, 0xe000);

const ERRORS: Register[] = [
  UNCORRECTABLE_STATUS,
  UNCORRECTABLE_MASK,
  UNCORRECTABLE_SEVERITY,
  CORRECTABLE_STATUS,
  CORRECTABLE_MASK,
];

// One register, reported as two: what the function can do, and what is turned on or logged.
const CAPABILITIES_AND_CONTROL: Register[] = [
  new Register("capabilities", 0x18, 32, RO, [
    flags([flag("ecrcGeneration", 5), flag("ecrcCheck", 7), flag("multipleHeaders", 9), flag("timeoutLogging", 12)]),
  ]),
  new Register("control", 0x18, 32, RWS, [
    decimal("firstError", 0, 4).is(ROS),
    flags([
      flag("ecrcGeneration", 6),
      flag("ecrcCheck", 8),
      flag("multipleHeaders", 10),
      flag("prefixLogged", 11).is(ROS),
    ]),
  ]),
];

export const HEADER_LOG_OFFSET: u32 = 0x1c;
const HEADER_LOG = new Register("headerLog", 0, 64, ROS, [hexadecimal("dword0", 0, 31), hexadecimal("dword1", 32, 63)]);
const HEADER_LOG_END = new Register("headerLog", 8, 64, ROS, [
  hexadecimal("dword2", 0, 31),
  hexadecimal("dword3", 32, 63),
]);

/** The header of the packet that failed, `offset` bytes into the capability. An empty log is left out. */
export function showHeaderLog(view: View, offset: u32): void {
  view.mention(HEADER_LOG, offset);
  view.mention(HEADER_LOG_END, offset);
  if (!view.has(HEADER_LOG_END, offset)) {
    view.sink.notCaptured(HEADER_LOG.name);
    return;
  }
  const start = view.read(HEADER_LOG, offset);
  const end = view.read(HEADER_LOG_END, offset);
  if ((start | end) === 0) return;
  view.sink.beginGroup(HEADER_LOG.name, true);
  for (let i = 0; i < 2; i++) view.field(HEADER_LOG.fields[i], start);
  for (let i = 0; i < 2; i++) view.field(HEADER_LOG_END.fields[i], end);
  view.sink.endGroup(true);
}

export const ROOT_REPORTING = set("reporting", 0, ["correctable", "nonFatal", "fatal"]);
export const ROOT_COMMAND = new Register("rootCommand", 0x2c, 32, RW, [ROOT_REPORTING]);

export const CORRECTABLE_RECEIVED = flag("correctable", 0);
export const UNCORRECTABLE_RECEIVED = flag("uncorrectable", 2);
export const FIRST_IS_FATAL = flag("firstFatal", 4);
export const ERROR_MESSAGE = decimal("interruptMessage", 27, 31).is(RO_STATE);
export const CORRECTABLE_SOURCE = hexadecimal("correctableSourceId", 32, 47).when(CORRECTABLE_RECEIVED);
export const UNCORRECTABLE_SOURCE = hexadecimal("uncorrectableSourceId", 48, 63).when(UNCORRECTABLE_RECEIVED);
/** With Error Source Identification, which follows it. */
export const ROOT_ERROR_STATUS = new Register("rootStatus", 0x30, 64, ROS, [
  flags(
    [
      CORRECTABLE_RECEIVED,
      flag("multipleCorrectable", 1),
      UNCORRECTABLE_RECEIVED,
      flag("multipleUncorrectable", 3),
      FIRST_IS_FATAL,
      flag("nonFatal", 5),
      flag("fatal", 6),
    ],
    "received",
  ).is(RW1CS),
  ERROR_MESSAGE,
  CORRECTABLE_SOURCE,
  UNCORRECTABLE_SOURCE,
]);
const ROOT_REGISTERS: Register[] = [ROOT_COMMAND, ROOT_ERROR_STATUS];

export function showErrorReporting(view: View): void {
  view.showAll(ERRORS);
  view.nestAll(CAPABILITIES_AND_CONTROL);
  showHeaderLog(view, HEADER_LOG_OFFSET);
  if (view.applies(hasRootRegisters(view.portType))) view.nestAll(ROOT_REGISTERS);
}
