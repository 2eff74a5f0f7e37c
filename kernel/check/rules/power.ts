// Active rules on power management.

import { delay } from "../../hw/clock";
import { PowerState, powerStateOf, writePowerState } from "../../pci/control/power";
import { PciFunction } from "../../pci/model/function";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import {
  NO_SOFT_RESET,
  POWER_CAPABILITIES,
  POWER_CONTROL,
  POWER_STATE,
  SUPPORTS_D1,
  SUPPORTS_D2,
} from "../../pci/registers/capabilities/power";
import { COMMAND } from "../../pci/registers/header";
import { holds } from "../../pci/rules/traits";
import { findLandmarks, NO_LANDMARK } from "../landmark";
import { markSettings } from "../marks";
import { declared } from "../rows";
import { ActiveRule, Trial } from "../trial";
import { movableBarsOf } from "./bars";

const PME_STATES = POWER_CAPABILITIES.field("pmeFrom");
const LIGHT_SLEEPS = SUPPORTS_D1.mask | SUPPORTS_D2.mask;

export function hasPower(func: PciFunction): bool {
  return holds(func, CapabilityId.PowerManagement, POWER_CONTROL);
}

function offeredBy(func: PciFunction): u64 {
  return POWER_CAPABILITIES.read(func.config, func.findCapability(CapabilityId.PowerManagement));
}

function expectState(trial: Trial, wrote: PowerState, due: PowerState): void {
  const names = POWER_STATE.names;
  const read = powerStateOf(trial.func);
  if (read !== due) trial.fail(`pm.control.state: wrote ${names[wrote]}, read ${names[read]}, expected ${names[due]}`);
}

/** What lies below a bridge goes dark with it, and may be reset when it wakes. */
function sleep(trial: Trial): void {
  if (!trial.isOver && trial.needs(trial.dependants)) trial.pause(writePowerState(trial.func, PowerState.D3Hot));
}

function wake(trial: Trial): void {
  trial.pause(writePowerState(trial.func, PowerState.D0));
}

function isAsleep(trial: Trial): bool {
  const hasEntered = powerStateOf(trial.func) === PowerState.D3Hot;
  if (!hasEntered) trial.skip("The function does not enter D3hot");
  return hasEntered;
}

function tryUnsupportedStates(trial: Trial): void {
  const func = trial.func;
  if (!trial.needs(trial.dependants)) return;
  for (let state = PowerState.D1; state <= PowerState.D2; state++) {
    if ((state === PowerState.D1 ? SUPPORTS_D1 : SUPPORTS_D2).isSet(offeredBy(func))) continue;
    delay(writePowerState(func, state));
    expectState(trial, state, PowerState.D0);
    delay(writePowerState(func, PowerState.D0));
  }
}

function sleepWithLandmarks(trial: Trial): void {
  trial.landmarks = findLandmarks(trial, trial.func);
  if (trial.landmarks.length === 0) trial.skip(NO_LANDMARK);
  sleep(trial);
}

function lookForLandmarks(trial: Trial): void {
  if (!isAsleep(trial)) return;
  const landmarks = trial.landmarks;
  for (let i = 0; i < landmarks.length; i++) if (landmarks[i].isSeen) trial.fail(landmarks[i].describe("in D3hot"));
  wake(trial);
}

function checkSoftReset(trial: Trial): void {
  const func = trial.func;
  const keeps = NO_SOFT_RESET.isSet(POWER_CONTROL.read(func.config, func.findCapability(CapabilityId.PowerManagement)));
  for (let i = 0; i < trial.marks.length; i++) {
    const mark = trial.marks[i];
    if (keeps && !mark.isKept) trial.fail(mark.describe("D3hot with pm.control.noSoftReset", mark.value));
    if (keeps || !mark.isKept || mark.field.register !== COMMAND) continue;
    trial.warn(mark.describe("D3hot without pm.control.noSoftReset", 0));
    return;
  }
}

export const POWER_RULES: ActiveRule[] = [
  new ActiveRule(
    "pm-read-only",
    "PMC, No_Soft_Reset, Data Scale and the reserved bits of PMCSR ignore writes",
    "PCIe 7.5.2.1, 7.5.2.2",
    "a driver's write changes what the function claims",
    hasPower,
  ).probing([declared("pm.capabilities"), declared("pm.control", "noSoftReset dataScale reserved2 reserved4")]),
  new ActiveRule(
    "pm-pme-enable",
    "If PME is claimed, its enable is writable",
    "PCIe 7.5.2.2",
    "a driver cannot arm the function to wake the machine",
    (func: PciFunction): bool => hasPower(func) && PME_STATES.isSet(offeredBy(func)),
  ).probing([declared("pm.control.pmeEnabled")]),
  new ActiveRule(
    "pm-unsupported-state",
    "Writing D1 or D2 changes nothing, unless PMC claims that state",
    "PCIe 7.5.2.2",
    "a driver believes that the function is in a state that it lacks",
    (func: PciFunction): bool => hasPower(func) && (offeredBy(func) & LIGHT_SLEEPS) !== LIGHT_SLEEPS,
  ).doing([tryUnsupportedStates]),
  new ActiveRule(
    "pm-d3hot",
    "The state can be set to D3hot, and back to D0",
    "PCIe 7.5.2, 7.5.2.2",
    "an OS cannot suspend the function, or resume it",
    hasPower,
  ).doing([
    sleep,
    (trial: Trial): void => {
      expectState(trial, PowerState.D3Hot, PowerState.D3Hot);
      wake(trial);
    },
    (trial: Trial): void => expectState(trial, PowerState.D0, PowerState.D0),
  ]),
  new ActiveRule(
    "pm-d3hot-no-decode",
    "In D3hot, config space answers and BARs do not",
    "PCIe 5.3.1.4.1",
    "a driver that forgets to wake the function works here, and fails on hardware",
    (func: PciFunction): bool => hasPower(func) && movableBarsOf(func).length > 0,
  ).doing([sleepWithLandmarks, lookForLandmarks]),
  new ActiveRule(
    "pm-soft-reset",
    "With No_Soft_Reset, D3hot and back keeps the configuration. Advice: without it, the function is reset",
    "PCIe 7.5.2.2",
    "a driver finds the function otherwise than it claims after a resume",
    hasPower,
  ).doing([
    (trial: Trial): void => {
      if (trial.needs(trial.dependants)) markSettings(trial);
      sleep(trial);
    },
    (trial: Trial): void => {
      if (isAsleep(trial)) wake(trial);
    },
    checkSoftReset,
  ]),
];
