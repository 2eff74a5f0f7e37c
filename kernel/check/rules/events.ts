// Active rules that need the function to act. Each first sees the driver succeed, and only then hinders it.

import { findDriver } from "../../drivers/catalog";
import { read32 } from "../../hw/physical";
import { ENTRY_SIZE, msiXTableOf } from "../../pci/interrupts/messages";
import { PciFunction } from "../../pci/model/function";
import { PortType } from "../../pci/registers/capabilities/express";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import { MSIX_PENDING, MSIX_PENDING_BAR, MSIX_PENDING_OFFSET } from "../../pci/registers/capabilities/msi";
import { COMMAND, INTERRUPT_DISABLE } from "../../pci/registers/header";
import { whyOutsideBar } from "../../pci/rules/regions";
import { ENTRY_MASKED, Entry } from "../message-table";
import { bestSignalOf, Hindrance, NO_DRIVER, PATIENCE_MS, Rig, requestsPin, Signal } from "../rig";
import { advised, declared } from "../rows";
import { ActiveRule, Trial } from "../trial";
import { hasPin } from "./header";
import { hasMsiX, NO_TABLE } from "./messages";

export const UNHINDERED = new Hindrance();
/** For a second message, which would follow the first at once. */
export const ECHO_MS: u32 = 2;

export function tryUnhindered(trial: Trial, func: PciFunction, signal: Signal): Rig {
  return new Rig(trial, func, signal).start(UNHINDERED).raise(PATIENCE_MS).finish();
}

function checkDelivery(trial: Trial): void {
  const func = trial.func;
  const signal = bestSignalOf(func);
  if (signal === Signal.Pin) {
    trial.skip(NO_TABLE);
    return;
  }
  const enable = signal === Signal.Msi ? "msi.control.enabled" : "msix.control.enabled";
  const rig = new Rig(trial, func, signal).start(UNHINDERED).raise(PATIENCE_MS);
  const usesPin = rig.sawPinRequest;
  const wasConnected = rig.obstacle === null && rig.granted !== null && !rig.granted!.isPolled;
  if (rig.finish().arrivals > 0) {
    // Some chips show the request in Status without asserting the pin.
    if (usesPin) trial.warn(`With ${enable} set, an event sent its message but status.interrupt read 1, expected 0`);
  } else if (
    wasConnected &&
    (rig.isExact || usesPin || (hasPin(func) && tryUnhindered(trial, func, Signal.Pin).arrivals > 0))
  ) {
    const pin = usesPin ? ", and status.interrupt read 1" : "";
    trial.fail(`With ${enable} set, an event sent no message with the programmed address and data${pin}`);
  } else trial.skip(rig.excuse);
}

class DisabledPin extends Hindrance {
  impose(rig: Rig): void {
    COMMAND.modify(rig.func.config, 0, INTERRUPT_DISABLE, INTERRUPT_DISABLE);
  }

  /** A driver claims its pending interrupt even if it is another function that pulls the line. */
  holds(rig: Rig): bool {
    const functions = rig.trial.bench.machine.functions;
    for (let i = 0; i < functions.length; i++) {
      const isDisabled = (COMMAND.poll(functions[i].config) & INTERRUPT_DISABLE) !== 0;
      if (!isDisabled && (functions[i] === rig.func || requestsPin(functions[i]))) return false;
    }
    return true;
  }

  isFelt(rig: Rig): bool {
    return requestsPin(rig.func);
  }
}

function checkPinSilence(trial: Trial): void {
  const func = trial.func;
  COMMAND.modify(func.config, 0, INTERRUPT_DISABLE, INTERRUPT_DISABLE);
  if ((COMMAND.read(func.config) & INTERRUPT_DISABLE) === 0) return;
  const control = tryUnhindered(trial, func, Signal.Pin);
  if (control.arrivals === 0) {
    trial.note(`Only the bit is tried. ${control.excuse}`);
    return;
  }
  const rig = new Rig(trial, func, Signal.Pin).start(new DisabledPin()).raise(PATIENCE_MS);
  const condition = "With command.interruptDisable written as 1,";
  if (rig.arrivals > 0) trial.fail(`${condition} an event still asserted the pin`);
  else if (rig.isExact && !rig.sawPinRequest)
    trial.fail(`${condition} status.interrupt read 0 after an event, expected 1`);
  rig.finish();
}

class MaskedVectors extends Hindrance {
  constructor(
    private table: u64,
    private pendingBits: u64,
  ) {
    super();
  }

