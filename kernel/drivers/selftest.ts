// Runs the drivers' checks.

import { IrqMode } from "../pci/interrupts/mode";
import { collectDmaFaults } from "../pci/iommu/iommu";
import { NO_ADDRESS, Severity } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Changes } from "../pci/registers/changes";
import { findDriver, usersDrivers } from "./catalog";
import { Checks } from "./checks";
import { Device } from "./device";
import { Driver, Registration } from "./driver";
import { link } from "./linked/drivers";
import { scene } from "./scene";

/** Devices are started together, so that they really share lines, but few enough for the vectors and DMA memory. */
const DEVICES_AT_ONCE: i32 = 16;

class Binding {
  constructor(
    public device: Device,
    public driver: Driver,
    public checks: Checks,
  ) {}
}

/** Where a bridge hides which function has strayed, all that may have fail. */
function blameDmaFaults(machine: Machine, bound: Binding[]): void {
  const faults = collectDmaFaults(machine);
  for (let i = 0; i < faults.length; i++) {
    for (let j = 0; j < bound.length; j++) {
      if (faults[i].suspects.includes(bound[j].device.func))
        bound[j].device.check("dma-fault", false, faults[i].message);
    }
  }
}

function testAndRelease(machine: Machine, bound: Binding[], bridgeChanges: Changes): void {
  for (let i = 0; i < bound.length; i++) if (!bound[i].checks.hasFailed) bound[i].driver.test();
  for (let i = 0; i < bound.length; i++) bound[i].driver.stop();
  blameDmaFaults(machine, bound);
  for (let i = 0; i < bound.length; i++) {
    bound[i].device.release();
    bound[i].device.func.config.setLive(false);
    const checks = bound[i].checks.list;
    for (let j = 0; j < checks.length; j++) machine.checks.push(checks[j]);
  }
  bridgeChanges.undo();
  bound.length = 0;
}

/** A run in which nothing was tested must not pass for one in which all went well. */
function reportUnused(machine: Machine, used: Registration[]): void {
  const users = usersDrivers();
  for (let i = 0; i < users.length; i++) {
    const message = `No function matches the driver ${users[i].name}, or a later driver took it, so it has not run`;
    if (!used.includes(users[i])) machine.report(Severity.Warning, "driver-unused", NO_ADDRESS, message);
  }
  if (used.length > 0 || users.length > 0) return;
  const message = "No function matches a driver, so the self-test has tested nothing";
  machine.report(Severity.Warning, "selftest-empty", NO_ADDRESS, message);
}

/** Turns what users' drivers gave to `console.log` into findings. */
export function reportDriverLog(machine: Machine): void {
  for (let i = 0; i < link.log.length; i++)
    machine.report(Severity.Info, "driver-log", link.log[i].address, link.log[i].text);
  link.log.length = 0;
}

export function runSelfTests(machine: Machine, functions: PciFunction[], irqMode: IrqMode): void {
  const bridgeChanges = new Changes();
  const bound: Binding[] = [];
  const used: Registration[] = [];
  scene.notes.length = 0;
  for (let i = 0; i < functions.length; i++) {
    const registration = findDriver(functions[i]);
    if (registration === null) continue;
    if (!used.includes(registration)) used.push(registration);
    const checks = new Checks(functions[i].address, registration.name);
    const device = new Device(machine, functions[i], irqMode, checks, bridgeChanges);
    bound.push(new Binding(device, registration.start(device), checks));
    if (bound.length === DEVICES_AT_ONCE) testAndRelease(machine, bound, bridgeChanges);
  }
  testAndRelease(machine, bound, bridgeChanges);
  reportUnused(machine, used);
  reportDriverLog(machine);
}
