// Virtual functions. Their ID registers read all ones, so only their parent's SR-IOV capability leads to them.

import { readConfig, writeConfig } from "../config/access";
import { Address, segmentOf } from "../config/address";
import { ConfigSpace } from "../config/space";
import { Bar, PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { findQuirk } from "../model/quirks";
import { ExtendedId } from "../registers/capabilities/ids";
import {
  FIRST_VF_BAR,
  FIRST_VF_OFFSET,
  NUMBER_OF_VFS,
  SRIOV_CONTROL,
  VF_BAR_COUNT,
  VF_DEVICE_ID,
  VF_ENABLED,
  VF_MEMORY_SPACE,
  VF_STRIDE,
} from "../registers/capabilities/sriov";
import { CLASS_OFFSET, HeaderType } from "../registers/header";
import { readCapabilities } from "./capabilities";
import { readBars } from "./sizing";

/** The offset of the function's SR-IOV capability, or 0 if it has none that is whole. */
export function findSrIov(func: PciFunction): u32 {
  const base = func.findExtendedCapability(ExtendedId.SrIov);
  const usable = func.headerType === HeaderType.Device && func.config.has(base + FIRST_VF_BAR, 4 * VF_BAR_COUNT);
  return usable ? base : 0;
}

export function sizeVirtualBars(func: PciFunction, base: u32): void {
  const control = u32(SRIOV_CONTROL.read(func.config, base));
  const pause = VF_MEMORY_SPACE.isSet(control);
  if (pause) writeConfig(func.address, base + SRIOV_CONTROL.offset, 2, VF_MEMORY_SPACE.update(control, 0));
  func.virtualBars = readBars(func, base + FIRST_VF_BAR, VF_BAR_COUNT);
  if (pause) writeConfig(func.address, base + SRIOV_CONTROL.offset, 2, control);
}

/** Counts from 0. The result may lie past the segment's last bus. */
export function virtualAddress(func: PciFunction, base: u32, index: u32): Address {
  return func.address + FIRST_VF_OFFSET.read(func.config, base) + VF_STRIDE.read(func.config, base) * index;
}

function shareOf(whole: Bar, index: u32): Bar {
  const share = new Bar(whole.index, whole.offset, whole.kind);
  share.prefetchable = whole.prefetchable;
  share.size = whole.size;
  if (whole.address !== 0 && (index === 0 || whole.size !== 0)) share.address = whole.address + whole.size * index;
  return share;
}

/** Null if nothing answers. */
function createVirtual(machine: Machine, physical: PciFunction, address: Address, deviceId: u32): PciFunction | null {
  if (readConfig(address, CLASS_OFFSET, 4) === u32.MAX_VALUE) return null;
  const func = new PciFunction(new ConfigSpace(address));
  func.parent = physical.parent;
  func.quirk = findQuirk(physical.vendorId, deviceId);
  readCapabilities(func);
  machine.siblingsOf(physical).push(func);
  machine.functions.push(func);
  return func;
}

function addVirtualsOf(machine: Machine, physical: PciFunction, base: u32, known: Map<Address, PciFunction>): void {
  const deviceId = u32(VF_DEVICE_ID.read(physical.config, base));
  for (let index: u32 = 0; index < u32(NUMBER_OF_VFS.read(physical.config, base)); index++) {
    const address = virtualAddress(physical, base, index);
    if (address === physical.address || segmentOf(address) !== segmentOf(physical.address)) return;
    // A dump lists its virtual functions, and some hypervisors make up IDs for them.
    const func = known.has(address) ? known.get(address) : createVirtual(machine, physical, address, deviceId);
    if (func === null) continue;
    if (func.physical !== null || func.bridge !== null || func.bars.length > 0) return;
    known.set(address, func);
    func.physical = physical;
    func.vendorId = physical.vendorId;
    func.deviceId = deviceId;
    for (let i = 0; i < physical.virtualBars.length; i++) func.bars.push(shareOf(physical.virtualBars[i], index));
  }
}

/** Sizes the BARs of each SR-IOV capability, and lists the virtual functions that are enabled. */
export function addVirtualFunctions(machine: Machine): void {
  const count = machine.functions.length;
  let known: Map<Address, PciFunction> | null = null;
  for (let i = 0; i < count; i++) {
    const func = machine.functions[i];
    const base = findSrIov(func);
    if (base === 0 || func.physical !== null) continue;
    if (func.virtualBars.length === 0) sizeVirtualBars(func, base);
    if (!VF_ENABLED.isSet(SRIOV_CONTROL.read(func.config, base))) continue;
    if (known === null) {
      known = new Map<Address, PciFunction>();
      for (let j = 0; j < count; j++) known.set(machine.functions[j].address, machine.functions[j]);
    }
    addVirtualsOf(machine, func, base, known);
  }
  if (machine.functions.length > count) machine.sort();
}
