// Numbers the buses depth first, and finds their functions on the way.

import { reachOf } from "../config/access";
import { addressOf, busOf, segmentOf } from "../config/address";
import { forwardsAri, readExpress2 } from "../model/express";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine, RootBus } from "../model/machine";
import { facesDownstream } from "../registers/capabilities/express";
import { ARI_FORWARDING, DEVICE_CAPABILITIES_2, DEVICE_CONTROL_2 } from "../registers/capabilities/express-device";
import { CapabilityId, ExtendedId } from "../registers/capabilities/ids";
import { BUS_NUMBERS } from "../scan/bridge";
import { Prober } from "../scan/probe";
import { busesToReserve } from "./hot-plug";
import { findRoots, KEPT_BESIDE_BUS_NUMBERS } from "./roots";
import { prepareVirtualFunctions } from "./virtual";

function setBuses(func: PciFunction, secondary: u32, subordinate: u32): void {
  const bridge = func.bridge!;
  bridge.primary = busOf(func.address);
  bridge.secondary = secondary;
  bridge.subordinate = subordinate;
  const before = func.config.read32(BUS_NUMBERS);
  const after = (before & KEPT_BESIDE_BUS_NUMBERS) | (subordinate << 16) | (secondary << 8) | bridge.primary;
  if (after === before) return;
  func.config.write(BUS_NUMBERS, 4, after);
  func.config.remember(BUS_NUMBERS, after);
}

function setAriForwarding(port: PciFunction, on: bool): void {
  const base = port.findCapability(CapabilityId.Express);
  DEVICE_CONTROL_2.write(port.config, base, ARI_FORWARDING.update(DEVICE_CONTROL_2.read(port.config, base), u32(on)));
}

/** ARI forwarding is for ARI devices alone: any other would then answer under every device number. */
function probeBelow(prober: Prober, port: PciFunction | null, segment: u32, bus: u32): PciFunction[] {
  const isLink = port !== null && facesDownstream(port.portType);
  if (isLink && forwardsAri(port!)) setAriForwarding(port!, false);
  const found = prober.probeBus(segment, bus, port);
  if (!isLink || found.length === 0 || found[0].findExtendedCapability(ExtendedId.Ari) === 0) return found;
  if (!ARI_FORWARDING.isSet(readExpress2(port!, DEVICE_CAPABILITIES_2))) return found;
  setAriForwarding(port!, true);
  prober.probeAriFunctions(segment, bus, port!, found);
  return found;
}

class Numbering {
  functions: PciFunction[] = [];
  hasReserved: bool = false;
  ranOut: bool = false;
  private highestUsed: u32 = 0;

  constructor(
    private prober: Prober,
    private segment: u32,
    private lastBus: u32,
    private virtualFunctions: u32,
    private reserves: bool,
  ) {}

  /** Returns the functions on `bus` itself. */
  numberBelow(parent: PciFunction | null, bus: u32): PciFunction[] {
    const found = probeBelow(this.prober, parent, this.segment, bus);
    this.highestUsed = bus;
    for (let i = 0; i < found.length; i++) {
      const func = found[i];
      this.functions.push(func);
      // All bridges are closed before any is opened, or a stale one could hide a sibling's bus.
      if (func.bridge !== null) setBuses(func, 0, 0);
      else
        this.highestUsed = max(
          this.highestUsed,
          prepareVirtualFunctions(this.prober.machine, func, found, this.virtualFunctions, this.lastBus),
        );
    }
    for (let i = 0; i < found.length; i++) if (found[i].bridge !== null) this.open(found[i]);
    return found;
  }

  private open(func: PciFunction): void {
    if (this.highestUsed >= this.lastBus) {
      this.ranOut = true;
      const message = "It lacks 1 bus number, so nothing behind it can be reached";
      this.prober.machine.report(Severity.Error, "no-space", func.address, message);
      return;
    }
    const secondary = this.highestUsed + 1;
    setBuses(func, secondary, this.lastBus);
    func.bridge!.children = this.numberBelow(func, secondary);
    const reserved = this.reserves ? min(secondary + busesToReserve(func), this.lastBus) : 0;
    if (reserved > this.highestUsed) this.hasReserved = true;
    this.highestUsed = max(this.highestUsed, reserved);
    setBuses(func, secondary, this.highestUsed);
  }
}

/** A root may use the numbers up to the next root's. Its _CRS is no limit: QEMU's shows only what firmware used. */
function lastBusOf(roots: RootBus[], index: i32): u32 {
  const root = roots[index];
  let last: u32 =
    index + 1 < roots.length && roots[index + 1].segment === root.segment ? roots[index + 1].bus - 1 : 0xff;
  while (last > root.bus && reachOf(addressOf(root.segment, last, 0, 0)) === 0) last--;
  return last;
}

export function numberBuses(virtualFunctions: u32): Machine {
  const machine = new Machine();
  const prober = new Prober(machine);
  const roots = findRoots();
  for (let i = 0; i < roots.length; i++) {
    const findingsBefore = machine.findings.length;
    const root = roots[i];
    let numbering = new Numbering(prober, root.segment, lastBusOf(roots, i), virtualFunctions, true);
    root.children = numbering.numberBelow(null, root.bus);
    if (numbering.ranOut && numbering.hasReserved) {
      machine.findings.length = findingsBefore;
      numbering = new Numbering(prober, root.segment, lastBusOf(roots, i), virtualFunctions, false);
      root.children = numbering.numberBelow(null, root.bus);
    }
    if (numbering.functions.length > 0) machine.roots.push(root);
    for (let j = 0; j < numbering.functions.length; j++) machine.functions.push(numbering.functions[j]);
  }
  machine.sort();
  return machine;
}

/** For a new card, which has only the port's own bus numbers. Returns all its functions. */
export function numberBelowPort(prober: Prober, port: PciFunction): PciFunction[] {
  const bridge = port.bridge!;
  const numbering = new Numbering(prober, segmentOf(port.address), bridge.subordinate, 0, false);
  if (bridge.secondary > busOf(port.address)) bridge.children = numbering.numberBelow(port, bridge.secondary);
  return numbering.functions;
}
