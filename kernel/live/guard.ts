// Looks after one PCI Express function, as far as firmware has handed it over: its errors, and the slot below it.

import { Checks } from "../drivers/checks";
import { Device } from "../drivers/device";
import { InterruptHandler } from "../drivers/interrupt";
import { ErrorLog, RootErrors, takesErrorMessages } from "../pci/control/errors";
import { isHotPlugPort, Slot } from "../pci/control/slot";
import { IrqMode } from "../pci/interrupts/mode";
import { readExpress } from "../pci/model/express";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { ERROR_MESSAGE, ROOT_ERROR_STATUS } from "../pci/registers/capabilities/errors";
import { EXPRESS_CAPABILITIES, INTERRUPT_MESSAGE } from "../pci/registers/capabilities/express";
import { ExtendedId } from "../pci/registers/capabilities/ids";
import { Changes } from "../pci/registers/changes";

/** Shared by all guards: one of them has had an interrupt. */
export class Bell {
  hasRung: bool = false;
}

function reachesRootPort(func: PciFunction): bool {
  let top = func;
  while (top.parent !== null) top = top.parent!;
  return takesErrorMessages(top);
}

export class Guard extends InterruptHandler {
  slot: Slot | null = null;
  log: ErrorLog | null = null;
  root: RootErrors | null = null;
  private device: Device | null = null;
  private changes: Changes = new Changes();

  constructor(
    public func: PciFunction,
    private bell: Bell,
  ) {
    super();
  }

  watchErrors(): void {
    const log = new ErrorLog(this.func);
    this.log = log;
    if (takesErrorMessages(this.func)) {
      this.root = new RootErrors(this.func);
      this.root!.takeOver(this.changes);
    }
    if (reachesRootPort(this.func)) log.sendMessages(this.changes);
  }

  watchSlot(): void {
    if (!isHotPlugPort(this.func)) return;
    this.slot = new Slot(this.func);
    this.slot!.takeOver();
  }

  get hasInterrupt(): bool {
    return this.device !== null;
  }

  /** A port that gets no interrupt is still polled. */
  connect(machine: Machine, irq: IrqMode): void {
    if (this.slot === null && this.root === null) return;
    const func = this.func;
    const aer = func.findExtendedCapability(ExtendedId.ErrorReporting);
    const forErrors = this.root !== null ? ERROR_MESSAGE.raw(ROOT_ERROR_STATUS.read(func.config, aer)) : 0;
    const device = new Device(machine, func, irq, new Checks(func.address, "port"), new Changes());
    device.requestInterrupt(this, 1 + max(forErrors, INTERRUPT_MESSAGE.raw(readExpress(func, EXPRESS_CAPABILITIES))));
    this.device = device;
  }

  onInterrupt(_index: u32): bool {
    const bySlot = this.slot !== null && this.slot!.notice();
    const byError = this.root !== null && this.root!.notice();
    if (bySlot || byError) this.bell.hasRung = true;
    return bySlot || byError;
  }

  /** Leaves the registers as they were found. */
  leave(): void {
    if (this.slot !== null) this.slot!.handBack();
    if (this.device !== null) this.device!.release();
    this.changes.undo();
  }
}
