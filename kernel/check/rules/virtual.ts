// Active rules on SR-IOV. They make a few virtual functions of their own, which never decode.

import { prepareVirtualFunctions } from "../../pci/assign/virtual";
import { readConfig } from "../../pci/config/access";
import { addressText, busOf } from "../../pci/config/address";
import { ConfigSpace } from "../../pci/config/space";
import { hasExpressFlr, ResetMethod } from "../../pci/control/reset-methods";
import { readExpress2 } from "../../pci/model/express";
import { fieldsOf } from "../../pci/model/fields";
import { PciFunction } from "../../pci/model/function";
import {
  ARI_FORWARDING,
  DEVICE_CAPABILITIES_2,
  DEVICE_CONTROL_2,
} from "../../pci/registers/capabilities/express-device";
import { CapabilityId, ExtendedId } from "../../pci/registers/capabilities/ids";
import {
  NUMBER_OF_VFS,
  SRIOV_CONTROL,
  TOTAL_VFS,
  VF_BAR_COUNT,
  VF_ENABLED,
} from "../../pci/registers/capabilities/sriov";
import { ID_OFFSET } from "../../pci/registers/header";
import { inspect } from "../../pci/scan/probe";
import { FIRST_BAR } from "../../pci/scan/sizing";
import { findSrIov, virtualAddress } from "../../pci/scan/virtual";
import { hex } from "../../util/hex";
import { DWORD } from "../marks";
import { Demand, evidence, probe } from "../probe";
import { Names, place } from "../rows";
import { answers, awaitPresence } from "../subject";
import { ActiveRule, Trial } from "../trial";

/** Enough to try the offset and the stride. */
const WANTED: u32 = 3;
/** What the specification asks for after VF Enable is set, and after it is cleared. */
const START_MICROSECONDS: u32 = 100_000;
const STOP_MICROSECONDS: u32 = 1_000_000;
const WIRED_TO_ZERO: Names[] = [
  new Names("command", "ioSpace memorySpace interruptDisable"),
  new Names("interrupt.pin"),
];

function isPhysicalFunction(func: PciFunction): bool {
  const base = findSrIov(func);
  return base !== 0 && func.physical === null && TOTAL_VFS.read(func.config, base) > 0;
}

function countOf(func: PciFunction): u32 {
  return u32(NUMBER_OF_VFS.read(func.config, findSrIov(func)));
}

/** Most virtual functions lie past the eighth function. */
function forwardAri(trial: Trial): void {
  const port = trial.func.parent;
  if (port === null || trial.func.findExtendedCapability(ExtendedId.Ari) === 0) return;
  if (!ARI_FORWARDING.isSet(readExpress2(port, DEVICE_CAPABILITIES_2))) return;
  const base = port.findCapability(CapabilityId.Express);
  trial.shared.bridgeChanges.update(port.config, DEVICE_CONTROL_2, base, ARI_FORWARDING.mask, ARI_FORWARDING.mask);
}

function chooseCount(trial: Trial): void {
  const func = trial.func;
  const machine = trial.bench.machine;
  const own = trial.dependants;
  const siblings = machine.siblingsOf(func);
  const others: PciFunction[] = [];
  for (let i = 0; i < siblings.length; i++) if (!own.includes(siblings[i])) others.push(siblings[i]);
  const lastBus = func.parent !== null ? func.parent!.bridge!.subordinate : busOf(func.address);
  const bars = func.virtualBars;
  prepareVirtualFunctions(machine, func, others, WANTED, lastBus);
  func.virtualBars = bars;
}

function startVirtual(trial: Trial): void {
  const func = trial.func;
  if (!trial.needs(trial.dependants)) return;
  forwardAri(trial);
  chooseCount(trial);
  if (countOf(func) === 0) trial.skip("No virtual function can be given an address that its bus reaches");
  else SRIOV_CONTROL.writeField(func.config, findSrIov(func), VF_ENABLED, 1);
  if (!trial.isOver) trial.pause(START_MICROSECONDS);
}

/** A device model is simply asked until they are gone. */
function stopVirtual(trial: Trial): void {
  SRIOV_CONTROL.writeField(trial.func.config, findSrIov(trial.func), VF_ENABLED, 0);
  if (trial.bench.isPhysical) trial.pause(STOP_MICROSECONDS);
}

function hasStarted(trial: Trial): bool {
  const isThere = awaitPresence(virtualAddress(trial.func, findSrIov(trial.func), 0));
  if (!isThere) trial.skip("No virtual function appears");
  return isThere;
}

