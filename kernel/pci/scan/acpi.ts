// The PCI code's use of the ACPI namespace.

import { definitionBlocks, tableProblems } from "../../firmware/acpi";
import { EcamRegion, readMcfg } from "../../firmware/mcfg";
import { Harm, Namespace, NativeControl, OscOutcome, RootBridge } from "../../firmware/namespace";
import { Access, addEcamRegion, selectAccess } from "../config/access";
import { isReplay } from "../config/capture";
import { NO_ADDRESS, Severity } from "../model/findings";
import { Machine, RootBus } from "../model/machine";
import { PciHost } from "./acpi-host";

let loaded = false;
let namespace: Namespace | null = null;

/** Loaded on first use. Null without ACPI. */
export function acpiNamespace(): Namespace | null {
  if (!loaded) {
    loaded = true;
    const tables = definitionBlocks();
    if (tables.length > 0) namespace = new Namespace(tables, new PciHost());
  }
  return namespace;
}

/** Empty if firmware lists no root buses, or if its list could not be read to the end. */
export function listedRoots(): RootBridge[] {
  const acpi = acpiNamespace();
  const roots = acpi !== null ? acpi.rootBridges() : null;
  return roots !== null ? roots : [];
}

function addEcamOfRoots(): void {
  const roots = listedRoots();
  for (let i = 0; i < roots.length; i++) {
    const region = new EcamRegion(namespace!.ecamBase(roots[i]), roots[i].segment, roots[i].firstBus, roots[i].lastBus);
    if (region.isUsable) addEcamRegion(region);
  }
}

/** Returns why config space cannot be reached in the chosen way, or null. QEMU's microvm has ECAM but no MCFG. */
export function openConfigSpace(access: Access): string | null {
  const regions = readMcfg();
  for (let i = 0; i < regions.length; i++) addEcamRegion(regions[i]);
  if (selectAccess(access) === null) return null;
  addEcamOfRoots();
  return selectAccess(access);
}

/** Of several that claim one bus, the first that has a routing table wins, or else the first. */
export function findListedRoot(roots: RootBridge[], segment: u32, bus: u32): RootBridge | null {
  let found: RootBridge | null = null;
  for (let i = roots.length - 1; i >= 0; i--) {
    if (roots[i].segment !== segment || roots[i].firstBus !== bus) continue;
    if (found === null || roots[i].hasRoutingTable || !found.hasRoutingTable) found = roots[i];
  }
  return found;
}

/** An incomplete list of roots is of no use to the scan, but what it says of those in it is good. */
export function bridgeOf(root: RootBus): RootBridge | null {
  const acpi = acpiNamespace();
  return acpi !== null ? findListedRoot(acpi.knownRootBridges(), root.segment, root.bus) : null;
}

function describeRoot(root: RootBus, bridge: RootBridge | null): void {
  root.firmware = bridge;
  root.ranges = bridge !== null ? bridge.ranges() : null;
}

export function readRootRanges(roots: RootBus[]): void {
  for (let i = 0; i < roots.length; i++) describeRoot(roots[i], bridgeOf(roots[i]));
}

/** A replay of tables is about the tables, so it also lists the roots on which its dump has nothing. */
export function addEmptyRoots(machine: Machine): void {
  const acpi = acpiNamespace();
  if (acpi === null || !isReplay()) return;
  machine.showsFirmware = true;
  const roots = machine.roots;
  readRootRanges(roots);
  const bridges = acpi.knownRootBridges();
  for (let i = 0; i < bridges.length; i++) {
    const root = new RootBus(bridges[i].segment, bridges[i].firstBus);
    let at = 0;
    while (at < roots.length && roots[at].firmware !== bridges[i] && roots[at].address <= root.address) at++;
    if (at < roots.length && roots[at].firmware === bridges[i]) continue;
    describeRoot(root, bridges[i]);
    for (let k = roots.length; k > at; k--) roots[k] = roots[k - 1];
    roots[at] = root;
  }
}

/** The namespace, for a run that changes the machine anyway. From now on firmware may write too. */
export function writingNamespace(): Namespace | null {
  const acpi = acpiNamespace();
  if (acpi !== null) acpi.allowWrites();
  return acpi;
}

/** What firmware hands over of the ports below a root. */
export function nativeControlOf(root: RootBus): NativeControl {
  const acpi = writingNamespace();
  const bridge = bridgeOf(root);
  return bridge !== null ? acpi!.nativeControl(bridge) : new NativeControl(OscOutcome.Absent);
}

export function reportFirmwareProblems(machine: Machine): void {
  for (let i = 0; i < tableProblems.length; i++) {
    const problem = tableProblems[i];
    machine.report(problem.isLost ? Severity.Warning : Severity.Info, "acpi-invalid", NO_ADDRESS, problem.message);
  }
  if (namespace === null) return;
  const problems = namespace!.takeProblems();
  for (let i = 0; i < problems.length; i++) {
    const problem = problems[i];
    const code = problem.isWarning && problem.harm === Harm.Lost ? "aml-failed" : "aml-uncertain";
    machine.report(problem.isWarning ? Severity.Warning : Severity.Info, code, NO_ADDRESS, problem.message());
  }
}
