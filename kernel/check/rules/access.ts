// Active rules on the ways in which config space is reached.

import { EcamRegion } from "../../firmware/mcfg";
import { ecamRegions, readConfig, STANDARD_SIZE } from "../../pci/config/access";
import { Address, addressOf, addressText, busOf, segmentOf } from "../../pci/config/address";
import { hasMechanism1, readEcam, readMechanism1 } from "../../pci/config/mechanisms";
import { PciFunction } from "../../pci/model/function";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import { MSI_ADDRESS } from "../../pci/registers/capabilities/msi";
import { ID_OFFSET } from "../../pci/registers/header";
import { endOf } from "../../pci/rules/extent";
import { anyFunction } from "../../pci/rules/rule";
import { headsRootBus } from "../../pci/rules/traits";
import { pauseDecode } from "../../pci/scan/bars";
import { BUS_NUMBERS } from "../../pci/scan/bridge";
import { DEVICES_PER_BUS, FUNCTIONS_PER_DEVICE, isEmptySlot } from "../../pci/scan/probe";
import { hex } from "../../util/hex";
import { quieten } from "../marks";
import { ActiveRule, Trial } from "../trial";
import { movableBarsOf } from "./bars";

const WIDTHS: string[] = ["", "byte", "word", "", "dword"];

function onesOf(bytes: u32): u32 {
  return u32.MAX_VALUE >> (32 - 8 * bytes);
}

/** A dword that changes by itself is passed over. */
function compareWidths(trial: Trial, offset: u32): void {
  const address = trial.func.address;
  const dword = readConfig(address, offset, 4);
  for (let bytes: u32 = 1; bytes <= 2; bytes++) {
    for (let at: u32 = 0; at < 4; at += bytes) {
      const read = readConfig(address, offset + at, bytes);
      const due = (dword >> (8 * at)) & onesOf(bytes);
      if (read === due || readConfig(address, offset, 4) !== dword) continue;
      trial.fail(
        `The ${WIDTHS[bytes]} at 0x${hex(offset + at)} read 0x${hex(read)}, expected 0x${hex(due)} as in its dword`,
      );
      return;
    }
  }
}

function checkReadWidths(trial: Trial): void {
  const func = trial.func;
  for (let offset: u32 = 0; offset < min(func.config.length, STANDARD_SIZE); offset += 4) compareWidths(trial, offset);
  for (let i = 0; i < func.capabilities.length; i++) {
    const capability = func.capabilities[i];
    const end = capability.extended ? min(endOf(func, capability), func.config.length) : 0;
    for (let offset = capability.offset; offset < end; offset += 4) compareWidths(trial, offset);
  }
}

/** From all zeros and from all ones, each narrow write must turn over its own writable bits and no others. */
function checkLanes(trial: Trial, name: string, offset: u32): void {
  const config = trial.func.config;
  const before = config.read32(offset);
  config.write32(offset, u32.MAX_VALUE);
  const ones = config.read32(offset);
  config.write32(offset, 0);
  const writable = ones ^ config.read32(offset);
  for (let round: u32 = 0; round < 12 && !trial.hasFailed; round++) {
    const ground: u32 = round < 6 ? 0 : u32.MAX_VALUE;
    const bytes: u32 = round % 6 < 4 ? 1 : 2;
    const at = bytes === 1 ? round % 6 : 2 * ((round % 6) - 4);
    const value = ~ground & onesOf(bytes);
    config.write32(offset, ground);
    config.write(offset + at, bytes, value);
    const read = config.read32(offset) & writable;
    const due = (ground ^ (onesOf(bytes) << (8 * at))) & writable;
    if (read === due) continue;
    const wrote = `wrote 0x${hex(ground, 8)} and then the ${WIDTHS[bytes]} 0x${hex(value)} at 0x${hex(offset + at)}`;
    trial.fail(`${name} mistakes a narrow write: ${wrote}, read 0x${hex(read, 8)}, expected 0x${hex(due, 8)}`);
  }
  config.write32(offset, before);
}

function hasWideSetting(func: PciFunction): bool {
  return func.bridge !== null || movableBarsOf(func).length > 0 || func.findCapability(CapabilityId.Msi) !== 0;
}

