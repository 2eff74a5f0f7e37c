// What a function's PCI Express capability says about it.

import { EXPRESS_CAPABILITIES, EXPRESS_VERSION, PORT_TYPE, PortType } from "../registers/capabilities/express";
import { ARI_FORWARDING, DEVICE_CONTROL_2 } from "../registers/capabilities/express-device";
import { CapabilityId } from "../registers/capabilities/ids";
import { Register } from "../registers/register";
import { PciFunction } from "./function";

/** A register of the function's PCI Express capability; 0 if it has none. */
export function readExpress(func: PciFunction, register: Register): u64 {
  const base = func.findCapability(CapabilityId.Express);
  return base === 0 ? 0 : register.read(func.config, base);
}

/** A register of the second set, which version 1 of the capability lacks. */
export function readExpress2(func: PciFunction, register: Register): u64 {
  return EXPRESS_VERSION.raw(readExpress(func, EXPRESS_CAPABILITIES)) >= 2 ? readExpress(func, register) : 0;
}

export function claimedPortType(func: PciFunction): PortType {
  if (func.findCapability(CapabilityId.Express) === 0) return PortType.NotExpress;
  return PORT_TYPE.raw(readExpress(func, EXPRESS_CAPABILITIES));
}

export function forwardsAri(port: PciFunction): bool {
  return ARI_FORWARDING.isSet(readExpress2(port, DEVICE_CONTROL_2));
}
