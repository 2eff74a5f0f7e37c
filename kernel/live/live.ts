// A machine that the kernel stays with. Its model lasts, and changes as functions come and go. Reports come from
// fresh scans.

import { deadlineAfter, hasPassed } from "../hw/clock";
import { configureCard } from "../pci/assign/card";
import { accessCounts } from "../pci/config/access";
import { Address } from "../pci/config/address";
import { ErrorClass, PciError } from "../pci/control/errors";
import { Slot, SlotNeed } from "../pci/control/slot";
import { IrqMode } from "../pci/interrupts/mode";
import { routeInterrupt } from "../pci/interrupts/routing";
import { collectDmaFaults } from "../pci/iommu/iommu";
import { Finding } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { findingsAbout, graft, prune, refresh, tidyFindings, twinOf } from "../pci/model/updates";
import { Scan, scan } from "../pci/scan/scan";
import { Added, Events, Failed, Removed, Strayed } from "./events";
import { Guards } from "./guards";
import { Handle } from "./handle";

/** For the errors that raise no interrupt, and the ports that have none. */
const POLL_MS: u32 = 100;

export class LiveMachine {
  events: Events = new Events();
  /** A BAR or a bus number may have been changed by hand, so the model needs a scan. */
  isStale: bool = false;
  private guards: Guards;
  private byAddress: Map<Address, Handle> = new Map();
  private bySerial: Map<u32, Handle> = new Map();
  private lastSerial: u32 = 0;
  private nextPoll: u64 = 0;

  constructor(
    public machine: Machine,
    private mode: Scan,
    public irq: IrqMode,
  ) {
    this.guards = new Guards(machine, irq);
    // Each scan finds the others anew.
    machine.findings = machine.findings.filter((finding: Finding): bool => finding.code === "no-space");
  }

  /** Takes charge of hot-plug and errors. */
  takeOver(): void {
    for (let i = 0; i < this.machine.functions.length; i++) this.guards.post(this.machine.functions[i]);
    this.reportErrors(true);
    tidyFindings(this.machine);
  }

  /** Gives everything back, so that drivers and checks meet the machine as it was found. */
  letGo(): void {
    const handles = this.byAddress.values();
    for (let i = handles.length - 1; i >= 0; i--) handles[i].release();
    this.guards.withdrawAll();
  }

  /** Null if there is no such function. */
  handleAt(address: Address): Handle | null {
    if (this.byAddress.has(address)) return this.byAddress.get(address);
    const func = this.machine.find(address);
    if (func === null) return null;
    const handle = new Handle(++this.lastSerial, func, this.machine, this.irq);
    this.byAddress.set(address, handle);
    this.bySerial.set(handle.serial, handle);
    return handle;
  }

  /** Null once the function has been removed. */
  handleNumbered(serial: u32): Handle | null {
    return this.bySerial.has(serial) ? this.bySerial.get(serial) : null;
  }

  get isDue(): bool {
    return this.guards.bell.hasRung || hasPassed(this.nextPoll);
  }

  /** Acts on all that has happened. */
  attend(): void {
    this.guards.bell.hasRung = false;
    this.nextPoll = deadlineAfter(POLL_MS);
    this.reportErrors(false);
    const faults = collectDmaFaults(this.machine);
    for (let i = 0; i < faults.length; i++) this.events.add(new Strayed(faults[i]));
    // The list changes on the way, but only behind the port whose slot is served.
    for (let i = 0; i < this.guards.all.length; i++) {
      const slot = this.guards.all[i].slot;
      if (slot !== null) this.serve(slot);
    }
    tidyFindings(this.machine);
  }

  /** Unless `sizesAnew`, a BAR that has not moved is taken to have kept its size, so no device's decode is touched. */
  scan(sizesAnew: bool): Machine {
    this.attend();
    accessCounts.reads = 0;
    accessCounts.writes = 0;
    const fresh = scan(this.mode, sizesAnew ? null : this.machine);
    fresh.checks = this.machine.checks.slice();
    fresh.findings = fresh.findings.concat(this.machine.findings);
    return fresh;
  }

  /** Brings the model up to date with a scan, whose functions it may take. */
  learnFrom(fresh: Machine): void {
    const known = this.machine.functions.slice();
    for (let i = known.length - 1; i >= 0; i--) if (twinOf(known[i], fresh) === null) this.remove(known[i], true);
    for (let i = 0; i < fresh.functions.length; i++) {
      const func = fresh.functions[i];
      const twin = this.machine.find(func.address);
      if (twin === null) {
        graft(this.machine, func, fresh.rootOf(func));
        this.announce(func);
      } else if (refresh(twin, func) && this.byAddress.has(twin.address))
        this.byAddress.get(twin.address).bars.fill(null);
    }
    this.isStale = false;
    this.reportErrors(true);
  }

  private reportErrors(afterProbing: bool): void {
    const errors = this.guards.collectErrors(afterProbing);
    for (let i = 0; i < errors.length; i++) this.events.add(new Failed(errors[i]));
  }

  private serve(slot: Slot): void {
    let need = slot.need();
    if (need !== SlotNeed.Nothing && need !== SlotNeed.Start) this.removeBelow(slot.port, need !== SlotNeed.Eject);
    if (need === SlotNeed.Forget) need = slot.need();
    if (need === SlotNeed.Eject) slot.powerOff(false);
    else if (need === SlotNeed.PowerFault) this.failSlot(slot, "powerFault");
    else if (need === SlotNeed.Start) this.start(slot);
  }

  private start(slot: Slot): void {
    const hasLink = slot.powerOn();
    const functions = hasLink ? configureCard(this.machine, slot.port, this.irq) : ([] as PciFunction[]);
    if (functions.length === 0) this.failSlot(slot, hasLink ? "noFunction" : "noLink");
    for (let i = 0; i < functions.length; i++) this.announce(functions[i]);
    this.reportErrors(true);
  }

  private failSlot(slot: Slot, name: string): void {
    slot.powerOff(true);
    const error = new PciError(slot.port.address, ErrorClass.Fatal);
    error.names.push(name);
    this.events.add(new Failed(error));
  }

  private announce(func: PciFunction): void {
    if (this.irq !== IrqMode.None && this.irq !== IrqMode.Unset) routeInterrupt(this.machine, func, this.irq);
    this.guards.post(func);
    this.events.add(new Added(func, findingsAbout(this.machine, func.address)));
  }

  private removeBelow(port: PciFunction, isSurprise: bool): void {
    const children = port.bridge!.children;
    while (children.length > 0) this.remove(children[children.length - 1], isSurprise);
  }

  private remove(func: PciFunction, isSurprise: bool): void {
    if (func.bridge !== null) this.removeBelow(func, isSurprise);
    if (this.byAddress.has(func.address)) {
      const handle = this.byAddress.get(func.address);
      handle.release();
      this.byAddress.delete(func.address);
      this.bySerial.delete(handle.serial);
    }
    this.guards.withdraw(func);
    prune(this.machine, func);
    this.events.add(new Removed(func, isSurprise));
  }
}
