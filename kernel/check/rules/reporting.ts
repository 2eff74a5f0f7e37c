// The active rule that follows an error from its source to the root port.

import { delay } from "../../hw/clock";
import { addressText } from "../../pci/config/address";
import { disableMessages } from "../../pci/interrupts/messages";
import { readExpress } from "../../pci/model/express";
import { PciFunction } from "../../pci/model/function";
import {
  CORRECTABLE_MASK,
  CORRECTABLE_RECEIVED,
  CORRECTABLE_SOURCE,
  ROOT_COMMAND,
  ROOT_ERROR_STATUS,
  ROOT_REPORTING,
  UNCORRECTABLE_MASK,
  UNCORRECTABLE_SEVERITY,
  UNCORRECTABLE_STATUS,
} from "../../pci/registers/capabilities/errors";
import { PortType } from "../../pci/registers/capabilities/express";
import { DEVICE_CONTROL, DEVICE_STATUS } from "../../pci/registers/capabilities/express-device";
import { ROOT_CONTROL, SYSTEM_ERRORS } from "../../pci/registers/capabilities/express-slot";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import { Changes } from "../../pci/registers/changes";
import { BRIDGE_CONTROL, COMMAND, INTERRUPT_DISABLE, SERR } from "../../pci/registers/header";
import { isVirtual } from "../../pci/rules/traits";
import { hex } from "../../util/hex";
import { muteErrors, provokeError } from "../landmark";
import { requestsPin } from "../rig";
import { ActiveRule, Trial } from "../trial";
import { aerOf, hasAer, isRoleBased, UNSUPPORTED } from "./errors";
import { hasPin } from "./header";

const ADVISORY = CORRECTABLE_MASK.field("advisoryNonFatal").mask;
/** Device Control enables them in the same bits. */
const DEVICE_UNSUPPORTED = DEVICE_STATUS.field("unsupportedRequest").mask;
const DEVICE_CORRECTABLE = DEVICE_STATUS.field("correctable").mask;
const MESSAGE_MICROSECONDS: u32 = 1000;

/** The bridges from the function up to its root port, which comes last. Empty unless that has AER. */
function pathToRoot(func: PciFunction): PciFunction[] {
  const path: PciFunction[] = [];
  for (let above = func.parent; above !== null && above.portType !== PortType.NotExpress; above = above!.parent) {
    path.push(above);
    if (above.portType === PortType.RootPort && hasAer(above)) return path;
  }
  return [];
}

function logsUnsupported(func: PciFunction): bool {
  const isInAer = (UNCORRECTABLE_STATUS.read(func.config, aerOf(func)) & UNSUPPORTED) !== 0;
  return isInAer || (readExpress(func, DEVICE_STATUS) & DEVICE_UNSUPPORTED) !== 0;
}

/** A refused read is an advisory error, which travels as a correctable one, and so cannot stop the machine. */
function armSource(func: PciFunction): void {
  const config = func.config;
  const express = func.findCapability(CapabilityId.Express);
  muteErrors(func);
  UNCORRECTABLE_MASK.modify(config, aerOf(func), UNSUPPORTED, 0);
  UNCORRECTABLE_SEVERITY.modify(config, aerOf(func), UNSUPPORTED, 0);
  CORRECTABLE_MASK.modify(config, aerOf(func), ADVISORY, 0);
  UNCORRECTABLE_STATUS.modify(config, aerOf(func), UNSUPPORTED, UNSUPPORTED);
  DEVICE_STATUS.modify(config, express, DEVICE_UNSUPPORTED, DEVICE_UNSUPPORTED);
  DEVICE_CONTROL.modify(config, express, DEVICE_UNSUPPORTED | DEVICE_CORRECTABLE, u64.MAX_VALUE);
}

/** The root port's interrupt is to show in its Status, and go no further. */
function armPath(path: PciFunction[]): void {
  const root = path[path.length - 1];
  ROOT_CONTROL.modify(root.config, root.findCapability(CapabilityId.Express), SYSTEM_ERRORS, 0);
  for (let i = 0; i < path.length; i++) {
    BRIDGE_CONTROL.modify(path[i].config, 0, SERR.mask, SERR.mask);
    DEVICE_CONTROL.modify(
      path[i].config,
      path[i].findCapability(CapabilityId.Express),
      DEVICE_CORRECTABLE,
      u64.MAX_VALUE,
    );
  }
  COMMAND.modify(root.config, 0, INTERRUPT_DISABLE, INTERRUPT_DISABLE);
  disableMessages(root, new Changes());
  ROOT_ERROR_STATUS.modify(root.config, aerOf(root), CORRECTABLE_RECEIVED.mask, u64.MAX_VALUE);
  ROOT_COMMAND.modify(root.config, aerOf(root), ROOT_REPORTING.mask, CORRECTABLE_RECEIVED.mask);
}

function faultInReport(func: PciFunction, root: PciFunction): string | null {
  const status = ROOT_ERROR_STATUS.read(root.config, aerOf(root));
  const source = CORRECTABLE_SOURCE.raw(status);
  const at = `of ${addressText(root.address)}`;
  if ((UNCORRECTABLE_STATUS.read(func.config, aerOf(func)) & UNSUPPORTED) === 0)
    return "aer.uncorrectableStatus.unsupportedRequest read 0, expected 1";
  if (!CORRECTABLE_RECEIVED.isSet(status)) return `aer.rootStatus.correctable ${at} read 0, expected 1`;
  if (source !== u32(func.address & 0xffff))
    return `aer.rootStatus.correctableSourceId ${at} read 0x${hex(source, 4)}, expected 0x${hex(func.address & 0xffff, 4)}`;
  return hasPin(root) && !requestsPin(root) ? `status.interrupt ${at} read 0, expected 1` : null;
}

function checkReporting(trial: Trial): void {
  const func = trial.func;
  const path = pathToRoot(func);
  if (!isRoleBased(func)) trial.skip("Without role-based errors, no harmless error can be provoked");
  if (trial.isOver || !trial.needs(path)) return;
  armSource(func);
  armPath(path);
  const wasLogged = logsUnsupported(func);
  provokeError(trial);
  if (wasLogged || !logsUnsupported(func)) {
    trial.skip("The function logs no error for a read of a BAR that is switched off, and no other can be provoked");
    return;
  }
  delay(MESSAGE_MICROSECONDS);
  const fault = faultInReport(func, path[path.length - 1]);
  if (fault === null) return;
  // On real hardware, firmware may have taken the report first.
  if (trial.bench.isPhysical) trial.warn(`After an unsupported request, ${fault}`);
  else trial.fail(`After an unsupported request, ${fault}`);
}

export const REPORTING_RULES: ActiveRule[] = [
  new ActiveRule(
    "aer-reporting",
    "An error that Device Control enables is logged, reaches the root port with its source ID, and interrupts",
    "PCIe 7.8.4.9, 7.8.4.10",
    "the OS never hears of the function's errors, or cannot tell whose they are",
    (func: PciFunction): bool => hasAer(func) && !isVirtual(func) && pathToRoot(func).length > 0,
  ).doing([checkReporting]),
];
