// Changes to a model that lasts, as functions come and go.

import { Address, addressOf } from "../config/address";
import { Finding, NO_ADDRESS } from "./findings";
import { PciFunction } from "./function";
import { Machine, RootBus } from "./machine";

/** Of what has happened to a machine. Older ones go. */
const MOST_FINDINGS: i32 = 256;

function parentAddress(func: PciFunction): Address {
  return func.parent !== null ? func.parent!.address : NO_ADDRESS;
}

function placeOf(root: RootBus): Address {
  return addressOf(root.segment, root.bus, 0, 0);
}

/** The same function in another model of the machine, or null. */
export function twinOf(func: PciFunction, other: Machine): PciFunction | null {
  const twin = other.find(func.address);
  if (twin === null || twin.vendorId !== func.vendorId || twin.deviceId !== func.deviceId) return null;
  return twin.headerType === func.headerType && parentAddress(twin) === parentAddress(func) ? twin : null;
}

/** Takes a function from another model, without those below it. The bridge above it must be here already. */
export function graft(machine: Machine, func: PciFunction, root: RootBus): void {
  if (func.parent !== null) func.parent = machine.find(func.parent!.address);
  if (func.physical !== null) func.physical = machine.find(func.physical!.address);
  if (func.bridge !== null) func.bridge!.children = [];
  let at = 0;
  while (at < machine.roots.length && placeOf(machine.roots[at]) < placeOf(root)) at++;
  if (at === machine.roots.length || placeOf(machine.roots[at]) !== placeOf(root)) {
    root.children = [];
    machine.roots = machine.roots.slice(0, at).concat([root]).concat(machine.roots.slice(at));
  }
  machine.siblingsOf(func).push(func);
  machine.functions.push(func);
  machine.sort();
}

/** Takes a function out, with the findings about it. Nothing may be left below it. */
export function prune(machine: Machine, func: PciFunction): void {
  const siblings = machine.siblingsOf(func);
  siblings.splice(siblings.indexOf(func), 1);
  machine.functions.splice(machine.functions.indexOf(func), 1);
  const findings = machine.findings;
  for (let i = findings.length - 1; i >= 0; i--) if (findings[i].address === func.address) findings.splice(i, 1);
}

/** Gives a function the addresses and bus numbers of its twin. True if its BARs may have moved. */
export function refresh(func: PciFunction, twin: PciFunction): bool {
  const hasMoved = func.bars !== twin.bars;
  func.bars = twin.bars;
  func.rom = twin.rom;
  func.virtualBars = twin.virtualBars;
  func.config.forgetAll();
  const bridge = func.bridge;
  const other = twin.bridge;
  if (bridge !== null && other !== null) {
    bridge.primary = other.primary;
    bridge.secondary = other.secondary;
    bridge.subordinate = other.subordinate;
    bridge.windows = other.windows;
  }
  return hasMoved;
}

export function findingsAbout(machine: Machine, address: Address): Finding[] {
  const found: Finding[] = [];
  for (let i = 0; i < machine.findings.length; i++) {
    if (machine.findings[i].address === address) found.push(machine.findings[i]);
  }
  return found;
}

/** Keeps each finding once, and their number bounded. */
export function tidyFindings(machine: Machine): void {
  const findings = machine.findings;
  if (findings.length > MOST_FINDINGS) findings.splice(0, findings.length - MOST_FINDINGS);
  for (let i = findings.length - 1; i > 0; i--) {
    const finding = findings[i];
    let first = 0;
    while (findings[first].address !== finding.address || findings[first].message !== finding.message) first++;
    if (first < i) findings.splice(i, 1);
  }
}
