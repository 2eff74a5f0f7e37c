// The ways to reset a function: whether it has each, and what else each one hits.

import { addressText } from "../config/address";
import { readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { AF_CAPABILITIES, AF_FLR_CAPABLE } from "../registers/capabilities/advanced-features";
import { isEndpoint } from "../registers/capabilities/express";
import { DEVICE_CAPABILITIES, FLR_CAPABLE } from "../registers/capabilities/express-device";
import { CapabilityId } from "../registers/capabilities/ids";
import { NO_SOFT_RESET, POWER_CONTROL } from "../registers/capabilities/power";
import { isBelow } from "../scan/bridge";
import { ResetMethod } from "./modes";

export { ResetMethod } from "./modes";

/** In the order of the enum, whose Gentlest is what `indexOf` gives for any other word. */
export const RESET_METHODS: string[] = ["flr", "pm", "bus"];

/** A port has no FLR whatever it claims, and in a bridge to PCI the bit that would start one has another meaning. */
export function hasExpressFlr(func: PciFunction): bool {
  return isEndpoint(func.portType) && FLR_CAPABLE.isSet(readExpress(func, DEVICE_CAPABILITIES));
}

/** The offset of an Advanced Features capability that offers FLR, or 0. */
export function findConventionalFlr(func: PciFunction): u32 {
  const base = func.findCapability(CapabilityId.AdvancedFeatures);
  return base !== 0 && AF_FLR_CAPABLE.isSet(AF_CAPABILITIES.read(func.config, base)) ? base : 0;
}

/** Why the function lacks this method, or null if it has it. */
export function whyNoReset(func: PciFunction, method: ResetMethod): string | null {
  if (method === ResetMethod.Flr)
    return hasExpressFlr(func) || findConventionalFlr(func) !== 0 ? null : "it offers no FLR";
  if (method === ResetMethod.Bus) return func.parent !== null ? null : "it is on a root bus, which no bridge can reset";
  const base = func.findCapability(CapabilityId.PowerManagement);
  if (base === 0) return "it has no power management";
  return NO_SOFT_RESET.isSet(POWER_CONTROL.read(func.config, base))
    ? "it keeps its state in D3hot (No_Soft_Reset)"
    : null;
}

/** All that lose their configuration, `func` among them, in order of address: a bridge before what lies below it. */
export function hitByReset(machine: Machine, func: PciFunction, method: ResetMethod): PciFunction[] {
  const top = method === ResetMethod.Bus ? func.parent! : func;
  const hit: PciFunction[] = [];
  for (let i = 0; i < machine.functions.length; i++) {
    const other = machine.functions[i];
    if (other.address === func.address) hit.push(func);
    else if (other.physical === func || isBelow(other, top)) hit.push(other);
  }
  return hit;
}

/** Why the method is no choice for resetting this function alone, or null. Its virtual functions are part of it. */
export function whyNotAlone(machine: Machine, func: PciFunction, method: ResetMethod): string | null {
  const lacking = whyNoReset(func, method);
  if (lacking !== null) return lacking;
  const hit = hitByReset(machine, func, method);
  for (let i = 0; i < hit.length; i++) {
    if (hit[i] === func || hit[i].physical === func) continue;
    return `a ${RESET_METHODS[method]} reset would also hit ${addressText(hit[i].address)}, so it must be asked for by name`;
  }
  return null;
}
