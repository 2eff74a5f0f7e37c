// The guards of all functions: who gets one, and the errors that they find.

import { Feature, OscOutcome } from "../firmware/namespace";
import { Address } from "../pci/config/address";
import { clearPath, PciError } from "../pci/control/errors";
import { isHotPlugPort } from "../pci/control/slot";
import { IrqMode } from "../pci/interrupts/mode";
import { NO_ADDRESS, Severity } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import { acpiNamespace, nativeControlOf } from "../pci/scan/acpi";
import { answers } from "../pci/scan/probe";
import { Bell, Guard } from "./guard";

/** The other vectors are for the user's devices, and the other ports are polled. */
const MOST_INTERRUPTS: i32 = 64;
const QEMU_ADVICE = "for QEMU's q35, add -global ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off";

export class Guards {
  /** A port comes before all that lies below it. */
  all: Guard[] = [];
  bell: Bell = new Bell();
  private found: PciError[] = [];

  constructor(
    private machine: Machine,
    private irq: IrqMode,
  ) {}

  /** Asks firmware first. Without ACPI there is nobody to ask, and nobody else to handle these things. */
  post(func: PciFunction): void {
    if (func.findCapability(CapabilityId.Express) === 0) return;
    const control = nativeControlOf(this.machine.rootOf(func));
    const isFree = acpiNamespace() === null;
    const guard = new Guard(func, this.bell);
    if (isFree || control.has(Feature.Aer)) guard.watchErrors();
    if (isFree || control.has(Feature.HotPlug)) guard.watchSlot();
    else if (isHotPlugPort(func)) this.reportKept(control.outcome);
    let connected = 0;
    for (let i = 0; i < this.all.length; i++) connected += i32(this.all[i].hasInterrupt);
    if (connected < MOST_INTERRUPTS) guard.connect(this.machine, this.irq);
    this.all.push(guard);
  }

  /** What lies below a port goes first. */
  withdraw(func: PciFunction): void {
    for (let i = this.all.length - 1; i >= 0; i--) if (this.all[i].func === func) this.all.splice(i, 1)[0].leave();
  }

  withdrawAll(): void {
    while (this.all.length > 0) this.all.pop().leave();
  }

  /** The list is good until the next call. Functions are read before root ports, so no error lacks its message. */
  collectErrors(afterProbing: bool): PciError[] {
    const found = this.found;
    found.length = 0;
    for (let i = 0; i < this.all.length; i++)
      if (this.all[i].log !== null) this.all[i].log!.collect(found, afterProbing);
    for (let i = 0; i < this.all.length; i++) {
      const root = this.all[i].root;
      if (root === null) continue;
      root.notice();
      while (root.messages.length > 0) this.match(root.messages.shift());
    }
    for (let i = 0; i < found.length; i++) {
      const source = this.machine.find(found[i].source);
      if (source !== null) clearPath(source);
    }
    return found;
  }

  /** A source that cannot be asked, as after a fatal error on its link, is known only by its message. */
  private match(message: PciError): void {
    for (let i = 0; i < this.found.length; i++) {
      if (this.found[i].source === message.source) this.found[i].rootPort = message.rootPort;
    }
    if (!this.canAsk(message.source)) this.found.push(message);
  }

  private canAsk(address: Address): bool {
    const func = this.machine.find(address);
    return func !== null && answers(func);
  }

  private reportKept(outcome: OscOutcome): void {
    const how = outcome === OscOutcome.Absent ? "has no _OSC to hand hot-plug over" : "keeps hot-plug for itself";
    const message = `Firmware ${how}, so a card that is plugged in gets no power and no addresses; ${QEMU_ADVICE}`;
    this.machine.report(Severity.Warning, "hot-plug-kept", NO_ADDRESS, message);
  }
}
