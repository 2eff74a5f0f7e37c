// Follows an interrupt pin up through the bridges, to the first place where firmware says what it is wired to.

import { Node, PinRoute, Router } from "../../firmware/namespace";
import { pinKey, Wiring } from "../../firmware/wiring";
import { busOf, deviceOf, functionOf, segmentOf } from "../config/address";
import { forwardsAri } from "../model/express";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { HeaderType } from "../registers/header";
import { acpiNamespace, bridgeOf } from "../scan/acpi";

/** Below a port that forwards ARI, the device number is part of the function number, and the device is 0. */
function slotOf(func: PciFunction): u32 {
  const parent = func.parent;
  return parent !== null && deviceOf(func.address) !== 0 && forwardsAri(parent) ? 0 : deviceOf(func.address);
}

/** Pin 0 is INTA. A bridge rotates the pins by the slot number; a CardBus bridge has only its own pin. */
function pinAbove(func: PciFunction, pin: u32): u32 {
  const parent = func.parent!;
  return parent.headerType === HeaderType.CardBus ? (parent.interruptPin - 1) & 3 : (pin + slotOf(func)) & 3;
}

/** The namespace object of the bus that `func` is on. */
function busNodeOf(acpi: Router, root: Node, func: PciFunction): Node | null {
  const parent = func.parent;
  if (parent === null) return root;
  const above = busNodeOf(acpi, root, parent);
  return above !== null ? acpi.child(above, deviceOf(parent.address), functionOf(parent.address)) : null;
}

/** By the nearest _PRT that has an entry, to the I/O APICs or to the PIC. */
export function routeByAcpi(machine: Machine, func: PciFunction, apic: bool): PinRoute | null {
  const acpi = acpiNamespace();
  if (acpi === null) return null;
  // Firmware must hear of the interrupt model even if another table is to give the route.
  const router = acpi.router(apic);
  const root = bridgeOf(machine.rootOf(func));
  return root !== null ? askAcpi(router, root.node, func, func.interruptPin - 1) : null;
}

function askAcpi(acpi: Router, root: Node, func: PciFunction, pin: u32): PinRoute | null {
  const node = busNodeOf(acpi, root, func);
  const route = node !== null ? acpi.route(node, slotOf(func), pin) : null;
  return route !== null || func.parent === null ? route : askAcpi(acpi, root, func.parent!, pinAbove(func, pin));
}

export function routeByMpTable(wiring: Wiring, func: PciFunction): PinRoute | null {
  return segmentOf(func.address) === 0 ? askMpTable(wiring, func, func.interruptPin - 1) : null;
}

function askMpTable(wiring: Wiring, func: PciFunction, pin: u32): PinRoute | null {
  const key = pinKey(busOf(func.address), slotOf(func), pin);
  if (wiring.pciRoutes.has(key)) return wiring.pciRoutes.get(key);
  return func.parent !== null ? askMpTable(wiring, func.parent!, pinAbove(func, pin)) : null;
}
