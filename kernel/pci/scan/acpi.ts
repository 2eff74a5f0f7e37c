// The PCI code's use of the ACPI namespace.

import { definitionBlocks, tableProblems } from "../../firmware/acpi";
import { EcamRegion, readMcfg } from "../../firmware/mcfg";
import { ConfigRegions, Namespace, NativeControl, OscOutcome, RootBridge } from "../../firmware/namespace";
import { Access, addEcamRegion, readConfig, selectAccess, writeConfig } from "../config/access";
import { NO_ADDRESS, Severity } from "../model/findings";
import { Machine, RootBus } from "../model/machine";

class ConfigAccess extends ConfigRegions {
  read(address: u64, offset: u32, bytes: u32): u32 {
    return readConfig(address, offset, bytes);
  }

  write(address: u64, offset: u32, bytes: u32, value: u32): void {
    writeConfig(address, offset, bytes, value);
  }
}

let loaded = false;
let namespace: Namespace | null = null;

/** Loaded on first use. Null without ACPI. */
export function acpiNamespace(): Namespace | null {
  if (!loaded) {
    loaded = true;
    const tables = definitionBlocks();
    if (tables.length > 0) namespace = new Namespace(tables, new ConfigAccess());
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

export function findListedRoot(roots: RootBridge[], segment: u32, bus: u32): RootBridge | null {
  for (let i = 0; i < roots.length; i++) if (roots[i].segment === segment && roots[i].firstBus === bus) return roots[i];
  return null;
}

export function readRootRanges(roots: RootBus[]): void {
  for (let i = 0; i < roots.length; i++) {
    const firmware = roots[i].firmware;
    if (firmware !== null && roots[i].ranges === null) roots[i].ranges = namespace!.rootRanges(firmware);
  }
}

/** What firmware hands over of the ports below a root. From now on firmware may write to the machine. */
export function nativeControlOf(root: RootBus): NativeControl {
  const acpi = acpiNamespace();
  if (acpi === null) return new NativeControl(OscOutcome.Absent);
  acpi.allowWrites = true;
  const bridge = findListedRoot(acpi.knownRootBridges(), root.segment, root.bus);
  return bridge !== null ? acpi.nativeControl(bridge) : new NativeControl(OscOutcome.Absent);
}

let selectedModel: i32 = -1;

/** The namespace, ready to tell routes to the I/O APICs or to the PIC. From now on firmware may write to the machine. */
export function routingNamespace(machine: Machine, apic: bool): Namespace | null {
  const acpi = acpiNamespace();
  if (acpi === null || selectedModel === i32(apic)) return acpi;
  selectedModel = i32(apic);
  acpi.allowWrites = true;
  acpi.selectInterruptModel(apic);
  // An incomplete list of roots was of no use to the scan, but the routing tables of those in it are good.
  let known: RootBridge[] | null = null;
  for (let i = 0; i < machine.roots.length; i++) {
    const root = machine.roots[i];
    if (root.firmware !== null) continue;
    if (known === null) known = acpi.knownRootBridges();
    root.firmware = findListedRoot(known, root.segment, root.bus);
  }
  return acpi;
}

export function reportFirmwareProblems(machine: Machine): void {
  for (let i = 0; i < tableProblems.length; i++)
    machine.report(Severity.Warning, "acpi-invalid", NO_ADDRESS, tableProblems[i]);
  const acpi = namespace;
  if (acpi === null) return;
  for (let i = 0; i < acpi.errors.length; i++) {
    machine.report(
      Severity.Warning,
      "aml-failed",
      NO_ADDRESS,
      `${acpi.errors[i]}, so the next source of that fact is used`,
    );
  }
}
