// Active rules on what a reset clears, and what it keeps.

import { saveAddresses } from "../../pci/control/kept";
import { PowerState, writePowerState } from "../../pci/control/power";
import { hasExpressFlr, ResetMethod, whyNoReset } from "../../pci/control/reset-methods";
import { readExpress } from "../../pci/model/express";
import { PciFunction } from "../../pci/model/function";
import {
  CORRECTABLE_MASK,
  CORRECTABLE_STATUS,
  UNCORRECTABLE_MASK,
  UNCORRECTABLE_SEVERITY,
  UNCORRECTABLE_STATUS,
} from "../../pci/registers/capabilities/errors";
import { DEVICE_CONTROL, START_FLR } from "../../pci/registers/capabilities/express-device";
import { POWER_STATE } from "../../pci/registers/capabilities/power";
import { COMMAND, MEMORY_SPACE } from "../../pci/registers/header";
import { Register } from "../../pci/registers/register";
import { isExpress, isExpressPort, isVirtual } from "../../pci/rules/traits";
import { muteErrors, provokeError } from "../landmark";
import { Mark, markAsFound, markSettings, quieten } from "../marks";
import { ENTRY_MASKED, Entry, openMessageTable } from "../message-table";
import { Names, place } from "../rows";
import { ActiveRule, Trial } from "../trial";
import { aerOf } from "./errors";
import { hasMsiX, NO_TABLE } from "./messages";
import { hasPower } from "./power";

const DEVICE_ERRORS = new Names("express.deviceStatus", "correctable nonFatal fatal unsupportedRequest");
const STATE = new Names("pm.control.state");
const STICKY_SETTINGS: Register[] = [UNCORRECTABLE_MASK, UNCORRECTABLE_SEVERITY, CORRECTABLE_MASK];
const STICKY_LOGS: Register[] = [UNCORRECTABLE_STATUS, CORRECTABLE_STATUS];
const FLR = "FLR";
const BUS_RESET = "a bus reset";

function hasFlr(func: PciFunction): bool {
  return whyNoReset(func, ResetMethod.Flr) === null;
}

/** A virtual function does not outlive a bus reset. */
function hasBusReset(func: PciFunction): bool {
  return func.parent !== null && !isVirtual(func);
}

function markEverything(trial: Trial, method: ResetMethod): void {
  const func = trial.func;
  if (!trial.planReset(method)) return;
  // A link that comes up again may log errors of its own, so Device Status tells only after FLR.
  if (method === ResetMethod.Flr && isExpress(func)) {
    muteErrors(func);
    provokeError(trial);
    const errors = DEVICE_ERRORS.of(trial.subject);
    for (let i = 0; i < errors.length; i++) markAsFound(trial, errors[i], errors[i].mask);
  }
  markSettings(trial);
  if (!hasPower(func) || isVirtual(func)) return;
  trial.marks.push(new Mark(STATE.of(trial.subject)[0], POWER_STATE.mask, PowerState.D3Hot));
  trial.pause(writePowerState(func, PowerState.D3Hot));
}

function expectDefaults(trial: Trial, event: string): void {
  for (let i = 0; i < trial.marks.length; i++) if (trial.marks[i].isKept) trial.fail(trial.marks[i].describe(event, 0));
}

function checkFlr(trial: Trial): void {
  if (hasExpressFlr(trial.func) && START_FLR.isSet(readExpress(trial.func, DEVICE_CONTROL)))
    trial.fail("express.deviceControl.flr: wrote 1, read 1, expected 0");
  expectDefaults(trial, FLR);
}

function markSticky(trial: Trial, method: ResetMethod): void {
  const func = trial.func;
  trial.marks = [];
  if (!trial.planReset(method)) return;
  muteErrors(func);
  provokeError(trial);
  for (let i = 0; i < STICKY_LOGS.length; i++) {
    const log = place(func, `aer.${STICKY_LOGS[i].name}`, STICKY_LOGS[i], aerOf(func))[0];
    markAsFound(trial, log, log.poll() & log.mask);
  }
  for (let i = 0; i < STICKY_SETTINGS.length; i++) {
    const setting = place(func, `aer.${STICKY_SETTINGS[i].name}`, STICKY_SETTINGS[i], aerOf(func))[0];
    const before = setting.poll();
    setting.write(~before >> u64(setting.field.low));
    const moved = setting.poll() ^ before;
    if (moved !== 0) trial.marks.push(new Mark(setting, moved, ~before & moved));
  }
  if (trial.marks.length === 0) trial.skip("None of its sticky bits can be set");
}