function checkByteLanes(trial: Trial): void {
  const func = trial.func;
  const bars = movableBarsOf(func);
  const msi = func.findCapability(CapabilityId.Msi);
  if (func.bridge !== null) checkLanes(trial, "bus", BUS_NUMBERS);
  if (bars.length > 0) pauseDecode(func);
  if (bars.length > 0) checkLanes(trial, bars[0].name, bars[0].offset);
  if (msi !== 0) quieten(trial);
  if (msi !== 0) checkLanes(trial, "msi.address", msi + MSI_ADDRESS.offset);
}

/** Null unless the ports reach the function too. */
function secondWayTo(func: PciFunction): EcamRegion | null {
  const bus = busOf(func.address);
  for (let i = 0; i < ecamRegions.length && segmentOf(func.address) === 0; i++) {
    const region = ecamRegions[i];
    if (region.segment === 0 && region.firstBus <= bus && bus <= region.lastBus) return hasMechanism1() ? region : null;
  }
  return null;
}

function checkEcam(trial: Trial): void {
  const address = trial.func.address;
  const region = secondWayTo(trial.func)!;
  for (let offset: u32 = 0; offset < min(trial.func.config.length, STANDARD_SIZE); offset += 4) {
    const due = readMechanism1(address, offset, 4);
    const read = readEcam(region, address, offset, 4);
    if (read === due || readMechanism1(address, offset, 4) !== due) continue;
    trial.fail(`Offset 0x${hex(offset)} read 0x${hex(read, 8)} by ECAM, expected 0x${hex(due, 8)} as by the ports`);
  }
}

/** Returns whether a function is there. */
function checkAbsent(trial: Trial, address: Address): bool {
  if (trial.bench.machine.find(address) !== null || !isEmptySlot(readConfig(address, ID_OFFSET, 4))) return true;
  for (let bytes: u32 = 4; bytes > 0; bytes >>= 1) {
    const read = readConfig(address, ID_OFFSET, bytes);
    if (read === onesOf(bytes)) continue;
    trial.fail(
      `The ${WIDTHS[bytes]} at 0 of ${addressText(address)} read 0x${hex(read)}, expected 0x${hex(onesOf(bytes))}`,
    );
    break;
  }
  return false;
}

/** A bridge answers for the bus below it and for its last one, and a root for its own and the last of all. */
function checkAbsence(trial: Trial): void {
  const func = trial.func;
  const segment = segmentOf(func.address);
  const bridge = !headsRootBus(func) ? func.bridge : null;
  const bus = bridge !== null ? bridge.secondary : busOf(func.address);
  for (let device: u32 = 0; device < DEVICES_PER_BUS; device++) {
    const address = addressOf(segment, bus, device, 0);
    const first = checkAbsent(trial, address) ? trial.bench.machine.find(address) : null;
    for (let i: u32 = 1; first !== null && first.multifunction && i < FUNCTIONS_PER_DEVICE; i++)
      checkAbsent(trial, address + i);
  }
  const last: u32 = bridge !== null ? bridge.subordinate : 0xff;
  if (last > bus) checkAbsent(trial, addressOf(segment, last, 0, 0));
}

export const ACCESS_RULES: ActiveRule[] = [
  new ActiveRule(
    "access-read-widths",
    "Byte, word and dword reads give the same bytes",
    "Arm ACS: p011",
    "what a driver sees depends on how wide its reads are",
    anyFunction,
  ).doing([checkReadWidths]),
  new ActiveRule(
    "access-byte-lanes",
    "A byte or word write changes those bytes, and no neighbour",
    "Arm ACS: p011",
    "a driver that writes one field loses it, or the one beside it",
    hasWideSetting,
  ).doing([checkByteLanes]),
  new ActiveRule(
    "access-ecam-matches-ports",
    "The first 256 bytes are the same through ECAM and through the ports",
    "PCIe 7.5.1",
    "firmware and an OS see different functions",
    (func: PciFunction): bool => secondWayTo(func) !== null,
  ).doing([checkEcam]),
  new ActiveRule(
    "absent-reads-ones",
    "An absent function, device or bus reads all ones. The bridge or the first function of the bus answers for it",
    "PCIe 7.3.1, 7.5.1.1.1",
    "an OS may list a function that is not there",
    (func: PciFunction): bool =>
      headsRootBus(func) || (func.bridge !== null && func.bridge!.secondary > busOf(func.address)),
  ).doing([checkAbsence]),
];
