// Says where the IOMMU does not hold a function to its own buffers.

import { readDmar } from "../../firmware/dmar";
import { RemappingUnit } from "../../hw/remapping-unit";
import { readConfig } from "../config/access";
import { Address, addressText } from "../config/address";
import { Finding, NO_ADDRESS, Severity } from "../model/findings";
import { HOST_BRIDGE, PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  isVirtio,
  VIRTIO_BAR,
  VIRTIO_LENGTH,
  VIRTIO_OFFSET,
  VIRTIO_SIZE,
  VIRTIO_TYPE,
  VirtioStructure,
} from "../registers/capabilities/vendor";
import { isBehindUnit, isIommuStarted } from "./iommu";
import { findUnit, lastRequesterOf } from "./requesters";

// In virtio's common structure, the first dword chooses which 32 features the second shows.
const FEATURES: u32 = 4;
const ACCESS_PLATFORM: u32 = 33;

function findStructure(func: PciFunction, type: VirtioStructure): u32 {
  for (let i = 0; i < func.capabilities.length; i++) {
    const capability = func.capabilities[i];
    if (capability.extended || capability.id !== CapabilityId.VendorSpecific) continue;
    if (VIRTIO_TYPE.read(func.config, capability.offset) === u64(type)) return capability.offset;
  }
  return 0;
}

/** Asked through the capability that is a window on the BARs, which works without an address or decode. */
function virtioUsesIommu(func: PciFunction): bool {
  const config = func.config;
  const common = findStructure(func, VirtioStructure.Common);
  const window = findStructure(func, VirtioStructure.PciConfig);
  if (common === 0 || window === 0) return false;
  const data = window + u32(VIRTIO_LENGTH);
  const selector = u32(VIRTIO_OFFSET.read(config, common));
  const bar = u32(VIRTIO_BAR.poll(config, window));
  const offset = u32(VIRTIO_OFFSET.poll(config, window));
  const size = u32(VIRTIO_SIZE.poll(config, window));
  VIRTIO_BAR.write(config, window, u32(VIRTIO_BAR.read(config, common)));
  VIRTIO_SIZE.write(config, window, 4);
  VIRTIO_OFFSET.write(config, window, selector);
  const chosen = readConfig(func.address, data, 4);
  config.write32(data, ACCESS_PLATFORM / 32);
  VIRTIO_OFFSET.write(config, window, selector + FEATURES);
  const features = readConfig(func.address, data, 4);
  VIRTIO_OFFSET.write(config, window, selector);
  config.write32(data, chosen);
  VIRTIO_BAR.write(config, window, bar);
  VIRTIO_OFFSET.write(config, window, offset);
  VIRTIO_SIZE.write(config, window, size);
  return ((features >> (ACCESS_PLATFORM % 32)) & 1) !== 0;
}

function whyUnconfined(func: PciFunction): string | null {
  if (!isBehindUnit(func)) return "The DMAR table puts it behind no IOMMU, so its DMA is not confined";
  if (!isVirtio(func.vendorId, func.deviceId) || virtioUsesIommu(func)) return null;
  return "This virtio device bypasses the IOMMU, so its DMA is not confined; in QEMU give it iommu_platform=on,disable-legacy=on";
}

function isEndpoint(func: PciFunction): bool {
  return func.bridge === null && func.kind !== HOST_BRIDGE;
}

function reportSharing(machine: Machine, func: PciFunction, requester: Address): void {
  const others: string[] = [];
  for (let i = 0; i < machine.functions.length; i++) {
    const other = machine.functions[i];
    if (other !== func && isEndpoint(other) && lastRequesterOf(other) === requester)
      others.push(addressText(other.address));
  }
  if (others.length === 0) return;
  const message = `Its DMA cannot be told apart from that of ${others.join(", ")}, since a bridge sends all as ${addressText(requester)}, so they can reach each other's buffers`;
  machine.report(Severity.Warning, "iommu-shared", func.address, message);
}

export function reportConfinementGaps(machine: Machine, functions: PciFunction[]): void {
  for (let i = 0; i < functions.length; i++) {
    const func = functions[i];
    if (!isEndpoint(func)) continue;
    const why = whyUnconfined(func);
    if (why !== null) machine.report(Severity.Warning, "iommu-unconfined", func.address, why);
    else if (func.parent !== null) reportSharing(machine, func, lastRequesterOf(func));
  }
}

/** For a function that is about to use DMA without the option `iommu`. This only reads the unit. */
export function reportFirmwaresIommu(machine: Machine, func: PciFunction): void {
  if (isIommuStarted()) return;
  const units = readDmar().units;
  const index = findUnit(units, func);
  if (index < 0 || !new RemappingUnit(units[index].base).isActive) return;
  if (machine.findings.some((finding: Finding): bool => finding.code === "iommu-active")) return;
  const message = "Firmware has left the IOMMU on, so DMA may be blocked; the option iommu takes it over";
  machine.report(Severity.Warning, "iommu-active", NO_ADDRESS, message);
}
