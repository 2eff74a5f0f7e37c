// Which unit sees a function's DMA, and under which name.

import { DmarUnit, Scope } from "../../firmware/dmar";
import { Address, addressOf, busOf, segmentOf } from "../config/address";
import { PciFunction } from "../model/function";
import { PortType } from "../registers/capabilities/express";

function isNamedBy(func: PciFunction, scope: Scope): bool {
  let top = func;
  for (let step = scope.path.length - 1; u32(top.address & 0xff) === scope.path[step]; step--) {
    if (step === 0) return segmentOf(top.address) === scope.segment && busOf(top.address) === scope.bus;
    if (top.parent === null) break;
    top = top.parent!;
  }
  return false;
}

export function isInScope(func: PciFunction, scopes: Scope[]): bool {
  for (let i = 0; i < scopes.length; i++) {
    if (isNamedBy(func, scopes[i])) return true;
    for (let above = func.parent; above !== null && scopes[i].isBridge; above = above!.parent) {
      if (isNamedBy(above, scopes[i])) return true;
    }
  }
  return false;
}

/** The index of the function's unit, or -1. A virtual function is behind that of its physical function. */
export function findUnit(units: DmarUnit[], func: PciFunction): i32 {
  const physical = func.physical !== null ? func.physical! : func;
  let found = -1;
  for (let i = 0; i < units.length; i++) {
    if (isInScope(physical, units[i].scopes)) return i;
    if (units[i].includesAll && units[i].segment === segmentOf(func.address)) found = i;
  }
  return found;
}

/**
 * The function's own address, and then each that a bridge above may put in its place. A request on conventional PCI
 * names no sender, so a bridge gives its own, or, from PCI Express to PCI, function 0 of its secondary bus.
 */
export function requestersOf(func: PciFunction): Address[] {
  const requesters: Address[] = [func.address];
  for (let above = func.parent; above !== null; above = above!.parent) {
    const type = above.portType;
    if (type === PortType.ExpressToPci)
      requesters.push(addressOf(segmentOf(above.address), above.bridge!.secondary, 0, 0));
    else if (type === PortType.NotExpress || type === PortType.PciToExpress) requesters.push(above.address);
  }
  return requesters;
}

/** Functions for which this is the same cannot be told apart. */
export function lastRequesterOf(func: PciFunction): Address {
  return requestersOf(func).pop();
}
