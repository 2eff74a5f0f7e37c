// Finds the root buses without trusting any bridge's bus numbers.

import { RootBridge } from "../../firmware/namespace";
import { knownSegments, reachOf, readConfig, writeConfig } from "../config/access";
import { Address, addressOf } from "../config/address";
import { RootBus } from "../model/machine";
import { HEADER_TYPE_OFFSET, HeaderType, ID_OFFSET, MULTIFUNCTION } from "../registers/header";
import { findListedRoot, listedRoots } from "../scan/acpi";
import { BUS_NUMBERS } from "../scan/bridge";
import { DEVICES_PER_BUS, FUNCTIONS_PER_DEVICE, isEmptySlot } from "../scan/probe";
import { BUSES_PER_SEGMENT } from "../scan/scan";

/** The latency timer shares the dword of the bus numbers. */
export const KEPT_BESIDE_BUS_NUMBERS: u32 = 0xff000000;

function closeIfBridge(address: Address, headerType: u32): void {
  if (headerType !== HeaderType.Bridge && headerType !== HeaderType.CardBus) return;
  writeConfig(address, BUS_NUMBERS, 4, readConfig(address, BUS_NUMBERS, 4) & KEPT_BESIDE_BUS_NUMBERS);
}

/** Returns whether anything answers on the bus. */
function closeBridgesOn(segment: u32, bus: u32): bool {
  let answers = false;
  for (let device: u32 = 0; device < DEVICES_PER_BUS; device++) {
    for (let func: u32 = 0, count: u32 = 1; func < count; func++) {
      const address = addressOf(segment, bus, device, func);
      if (isEmptySlot(readConfig(address, ID_OFFSET, 4))) continue;
      answers = true;
      const type = readConfig(address, HEADER_TYPE_OFFSET, 1);
      if ((type & MULTIFUNCTION) !== 0) count = FUNCTIONS_PER_DEVICE;
      closeIfBridge(address, type & ~MULTIFUNCTION);
    }
  }
  return answers;
}

/** Once the bridges on all roots are closed, a bus that still answers is a root. */
function addRootsOf(segment: u32, listed: RootBridge[], roots: RootBus[]): void {
  const candidates: u32[] = [];
  for (let bus: u32 = 0; bus < BUSES_PER_SEGMENT; bus++) {
    const isListed = findListedRoot(listed, segment, bus) !== null;
    if (listed.length > 0 ? !isListed : reachOf(addressOf(segment, bus, 0, 0)) === 0) continue;
    // A lone root has no rival that could hide it, and numbering closes its bridges anyway.
    if (listed.length === 1 || closeBridgesOn(segment, bus) || isListed) candidates.push(bus);
  }
  for (let i = 0; i < candidates.length; i++) {
    // A stale bridge on a later root may have answered for an earlier number.
    if (listed.length === 0 && i + 1 < candidates.length && !closeBridgesOn(segment, candidates[i])) continue;
    const root = new RootBus(segment, candidates[i]);
    root.firmware = findListedRoot(listed, segment, candidates[i]);
    roots.push(root);
  }
}

/** In order of address. */
export function findRoots(): RootBus[] {
  const roots: RootBus[] = [];
  const listed = listedRoots();
  const segments = knownSegments();
  for (let i = 0; i < segments.length; i++) addRootsOf(segments[i], listed, roots);
  return roots;
}
