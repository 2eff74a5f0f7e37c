// A function that a user has touched, with all that it has been given.

import { Checks } from "../drivers/checks";
import { Device } from "../drivers/device";
import { Region } from "../drivers/region";
import { IrqMode } from "../pci/interrupts/mode";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Changes } from "../pci/registers/changes";
import { Signal } from "./signal";

export const BAR_COUNT: u32 = 6;

export class Handle {
  device: Device;
  /** By index: those that are mapped. */
  bars: StaticArray<Region | null> = new StaticArray<Region | null>(BAR_COUNT);
  buffers: Region[] = [];
  signal: Signal | null = null;
  private checks: Checks;

  constructor(
    /** No other function ever gets this number, not even the next card in the same slot. */
    public serial: u32,
    public func: PciFunction,
    machine: Machine,
    irq: IrqMode,
  ) {
    const checks = new Checks(func.address, "shell");
    this.checks = checks;
    // The bridges above stay open: other functions may have come to rely on that.
    this.device = new Device(machine, func, irq, checks, new Changes());
  }

  /** Why the device has refused a request since the last call, or null. */
  takeFailure(): string | null {
    const checks = this.checks;
    if (!checks.hasFailed) return null;
    const reason = checks.list[checks.list.length - 1].detail;
    checks.list.length = 0;
    checks.hasFailed = false;
    return reason;
  }

  release(): void {
    this.device.release();
    this.bars.fill(null);
    this.buffers = [];
    this.signal = null;
  }
}
