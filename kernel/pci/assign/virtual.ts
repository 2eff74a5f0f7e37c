// Sets up SR-IOV: how many virtual functions a device gets, and switching them on.

import { delay } from "../../hw/clock";
import { Address, busOf, deviceOf, segmentOf } from "../config/address";
import { forwardsAri } from "../model/express";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { facesDownstream } from "../registers/capabilities/express";
import {
  ARI_HIERARCHY,
  NUMBER_OF_VFS,
  SRIOV_CONTROL,
  SYSTEM_PAGE_SIZE,
  TOTAL_VFS,
  VF_ENABLED,
  VF_MEMORY_SPACE,
} from "../registers/capabilities/sriov";
import { COMMAND, MEMORY_SPACE } from "../registers/header";
import { addVirtualFunctions, findSrIov, sizeVirtualBars, virtualAddress } from "../scan/virtual";

/** What the specification asks for after VF Enable is set, and after it is cleared. */
const START_MICROSECONDS: u32 = 100_000;
const STOP_MICROSECONDS: u32 = 1_000_000;
const PAGES_OF_4K: u32 = 1;

function setCount(func: PciFunction, base: u32, count: u32): void {
  NUMBER_OF_VFS.write(func.config, base, count);
  // The offset and the stride depend on the count.
  func.config.forget(base + NUMBER_OF_VFS.offset + 4);
}

function isReachable(func: PciFunction, address: Address, siblings: PciFunction[], lastBus: u32): bool {
  if (segmentOf(address) !== segmentOf(func.address) || busOf(address) > lastBus) return false;
  for (let i = 0; i < siblings.length; i++) if (siblings[i].address === address) return false;
  const port = func.parent;
  if (port === null || busOf(address) !== busOf(func.address) || deviceOf(address) === 0) return true;
  return !facesDownstream(port.portType) || forwardsAri(port);
}

/** Switches the virtual functions off, and chooses their number. Returns the highest bus that they will take. */
export function prepareVirtualFunctions(
  machine: Machine,
  func: PciFunction,
  siblings: PciFunction[],
  wanted: u32,
  lastBus: u32,
): u32 {
  const base = findSrIov(func);
  if (base === 0) return busOf(func.address);
  const config = func.config;
  const wasEnabled = VF_ENABLED.isSet(SRIOV_CONTROL.read(config, base));
  if (wasEnabled) SRIOV_CONTROL.write(config, base, 0);
  if (wasEnabled && wanted > 0) delay(STOP_MICROSECONDS);
  SRIOV_CONTROL.write(config, base, func.parent !== null && forwardsAri(func.parent!) ? u32(ARI_HIERARCHY.mask) : 0);
  SYSTEM_PAGE_SIZE.write(config, base, PAGES_OF_4K);
  sizeVirtualBars(func, base);

  const offered = min(wanted, u32(TOTAL_VFS.read(config, base)));
  setCount(func, base, offered);
  let count: u32 = 0;
  while (count < offered && isReachable(func, virtualAddress(func, base, count), siblings, lastBus)) count++;
  if (count < offered) {
    setCount(func, base, count);
    const message = `It lacks addresses for ${offered - count} of its virtual functions (no ARI, a taken slot or no bus number), so ${count} are enabled`;
    machine.report(Severity.Warning, "no-space", func.address, message);
  }
  return busOf(count === 0 ? func.address : virtualAddress(func, base, count - 1));
}

/** Enables the virtual functions whose BARs have been placed, and adds them to the machine. */
export function startVirtualFunctions(machine: Machine): void {
  let started = false;
  for (let i = 0; i < machine.functions.length; i++) {
    const func = machine.functions[i];
    const base = findSrIov(func);
    if (base === 0 || NUMBER_OF_VFS.read(func.config, base) === 0) continue;
    let placed: bool = true;
    for (let j = 0; j < func.virtualBars.length; j++) placed = placed && func.virtualBars[j].address !== 0;
    if (placed)
      SRIOV_CONTROL.write(
        func.config,
        base,
        u32(SRIOV_CONTROL.read(func.config, base) | VF_ENABLED.mask | VF_MEMORY_SPACE.mask),
      );
    else setCount(func, base, 0);
    if (placed) started = true;
  }
  if (!started) return;
  delay(START_MICROSECONDS);
  addVirtualFunctions(machine);
  // The specification wires this bit of a virtual function to 0, but QEMU's decode only once it is set.
  for (let i = 0; i < machine.functions.length; i++) {
    if (machine.functions[i].physical !== null) COMMAND.write(machine.functions[i].config, 0, MEMORY_SPACE);
  }
}
