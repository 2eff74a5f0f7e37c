// What kind of function this is, as far as rules make exceptions for it.

import { isUnderHypervisor } from "../../hw/cpu";
import { readConfig } from "../config/access";
import { Address, busOf } from "../config/address";
import { isReplay } from "../config/capture";
import { readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import {
  EXPRESS_CAPABILITIES,
  EXPRESS_VERSION,
  facesDownstream,
  HAS_SLOT,
  hasLink,
  isEndpoint,
  PortType,
} from "../registers/capabilities/express";
import { LINK_STATUS } from "../registers/capabilities/express-link";
import { SLOT_STATUS } from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";
import { COMMAND, DECODE, ID_OFFSET } from "../registers/header";
import { Register } from "../registers/register";
import { isEmptySlot } from "../scan/probe";

/** Whether the function has the capability, and a dump holds it up to this register. */
export function holds(func: PciFunction, id: CapabilityId, register: Register): bool {
  const base = func.findCapability(id);
  return base !== 0 && func.config.has(base + register.offset, register.bits / 8);
}

export function isExpress(func: PciFunction): bool {
  return holds(func, CapabilityId.Express, LINK_STATUS);
}

/** Version 1 ends after the last register that its port type needs, and may date from before PCI Express 1.1. */
export function isVersion2(func: PciFunction): bool {
  return EXPRESS_VERSION.raw(readExpress(func, EXPRESS_CAPABILITIES)) >= 2;
}

/** A dump may lack the physical function. An endpoint that has no pin and no BAR, and decodes nothing, is then taken for one. */
export function isVirtual(func: PciFunction): bool {
  if (func.physical !== null || func.vendorId === 0xffff) return true;
  const isBare = func.interruptPin === 0 && func.bars.length === 0 && (COMMAND.read(func.config) & DECODE) === 0;
  return isReplay() && isBare && isEndpoint(func.portType) && func.findCapability(CapabilityId.MsiX) !== 0;
}

export function isSwitchPort(func: PciFunction): bool {
  return func.portType === PortType.Upstream || func.portType === PortType.Downstream;
}

/** Both sides are PCI Express, unlike those of a bridge to or from PCI. */
export function isExpressPort(func: PciFunction): bool {
  return func.bridge !== null && (func.portType === PortType.RootPort || isSwitchPort(func));
}

export function hasExpressPrimary(func: PciFunction): bool {
  return isExpress(func) && func.portType !== PortType.PciToExpress;
}

/** A virtual function leaves the link to its parent. */
export function ownsLink(func: PciFunction): bool {
  return isExpress(func) && hasLink(func.portType) && !isVirtual(func);
}

export function leadsToLink(func: PciFunction): bool {
  return isExpress(func) && func.bridge !== null && facesDownstream(func.portType);
}

export function hasSlot(func: PciFunction): bool {
  const isClaimed = HAS_SLOT.isSet(readExpress(func, EXPRESS_CAPABILITIES));
  return isClaimed && leadsToLink(func) && holds(func, CapabilityId.Express, SLOT_STATUS);
}

/** The bridge right above. In a dump that lacks it, the parent is one further up. */
export function bridgeAbove(func: PciFunction): PciFunction | null {
  const parent = func.parent;
  return parent !== null && parent.bridge!.secondary === busOf(func.address) ? parent : null;
}

/** It stands for its root bus in rules on more than one function. */
export function headsRootBus(func: PciFunction): bool {
  return func.parent === null && (func.address & 0xff) === 0;
}

/** Only a device model is asked at addresses that an enumerator must leave alone. */
export function mayLookAround(): bool {
  return !isReplay() && isUnderHypervisor();
}

export function hasIdsAt(address: Address): bool {
  return !isEmptySlot(readConfig(address, ID_OFFSET, 4));
}
