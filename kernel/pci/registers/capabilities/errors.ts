// Advanced Error Reporting (extended ID 0x01).

import { decimal, Field, flag, flags, hexadecimal, Register, set } from "../register";
import { View } from "../view";
import { hasRootRegisters, portTypeIn } from "./express";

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

export const UNCORRECTABLE_STATUS = new Register("uncorrectableStatus", 0x04, 32, [UNCORRECTABLE]);
export const CORRECTABLE_STATUS = new Register("correctableStatus", 0x10, 32, [CORRECTABLE]);

/** A mask or severity register, which has the bits of its status register. */
function sameBits(name: string, offset: u32, status: Field): Register {
  return new Register(name, offset, 32, [set(name, status.low, status.names)]);
}

const ERRORS: Register[] = [
  UNCORRECTABLE_STATUS,
  sameBits("uncorrectableMask", 0x08, UNCORRECTABLE),
  sameBits("uncorrectableSeverity", 0x0c, UNCORRECTABLE),
  CORRECTABLE_STATUS,
  sameBits("correctableMask", 0x14, CORRECTABLE),
];

// One register, reported as two: what the function can do, and what is turned on or logged.
const CAPABILITIES_AND_CONTROL: Register[] = [
  new Register("capabilities", 0x18, 32, [
    flags([flag("ecrcGeneration", 5), flag("ecrcCheck", 7), flag("multipleHeaders", 9), flag("timeoutLogging", 12)]),
  ]),
  new Register("control", 0x18, 32, [
    decimal("firstError", 0, 4),
    flags([flag("ecrcGeneration", 6), flag("ecrcCheck", 8), flag("multipleHeaders", 10), flag("prefixLogged", 11)]),
  ]),
];

const HEADER_LOG = new Register("headerLog", 0, 64, [hexadecimal("dword0", 0, 31), hexadecimal("dword1", 32, 63)]);
const HEADER_LOG_END = new Register("headerLog", 8, 64, [hexadecimal("dword2", 0, 31), hexadecimal("dword3", 32, 63)]);

/** The header of the packet that failed, `offset` bytes into the capability. An empty log is left out. */
export function showHeaderLog(view: View, offset: u32): void {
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

const CORRECTABLE_RECEIVED = flag("correctable", 0);
const UNCORRECTABLE_RECEIVED = flag("uncorrectable", 2);

const ROOT_REGISTERS: Register[] = [
  new Register("rootCommand", 0x2c, 32, [set("reporting", 0, ["correctable", "nonFatal", "fatal"])]),
  // With Error Source Identification, which follows it.
  new Register("rootStatus", 0x30, 64, [
    flags(
      [
        CORRECTABLE_RECEIVED,
        flag("multipleCorrectable", 1),
        UNCORRECTABLE_RECEIVED,
        flag("multipleUncorrectable", 3),
        flag("firstFatal", 4),
        flag("nonFatal", 5),
        flag("fatal", 6),
      ],
      "received",
    ),
    decimal("interruptMessage", 27, 31),
    hexadecimal("correctableSourceId", 32, 47).when(CORRECTABLE_RECEIVED),
    hexadecimal("uncorrectableSourceId", 48, 63).when(UNCORRECTABLE_RECEIVED),
  ]),
];

export function showErrorReporting(view: View): void {
  view.showAll(ERRORS);
  view.nestAll(CAPABILITIES_AND_CONTROL);
  showHeaderLog(view, 0x1c);
  if (hasRootRegisters(portTypeIn(view.config))) view.nestAll(ROOT_REGISTERS);
}
