// Advanced Error Reporting (extended ID 0x01).

import { Register, set } from "../register";

export const UNCORRECTABLE = set("uncorrectable", 4, [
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
]);
export const CORRECTABLE = set("correctable", 0, [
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