  set(rig: Rig, isMasked: bool): void {
    const granted = rig.granted;
    for (let i: u32 = 0; granted !== null && i < granted.count; i++) granted.mask(isMasked, i);
  }

  impose(rig: Rig): void {
    this.set(rig, true);
  }

  holds(rig: Rig): bool {
    for (let i: u32 = 0; i < rig.granted!.count; i++) {
      if ((read32(this.table + i * ENTRY_SIZE + Entry.Control) & ENTRY_MASKED) === 0) return false;
    }
    return true;
  }

  /** A driver gets 32 vectors at most. */
  isFelt(rig: Rig): bool {
    return this.pendingOf(rig) !== 0;
  }

  pendingOf(rig: Rig): u32 {
    return read32(this.pendingBits) & (u32.MAX_VALUE >> (32 - rig.granted!.count));
  }
}

function checkUnmasking(trial: Trial, rig: Rig, masked: MaskedVectors): void {
  const due = popcnt(masked.pendingOf(rig));
  rig.hindrance = UNHINDERED;
  masked.set(rig, false);
  rig.await(PATIENCE_MS);
  rig.sleep(ECHO_MS);
  if (rig.arrivals !== due) trial.fail(`Unmasking sent ${rig.arrivals} messages, expected ${due}`);
  if (masked.isFelt(rig)) trial.fail("The PBA bit read 1 after the vector was unmasked, expected 0");
}

function checkPending(trial: Trial): void {
  const func = trial.func;
  const place = MSIX_PENDING.read(func.config, func.findCapability(CapabilityId.MsiX));
  const bar = func.findBar(MSIX_PENDING_BAR.raw(place));
  const offset = MSIX_PENDING_OFFSET.value(place);
  if (findDriver(func) === null) trial.skip(NO_DRIVER);
  else if (msiXTableOf(func) === 0) trial.skip(NO_TABLE);
  else if (bar === null || bar.isIo || bar.address === 0 || whyOutsideBar(func, bar.index, offset, 4) !== null)
    trial.skip("Its PBA lies in no BAR that has an address");
  if (trial.isOver) return;
  const control = tryUnhindered(trial, func, Signal.MsiX);
  if (control.arrivals === 0) {
    trial.skip(control.excuse);
    return;
  }
  const masked = new MaskedVectors(msiXTableOf(func), bar!.address + offset);
  const rig = new Rig(trial, func, Signal.MsiX).start(masked).raise(PATIENCE_MS);
  if (rig.obstacle !== null) trial.skip(rig.excuse);
  else if (rig.arrivals > 0) trial.fail("An event on a masked vector sent its message, expected none");
  else if (masked.isFelt(rig)) checkUnmasking(trial, rig, masked);
  else if (rig.isExact) trial.fail("The PBA bit read 0 after an event on a masked vector, expected 1");
  else trial.skip("Its driver has no provokeInterrupt, and its test leaves nothing pending");
  rig.finish();
}

function isConventional(func: PciFunction): bool {
  return func.portType === PortType.NotExpress;
}

export const EVENT_RULES: ActiveRule[] = [
  new ActiveRule(
    "command-intx-disable",
    "With a pin, Interrupt Disable is writable and silences the pin, while Status still shows the request. Conventional PCI lacked the bit before 2.3, so there its absence is advice",
    "PCIe 7.5.1.1.3, 7.5.1.1.4",
    "an OS cannot share the line safely, or hand the function to a guest",
    hasPin,
  )
    .probing([
      declared("command.interruptDisable").where((func: PciFunction): bool => !isConventional(func)),
      advised("command.interruptDisable").where(isConventional),
    ])
    .doing([checkPinSilence]),
  new ActiveRule(
    "msi-delivery",
    "An event writes the programmed data to the programmed address, by MSI or else by MSI-X. Advice: Status shows no request on the pin",
    "PCIe 7.7.1.2, 7.7.1.5",
    "a driver loses the interrupt, or gets one that it does not expect",
    (func: PciFunction): bool => hasMsiX(func) || func.findCapability(CapabilityId.Msi) !== 0,
  ).doing([checkDelivery]),
  new ActiveRule(
    "msix-pending",
    "An event on a masked vector sets its PBA bit. Unmasking sends it once, and clears the bit",
    "PCIe 6.1.4, 7.7.2.9",
    "an interrupt is lost or repeated whenever an OS moves the vector",
    hasMsiX,
  ).doing([checkPending]),
];
