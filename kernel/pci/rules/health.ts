// Rules on links and logged errors.

import { addressText, functionOf } from "../config/address";
import { readExpress } from "../model/express";
import { Severity } from "../model/findings";
import { HOST_BRIDGE, PciFunction } from "../model/function";
import { CORRECTABLE, CORRECTABLE_STATUS, UNCORRECTABLE, UNCORRECTABLE_STATUS } from "../registers/capabilities/errors";
import { facesDownstream, hasLink } from "../registers/capabilities/express";
import { DEVICE_STATUS } from "../registers/capabilities/express-device";
import {
  LINK_CAPABILITIES,
  LINK_SPEED,
  LINK_STATUS,
  LINK_WIDTH,
  linkText,
} from "../registers/capabilities/express-link";
import { ExtendedId } from "../registers/capabilities/ids";
import { Field } from "../registers/field";
import {
  CARDBUS_SECONDARY_STATUS,
  HeaderType,
  RECEIVED_MASTER_ABORT,
  SECONDARY_ERRORS,
  SECONDARY_STATUS,
  STATUS,
  STATUS_ERRORS,
} from "../registers/header";
import { Register } from "../registers/register";
import { Rule, Verdict } from "./rule";

// Bits of Device Status.
const CORRECTABLE_ERROR: u64 = 1 << 0;
const NON_FATAL_ERROR: u64 = 1 << 1;
const FATAL_ERROR: u64 = 1 << 2;
const UNSUPPORTED_REQUEST: u64 = 1 << 3;

// Bits of AER's uncorrectable and correctable status.
const AER_UNSUPPORTED_REQUEST: u64 = 1 << 20;
const AER_ADVISORY: u64 = 1 << 13;

function isSlower(link: u64, than: u64): bool {
  return LINK_SPEED.raw(link) < LINK_SPEED.raw(than) || LINK_WIDTH.raw(link) < LINK_WIDTH.raw(than);
}

/** Judged at the device's end: a port that is wider than the card in it is no fault. */
function speaksForLink(func: PciFunction): bool {
  const type = func.portType;
  if (!hasLink(type) || facesDownstream(type) || func.physical !== null) return false;
  return functionOf(func.address) === 0 || func.parent === null || func.parent!.bridge!.children[0] === func;
}

function checkLink(func: PciFunction, verdict: Verdict): void {
  const port = func.parent;
  const capable = readExpress(func, LINK_CAPABILITIES);
  const actual = readExpress(func, LINK_STATUS);
  if (!LINK_WIDTH.isSet(actual) || !LINK_SPEED.isSet(actual) || !isSlower(actual, capable)) return;
  let message = `The link runs at ${linkText(actual)} but the device can do ${linkText(capable)}, so it has less bandwidth`;
  if (port !== null) {
    const offered = readExpress(port, LINK_CAPABILITIES);
    if (offered !== 0 && isSlower(offered, capable))
      message += `; port ${addressText(port.address)} offers ${linkText(offered)}`;
  }
  verdict.warn(Severity.Warning, "link-downgraded", message);
}

function addNames(errors: string[], register: Register, field: Field, value: u64): void {
  const bits = field.raw(value);
  for (let i = 0; bits !== 0 && i < field.names.length; i++) {
    if (((bits >> i) & 1) !== 0 && field.names[i].length > 0) errors.push(`${register.name}.${field.names[i]}`);
  }
}

/** Probing an empty slot ends in a master abort at whoever sent the request: a host bridge, or a bridge's far side. */
function addHeaderErrors(func: PciFunction, errors: string[]): void {
  const config = func.config;
  const probed = RECEIVED_MASTER_ABORT.mask;
  addNames(errors, STATUS, STATUS_ERRORS, STATUS.read(config) & ~(func.kind === HOST_BRIDGE ? probed : 0));
  if (func.bridge === null) return;
  const register = func.headerType === HeaderType.Bridge ? SECONDARY_STATUS : CARDBUS_SECONDARY_STATUS;
  addNames(errors, register, SECONDARY_ERRORS, register.read(config) & ~probed);
}

/**
 * Probing an absent function is an unsupported request to its device, which counts that as non-fatal, or as correctable
 * and advisory. Those two summary bits then say nothing more, unless AER shows another error of their kind.
 */
function addExpressErrors(func: PciFunction, status: u64, errors: string[]): void {
  const aer = func.findExtendedCapability(ExtendedId.ErrorReporting);
  const uncorrectable = aer !== 0 ? UNCORRECTABLE_STATUS.read(func.config, aer) : 0;
  const correctable = aer !== 0 ? CORRECTABLE_STATUS.read(func.config, aer) : 0;
  const wasProbed = ((status & UNSUPPORTED_REQUEST) | (uncorrectable & AER_UNSUPPORTED_REQUEST)) !== 0;
  const otherUncorrectable = uncorrectable & UNCORRECTABLE.mask & ~AER_UNSUPPORTED_REQUEST;
  const otherCorrectable = correctable & ~AER_ADVISORY;
  if ((status & FATAL_ERROR) !== 0) errors.push("deviceStatus.fatal");
  if ((status & NON_FATAL_ERROR) !== 0 && (!wasProbed || otherUncorrectable !== 0))
    errors.push("deviceStatus.nonFatal");
  if ((status & CORRECTABLE_ERROR) !== 0 && (!wasProbed || otherCorrectable !== 0))
    errors.push("deviceStatus.correctable");
  addNames(errors, UNCORRECTABLE_STATUS, UNCORRECTABLE, otherUncorrectable);
  addNames(errors, CORRECTABLE_STATUS, CORRECTABLE, otherCorrectable);
}

function checkErrors(func: PciFunction, verdict: Verdict): void {
  const errors: string[] = [];
  const status = readExpress(func, DEVICE_STATUS);
  addHeaderErrors(func, errors);
  addExpressErrors(func, status, errors);
  if (errors.length === 0) return;
  const message = `Errors are logged (${errors.join(", ")}), so transactions have failed or been retried since they were last cleared`;
  verdict.warn((status & FATAL_ERROR) !== 0 ? Severity.Error : Severity.Warning, "error-status", message);
}

export const LINK_AT_FULL_RATE = new Rule(
  "link-at-full-rate",
  "Advice: a link is as fast and as wide as its device can do",
  "Linux: pcie_report_downtraining",
  speaksForLink,
  checkLink,
);

export const NO_ERRORS_LOGGED = new Rule(
  "no-errors-logged",
  "Advice: no error is logged, but for those that probing causes",
  "PCI Express Base: Error Signaling and Logging",
  (func: PciFunction): bool => !func.isGone,
  checkErrors,
);
