// Runs the drivers' checks.

import { IrqMode } from "../pci/interrupts/mode";
import { NO_ADDRESS, Severity } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Changes } from "../pci/registers/changes";
import { Checks } from "./checks";
import { Device } from "./device";
import { Driver, findDriver, registrations } from "./driver";
import "./edu";
import "./nvme";
import "./virtio-rng";

/** Devices are started together, so that they really share lines, but few enough for the vectors and DMA memory. */
const DEVICES_AT_ONCE: i32 = 16;

/** The drivers of `--driver` register after this file has been loaded. */
const BUILT_IN_DRIVERS = registrations.length;

class Binding {
  constructor(
    public device: Device,
    public driver: Driver,
    public checks: Checks,
  ) {}
}

function testAndRelease(machine: Machine, bound: Binding[], bridgeChanges: Changes): void {
  for (let i = 0; i < bound.length; i++) if (!bound[i].checks.hasFailed) bound[i].driver.test();
  for (let i = 0; i < bound.length; i++) {
    bound[i].driver.stop();
    bound[i].device.release();
    bound[i].device.func.config.setLive(false);
    const checks = bound[i].checks.list;
    for (let j = 0; j < checks.length; j++) machine.checks.push(checks[j]);
  }
  bridgeChanges.undo();
  bound.length = 0;
}

export function runSelfTests(machine: Machine, functions: PciFunction[], irqMode: IrqMode): void {
  const bridgeChanges = new Changes();
  const bound: Binding[] = [];
  for (let i = 0; i < functions.length; i++) {
    const registration = findDriver(functions[i]);
    if (registration === null) continue;
    registration.wasUsed = true;
    const checks = new Checks(functions[i].address, registration.name);
    const device = new Device(machine, functions[i], irqMode, checks, bridgeChanges);
    bound.push(new Binding(device, registration.start(device), checks));
    if (bound.length === DEVICES_AT_ONCE) testAndRelease(machine, bound, bridgeChanges);
  }
  testAndRelease(machine, bound, bridgeChanges);
  for (let i = BUILT_IN_DRIVERS; i < registrations.length; i++) {
    const message = `No function matches the driver ${registrations[i].name}, so it has not run`;
    if (!registrations[i].wasUsed) machine.report(Severity.Warning, "driver-unused", NO_ADDRESS, message);
  }
}
