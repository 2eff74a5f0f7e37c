// Active rules on the registers that log and mask errors.

import { readExpress } from "../../pci/model/express";
import { PciFunction } from "../../pci/model/function";
import { UNCORRECTABLE_STATUS } from "../../pci/registers/capabilities/errors";
import { hasLink, hasRootRegisters } from "../../pci/registers/capabilities/express";
import { DEVICE_CAPABILITIES } from "../../pci/registers/capabilities/express-device";
import { ExtendedId } from "../../pci/registers/capabilities/ids";
import { anyFunction } from "../../pci/rules/rule";
import { isExpress, isSwitchPort, isVirtual } from "../../pci/rules/traits";
import { muteErrors, provokeError } from "../landmark";
import { declared, probeRows, Row } from "../rows";
import { ActiveRule, Trial } from "../trial";
import { reportsErrors } from "./header";

export const UNSUPPORTED = UNCORRECTABLE_STATUS.field("unsupportedRequest").mask;
const ALWAYS: u64 =
  UNSUPPORTED |
  UNCORRECTABLE_STATUS.field("poisonedTlp").mask |
  UNCORRECTABLE_STATUS.field("unexpectedCompletion").mask |
  UNCORRECTABLE_STATUS.field("malformedTlp").mask;
const OF_LINK = UNCORRECTABLE_STATUS.field("dataLinkProtocol").mask;
const TIMEOUT = UNCORRECTABLE_STATUS.field("completionTimeout").mask;
const ROLE_BASED_ERRORS = DEVICE_CAPABILITIES.field("roleBasedErrors");

export function aerOf(func: PciFunction): u32 {
  return func.findExtendedCapability(ExtendedId.ErrorReporting);
}

export function hasAer(func: PciFunction): bool {
  return aerOf(func) !== 0 && isExpress(func);
}

export function isRoleBased(func: PciFunction): bool {
  return ROLE_BASED_ERRORS.isSet(readExpress(func, DEVICE_CAPABILITIES));
}

/** Of the mask and the severity register. A switch makes no requests that could time out. */
function mandatoryErrors(func: PciFunction): u64 {
  return ALWAYS | (hasLink(func.portType) ? OF_LINK : 0) | (isSwitchPort(func) ? 0 : TIMEOUT);
}

const DEVICE_ERRORS: Row[] = [declared("express.deviceStatus", "correctable nonFatal fatal unsupportedRequest")];
const AER_LOGS: Row[] = [
  declared("aer.control.firstError"),
  declared("aer.headerLog"),
  declared("aer.uncorrectableStatus"),
  declared("aer.correctableStatus"),
];

/** Only a bit that is set can be seen to clear. */
function probeAfterError(trial: Trial, rows: Row[]): void {
  muteErrors(trial.func);
  provokeError(trial);
  probeRows(trial, rows);
}

export const STATUS_RULES: ActiveRule[] = [
  new ActiveRule(
    "status-bits",
    "Status bits 8 and 15:11 clear on a written 1 and cannot be set, and the others ignore writes",
    "PCIe 7.5.1.1.4, 7.5.1.3.7",
    "a driver that acknowledges an error sees it again, or changes other bits",
    anyFunction,
  ).probing([declared("status"), declared("secondaryStatus")]),
  new ActiveRule(
    "pcie-devsta-clears",
    "Device Status bits 3:0 clear on a written 1, and cannot be set",
    "PCIe 7.5.3.5",
    "a driver cannot tell a new error from an old one",
    isExpress,
  ).doing([(trial: Trial): void => probeAfterError(trial, DEVICE_ERRORS)]),
  new ActiveRule(
    "aer-status-bits",
    "Status bits clear on a written 1 and cannot be set. The first error pointer and the header log ignore writes",
    "PCIe 7.8.4.2, 7.8.4.5, 7.8.4.7, 7.8.4.8",
    "an error handler cannot trust the log, or acknowledge it",
    hasAer,
  ).doing([(trial: Trial): void => probeAfterError(trial, AER_LOGS)]),
  new ActiveRule(
    "aer-root-registers",
    "A root port's three error enables are writable, and its status and source IDs cannot be set",
    "PCIe 7.8.4.9, 7.8.4.10",
    "an error handler gets no interrupt, or blames the wrong function",
    (func: PciFunction): bool => hasAer(func) && hasRootRegisters(func.portType),
  ).probing([declared("aer.rootCommand"), declared("aer.rootStatus")]),
];

export const ERROR_RULES: ActiveRule[] = [
  new ActiveRule(
    "pcie-devctl-error-enables",
    "Device Control bits 3:0 are writable, except in integrated endpoints and VFs",
    "PCIe 7.5.3.4",
    "the function's errors are never reported to the OS",
    reportsErrors,
  ).probing([declared("express.deviceControl", "correctable nonFatal fatal unsupportedRequest")]),
  new ActiveRule(
    "aer-mask-severity",
    "Both masks and the severity register are writable for the mandatory errors, except in VFs",
    "PCIe 7.8.4.3, 7.8.4.4, 7.8.4.6",
    "an OS cannot silence an error, or choose whether it is fatal",
    (func: PciFunction): bool => hasAer(func) && !isVirtual(func),
  ).probing([
    declared("aer.uncorrectableMask").only(mandatoryErrors),
    declared("aer.uncorrectableSeverity").only(mandatoryErrors),
    declared("aer.correctableMask", "badTlp badDllp replayRollover replayTimeout").where(
      (func: PciFunction): bool => hasLink(func.portType),
    ),
    declared("aer.correctableMask.advisoryNonFatal").where(isRoleBased),
  ]),
];