function expectKept(trial: Trial, event: string): void {
  for (let i = 0; i < trial.marks.length; i++) {
    if (!trial.marks[i].isKept) trial.fail(trial.marks[i].describe(event, trial.marks[i].value));
  }
  trial.marks = [];
}

/** The reset of a conventional bus is a fundamental one, which sticky bits need not outlast. */
function hasHotReset(func: PciFunction): bool {
  return hasBusReset(func) && isExpressPort(func.parent!);
}

/** Functions on one bus must choose alike, since a bus reset would cut into another's FLR. */
function resetForTable(func: PciFunction): ResetMethod {
  if (!hasBusReset(func)) return ResetMethod.Flr;
  const needsBus = func.parent!.bridge!.children.some((other: PciFunction): bool => hasMsiX(other) && !hasFlr(other));
  return needsBus ? ResetMethod.Bus : ResetMethod.Flr;
}

function unmaskTable(trial: Trial): void {
  const func = trial.func;
  if (!hasFlr(func) && !hasBusReset(func)) trial.skip("The function has no FLR, and no bridge can reset it");
  if (trial.isOver || !trial.planReset(resetForTable(func))) return;
  quieten(trial);
  const table = openMessageTable(trial, func);
  if (table === null) trial.skip(NO_TABLE);
  else for (let i: u32 = 0; i < table.size; i++) table.mask(i, false);
  trial.addresses = saveAddresses(func);
}

function checkTableMasked(trial: Trial): void {
  const table = trial.table!;
  trial.addresses!.writeBack();
  COMMAND.modify(trial.func.config, 0, MEMORY_SPACE, MEMORY_SPACE);
  table.enable();
  const event = resetForTable(trial.func) === ResetMethod.Flr ? FLR : BUS_RESET;
  for (let i: u32 = 0; i < table.size; i++) {
    if ((table.read(i, Entry.Control) & ENTRY_MASKED) === 0)
      trial.fail(`msix.table[${i}].masked read 0 after ${event}, expected 1`);
  }
}

export const RESET_RULES: ActiveRule[] = [
  new ActiveRule(
    "flr-resets",
    "100 ms after FLR its bit reads 0, and Command, BARs, MSI, MSI-X, Device Status and the power state are at their defaults",
    "PCIe 6.6.2",
    "the next driver or guest finds what the last one left",
    hasFlr,
  ).doing([(trial: Trial): void => markEverything(trial, ResetMethod.Flr), checkFlr]),
  new ActiveRule(
    "bus-reset-resets",
    "A secondary bus reset returns every function below to its defaults",
    "PCIe 6.6.1",
    "the next driver or guest finds what the last one left",
    hasBusReset,
  ).doing([
    (trial: Trial): void => markEverything(trial, ResetMethod.Bus),
    (trial: Trial): void => expectDefaults(trial, BUS_RESET),
  ]),
  new ActiveRule(
    "reset-keeps-sticky",
    "AER's status, masks and severity outlast FLR and a bus reset",
    "PCIe 6.6.1, 6.6.2, 7.4",
    "an error handler loses the log or its settings when it resets the function",
    (func: PciFunction): bool => aerOf(func) !== 0 && (hasFlr(func) || hasHotReset(func)),
  ).doing([
    (trial: Trial): void => {
      if (hasFlr(trial.func)) markSticky(trial, ResetMethod.Flr);
    },
    (trial: Trial): void => expectKept(trial, FLR),
    (trial: Trial): void => {
      if (hasHotReset(trial.func)) markSticky(trial, ResetMethod.Bus);
    },
    (trial: Trial): void => expectKept(trial, BUS_RESET),
  ]),
  new ActiveRule(
    "msix-reset-masked",
    "After a reset, every entry of the MSI-X table is masked",
    "PCIe 7.7.2.8",
    "the function may send a stale message as soon as MSI-X is enabled",
    hasMsiX,
  ).doing([unmaskTable, checkTableMasked]),
];