function expectAll(trial: Trial, areThere: bool, event: string): void {
  const func = trial.func;
  for (let i: u32 = 0; i < countOf(func) && !trial.hasFailed; i++) {
    const address = virtualAddress(func, findSrIov(func), i);
    if (awaitPresence(address, areThere)) continue;
    trial.fail(
      `VF ${i + 1} at ${addressText(address)} ${areThere ? "does not answer" : "still answers"} after ${event}`,
    );
  }
}

function checkAppearance(trial: Trial): void {
  const func = trial.func;
  const base = findSrIov(func);
  const count = countOf(func);
  expectAll(trial, true, `sriov.control.enabled was written as 1 with sriov.numVfs at ${count}`);
  const next = virtualAddress(func, base, count);
  const isFree = trial.bench.machine.find(next) === null && u64(count) < TOTAL_VFS.read(func.config, base);
  if (isFree && answers(next) && readConfig(next, ID_OFFSET, 2) === 0xffff)
    trial.fail(`VF ${count + 1} at ${addressText(next)} answers, expected none with sriov.numVfs at ${count}`);
  stopVirtual(trial);
}

function probeHeader(trial: Trial, virtual: PciFunction): void {
  const ids = virtual.config.read32(ID_OFFSET);
  if (ids !== u32.MAX_VALUE) trial.fail(`id read 0x${hex(ids, 8)}, expected 0xffffffff`);
  const fields = fieldsOf(virtual);
  for (let i = 0; i < WIRED_TO_ZERO.length; i++) probe(trial, WIRED_TO_ZERO[i].among(fields), Demand.Zero);
  for (let i: u32 = 0; i < VF_BAR_COUNT; i++)
    probe(trial, place(virtual, `BAR${i}`, DWORD, FIRST_BAR + 4 * i), Demand.Zero);
}

function checkHeader(trial: Trial): void {
  const func = trial.func;
  if (func.physical !== null) probeHeader(trial, func);
  if (func.physical !== null || !hasStarted(trial)) return;
  probeHeader(trial, inspect(new ConfigSpace(virtualAddress(func, findSrIov(func), 0)), func.parent));
  stopVirtual(trial);
}

/** The reset is planned first, so that it does not bring these virtual functions back when it is undone. */
function resetWithVirtual(trial: Trial): void {
  if (trial.planReset(ResetMethod.Flr)) startVirtual(trial);
}

function checkAfterReset(trial: Trial): void {
  const func = trial.func;
  if (VF_ENABLED.isSet(SRIOV_CONTROL.read(func.config, findSrIov(func))))
    trial.fail(`sriov.control.enabled outlasts FLR: ${evidence(1, 1, 0)}`);
  const first = virtualAddress(func, findSrIov(func), 0);
  if (first !== func.address && !trial.hasFailed && !awaitPresence(first, false))
    trial.fail(`VF 1 at ${addressText(first)} still answers after FLR`);
  if (trial.hasFailed) stopVirtual(trial);
}

export const VIRTUAL_RULES: ActiveRule[] = [
  new ActiveRule(
    "sriov-vf-enable",
    "VF Enable makes NumVFs functions appear at the offset and stride, and clearing it removes them",
    "PCIe 9.3.3.3.1, 9.3.3.7",
    "an OS has other virtual functions than it believes",
    isPhysicalFunction,
  ).doing([
    startVirtual,
    checkAppearance,
    (trial: Trial): void => expectAll(trial, false, "sriov.control.enabled was written as 0"),
  ]),
  new ActiveRule(
    "sriov-vf-header",
    "A VF's IDs read ffff, and its BARs, pin, decode enables and Interrupt Disable stay 0. A PF answers for its first VF",
    "PCIe 7.5.1.1, 7.5.1.2.1",
    "a driver may come to rely on a VF's register that hardware lacks",
    (func: PciFunction): bool => func.physical !== null || isPhysicalFunction(func),
  ).doing([
    (trial: Trial): void => {
      if (trial.func.physical === null) startVirtual(trial);
    },
    checkHeader,
  ]),
  new ActiveRule(
    "sriov-reset",
    "Resetting the PF clears VF Enable, and removes the VFs",
    "PCIe 7.5.3.4",
    "a guest keeps its virtual function through the host's reset",
    (func: PciFunction): bool => isPhysicalFunction(func) && hasExpressFlr(func),
  ).doing([resetWithVirtual, checkAfterReset]),
];
