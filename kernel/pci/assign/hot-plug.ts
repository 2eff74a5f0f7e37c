// How much room a bridge should have for cards that are plugged in later.

import { readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { EXPRESS_CAPABILITIES, HAS_SLOT } from "../registers/capabilities/express";
import { HOT_PLUG_CAPABLE, SLOT_CAPABILITIES } from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  QEMU_RESOURCE_RESERVE,
  QEMU_TYPE,
  QEMU_VENDOR,
  RESERVE_BUSES,
  RESERVE_IO,
  RESERVE_LENGTH,
  RESERVE_MEMORY,
  RESERVE_PREFETCHABLE_32,
  RESERVE_PREFETCHABLE_64,
  VENDOR_LENGTH,
} from "../registers/capabilities/vendor";
import { HeaderType } from "../registers/header";
import { Register } from "../registers/register";

/** Enough for most cards without a framebuffer. */
const USUAL_MEMORY: u64 = 2 << 20;
const USUAL_PORTS: u64 = 0x100;

function findHints(bridge: PciFunction): u32 {
  for (let i = 0; bridge.vendorId === QEMU_VENDOR && i < bridge.capabilities.length; i++) {
    const capability = bridge.capabilities[i];
    if (capability.extended || capability.id !== CapabilityId.VendorSpecific) continue;
    const isWhole = VENDOR_LENGTH.read(bridge.config, capability.offset) >= RESERVE_LENGTH;
    if (isWhole && QEMU_TYPE.read(bridge.config, capability.offset) === QEMU_RESOURCE_RESERVE) return capability.offset;
  }
  return 0;
}

/** What QEMU's resource-reserve capability asks for. A register of all ones has no opinion. */
function hint(bridge: PciFunction, register: Register, otherwise: u64): u64 {
  const base = findHints(bridge);
  if (base === 0) return otherwise;
  const value = register.read(bridge.config, base);
  return value === u64.MAX_VALUE >> u64(64 - register.bits) ? otherwise : value;
}

function awaitsCard(bridge: PciFunction): bool {
  if (bridge.bridge!.children.length > 0) return false;
  if (bridge.headerType === HeaderType.CardBus || bridge.findCapability(CapabilityId.HotPlugController) !== 0)
    return true;
  return (
    HAS_SLOT.isSet(readExpress(bridge, EXPRESS_CAPABILITIES)) &&
    HOT_PLUG_CAPABLE.isSet(readExpress(bridge, SLOT_CAPABILITIES))
  );
}

/** Bus numbers after the secondary one. */
export function busesToReserve(bridge: PciFunction): u32 {
  return u32(min<u64>(hint(bridge, RESERVE_BUSES, 0), 0xff));
}

/** Ports are scarce, and a PCI Express card must work without them. */
export function portsToReserve(bridge: PciFunction): u64 {
  const takesExpress = HAS_SLOT.isSet(readExpress(bridge, EXPRESS_CAPABILITIES));
  return hint(bridge, RESERVE_IO, awaitsCard(bridge) && !takesExpress ? USUAL_PORTS : 0);
}

export function memoryToReserve(bridge: PciFunction): u64 {
  return hint(bridge, RESERVE_MEMORY, awaitsCard(bridge) ? USUAL_MEMORY : 0);
}

export function prefetchableToReserve(bridge: PciFunction): u64 {
  return hint(
    bridge,
    RESERVE_PREFETCHABLE_32,
    hint(bridge, RESERVE_PREFETCHABLE_64, awaitsCard(bridge) ? USUAL_MEMORY : 0),
  );
}

export function wantsPrefetchableBelow4G(bridge: PciFunction): bool {
  return hint(bridge, RESERVE_PREFETCHABLE_32, 0) !== 0;
}
