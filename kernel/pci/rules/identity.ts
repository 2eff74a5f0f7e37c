// Rules on what the header says of a function, and on which functions a device has.

import { hex } from "../../util/hex";
import { readConfig } from "../config/access";
import { Address, addressOf, addressText, busOf, deviceOf, functionOf, segmentOf } from "../config/address";
import { forwardsAri } from "../model/express";
import { PciFunction } from "../model/function";
import { subsystemOf } from "../model/subsystem";
import { ExtendedId } from "../registers/capabilities/ids";
import { CLASS_OFFSET, HeaderType, ID_OFFSET, INTERRUPT_PIN_OFFSET } from "../registers/header";
import { DEVICES_PER_BUS, FUNCTIONS_PER_DEVICE } from "../scan/probe";
import { hasHeader, Rule, Verdict } from "./rule";
import { hasIdsAt, headsRootBus, isVirtual, leadsToLink, mayLookAround } from "./traits";

const UNSEEN = "so an OS never finds it";

/** A device with one function may ignore the function number. */
function isAlias(func: PciFunction, address: Address): bool {
  const isAlike = readConfig(address, CLASS_OFFSET, 4) === func.config.read32(CLASS_OFFSET);
  return isAlike && readConfig(address, ID_OFFSET, 4) === func.config.read32(ID_OFFSET);
}

function checkSingleFunction(func: PciFunction, verdict: Verdict): void {
  for (let other = func.address + 1; other < func.address + FUNCTIONS_PER_DEVICE; other++) {
    if (!hasIdsAt(other) || isAlias(func, other) || verdict.survey.machine.find(other) !== null) continue;
    verdict.violate(`header.multifunction reads 0, expected 1, since ${addressText(other)} answers, ${UNSEEN}`);
  }
}

/** A scan does not list a device that lacks function 0, so the head of its bus answers for it. */
function checkOrphans(bus: Address, devices: u32, verdict: Verdict): void {
  for (let first = bus; first < bus + devices * FUNCTIONS_PER_DEVICE; first += FUNCTIONS_PER_DEVICE) {
    if (hasIdsAt(first)) continue;
    for (let other = first + 1; other < first + FUNCTIONS_PER_DEVICE; other++) {
      if (hasIdsAt(other)) verdict.violate(`${addressText(other)} answers but has no function 0, ${UNSEEN}`);
    }
  }
}

function checkFunctions(func: PciFunction, verdict: Verdict): void {
  const isFirst = functionOf(func.address) === 0;
  const first = verdict.survey.machine.find(func.address & ~7);
  if (first === null) verdict.skip("Function 0 of its device is not listed");
  else if (!isFirst && !first.multifunction) {
    const fault = `header.multifunction of ${addressText(first.address)} reads 0, expected 1`;
    verdict.violate(`${fault}, since this function answers, ${UNSEEN}`);
  }
  if (!mayLookAround()) return;
  if (isFirst && !func.multifunction) checkSingleFunction(func, verdict);
  if (headsRootBus(func)) checkOrphans(func.address, DEVICES_PER_BUS, verdict);
  const bridge = func.bridge;
  if (bridge === null || bridge.secondary <= busOf(func.address)) return;
  const below = addressOf(segmentOf(func.address), bridge.secondary, 0, 0);
  checkOrphans(below, leadsToLink(func) ? 1 : DEVICES_PER_BUS, verdict);
}

/** Virtual functions and those of an ARI device are numbered in other ways. */
function isNumberedInDevice(func: PciFunction): bool {
  if (!func.hasHeader || isVirtual(func)) return false;
  const isPastSeven = deviceOf(func.address) !== 0 && func.parent !== null && forwardsAri(func.parent!);
  return !isPastSeven && (functionOf(func.address) === 0 || func.findExtendedCapability(ExtendedId.Ari) === 0);
}

/** Host, ISA and other system bridges need none, nor do the PC's interrupt controllers, timers and clock. */
function needsSubsystem(func: PciFunction): bool {
  const isExempt = (func.kind >= 0x0600 && func.kind <= 0x0604) || (func.kind >= 0x0800 && func.kind <= 0x0803);
  return func.hasHeader && func.headerType === HeaderType.Device && !isExempt;
}

export const IDENTITY_RULES: Rule[] = [
  new Rule(
    "multifunction-consistent",
    "Functions 1 to 7 exist only if function 0 does, and has the multi-function bit",
    "PCIe 7.5.1.1.9",
    isNumberedInDevice,
    checkFunctions,
  ),
  new Rule(
    "interrupt-pin-valid",
    "Interrupt Pin is 0 to 4",
    "PCIe 7.5.1.1.13",
    hasHeader,
    (func: PciFunction, verdict: Verdict): void => {
      const pin = func.config.read8(INTERRUPT_PIN_OFFSET);
      if (pin > 4) verdict.violate(`interrupt.pin reads ${pin}, expected 0 to 4, so an OS cannot route the interrupt`);
    },
  ),
  new Rule(
    "subsystem-ids",
    "Advice: an endpoint's subsystem vendor is neither 0000 nor ffff",
    "PCIe 7.5.1.2.3",
    needsSubsystem,
    (func: PciFunction, verdict: Verdict): void => {
      if (subsystemOf(func) !== 0) return;
      const fault = `subsystem.vendorId reads 0x${hex(func.config.read16(0x2c), 4)}, expected a vendor's ID`;
      verdict.advise(`${fault}, so a driver cannot tell one product with this chip from another`);
    },
  ),
];
