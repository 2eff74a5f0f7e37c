// The capabilities that tell a virtio driver where a device's structures lie.

import { hex } from "../../util/hex";
import { STANDARD_SIZE } from "../config/access";
import { Severity, Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { subsystemOf } from "../model/subsystem";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  isVirtio,
  SHORTEST_VIRTIO_LENGTH,
  VENDOR_LENGTH,
  VIRTIO_BAR,
  VIRTIO_ID,
  VIRTIO_LENGTH,
  VIRTIO_NOTIFY_MULTIPLIER,
  VIRTIO_OFFSET,
  VIRTIO_SIZE,
  VIRTIO_TYPE,
  VIRTIO_UPPER,
  VIRTIO_VENDOR,
  VIRTIO_VENDOR_ID,
  VirtioStructure,
} from "../registers/capabilities/vendor";
import { whyOutsideBar } from "./regions";
import { Rule, Verdict } from "./rule";

class Structure {
  constructor(
    public type: VirtioStructure,
    public name: string,
    public capabilityLength: u64,
    public alignment: u64 = 1,
    public leastSize: u64 = 0,
  ) {}
}

/** A driver ignores every other type. */
const STRUCTURES: Structure[] = [
  new Structure(VirtioStructure.Common, "common configuration", VIRTIO_LENGTH, 4, 0x38),
  new Structure(VirtioStructure.Notify, "notification", VIRTIO_LENGTH + 4, 2, 2),
  new Structure(VirtioStructure.Isr, "ISR status", VIRTIO_LENGTH, 1, 1),
  new Structure(VirtioStructure.Device, "device configuration", VIRTIO_LENGTH, 4, 1),
  new Structure(VirtioStructure.PciConfig, "PCI configuration access", VIRTIO_LENGTH + 4),
  new Structure(VirtioStructure.SharedMemory, "shared memory", VIRTIO_LENGTH + 8),
  new Structure(VirtioStructure.Vendor, "vendor data", SHORTEST_VIRTIO_LENGTH),
];

/** From here on the device ID is this plus the type, and there is no legacy interface. */
const FIRST_MODERN_ID: u32 = 0x1040;
/** Block, balloon, SCSI, GPU, input, socket, crypto, IOMMU, memory, sound, file system and persistent memory. */
const TYPES_WITH_CONFIGURATION: u32[] = [2, 5, 8, 16, 18, 19, 20, 23, 24, 25, 26, 27];

function findStructure(type: u64): Structure | null {
  for (let i = 0; i < STRUCTURES.length; i++) if (u64(STRUCTURES[i].type) === type) return STRUCTURES[i];
  return null;
}

function whyBadRegion(func: PciFunction, base: u32, structure: Structure): string | null {
  const config = func.config;
  const upper = structure.type === VirtioStructure.SharedMemory ? VIRTIO_UPPER.read(config, base) : 0;
  const offset = VIRTIO_OFFSET.read(config, base) | (upper << 32);
  const size = VIRTIO_SIZE.read(config, base) | ((upper >> 32) << 32);
  if (size < structure.leastSize) return `gives a length of ${size}, where at least ${structure.leastSize} is needed`;
  if (offset % structure.alignment !== 0)
    return `gives offset 0x${hex(offset)}, which is no multiple of ${structure.alignment}`;
  const outside = whyOutsideBar(func, u32(VIRTIO_BAR.read(config, base)), offset, size);
  return outside !== null ? `names a structure that ${outside}` : null;
}

function whyBad(func: PciFunction, base: u32, structure: Structure): string | null {
  const config = func.config;
  const length = VENDOR_LENGTH.read(config, base);
  if (length < structure.capabilityLength)
    return `has ${length} bytes of the ${structure.capabilityLength} that it needs`;
  if (base + length > STANDARD_SIZE) return "reaches past offset 0xff";
  // The driver fills in the place for an access through config space.
  if (structure.type === VirtioStructure.PciConfig || !config.has(base, u32(structure.capabilityLength))) return null;
  if (structure.type === VirtioStructure.Vendor) {
    if (length % 4 !== 0) return `has ${length} bytes, which is no multiple of 4`;
    return VIRTIO_VENDOR_ID.read(config, base) === VIRTIO_VENDOR ? "has virtio's own vendor ID" : null;
  }
  const multiplier = structure.type === VirtioStructure.Notify ? VIRTIO_NOTIFY_MULTIPLIER.read(config, base) : 0;
  if (multiplier === 1 || popcnt(multiplier) > 1)
    return `has the multiplier ${multiplier}, which is no even power of 2`;
  return whyBadRegion(func, base, structure);
}

/** Whether an earlier shared memory capability has the ID of the one with this index in the list. */
function repeatsId(func: PciFunction, index: i32): bool {
  const id = VIRTIO_ID.read(func.config, func.capabilities[index].offset);
  for (let i = 0; i < index; i++) {
    const structure = structureAt(func, i);
    if (structure === null || structure.type !== VirtioStructure.SharedMemory) continue;
    if (VIRTIO_ID.read(func.config, func.capabilities[i].offset) === id) return true;
  }
  return false;
}

function structureAt(func: PciFunction, index: i32): Structure | null {
  const capability = func.capabilities[index];
  if (capability.extended || capability.id !== CapabilityId.VendorSpecific) return null;
  return findStructure(VIRTIO_TYPE.read(func.config, capability.offset));
}

/** No OS needs the access through config space, so only a check asks for it. */
function isRequired(func: PciFunction, type: VirtioStructure, verdict: Verdict): bool {
  if (type === VirtioStructure.Device) {
    const isModern = func.deviceId >= FIRST_MODERN_ID;
    return TYPES_WITH_CONFIGURATION.includes(isModern ? func.deviceId - FIRST_MODERN_ID : subsystemOf(func) >> 16);
  }
  return type <= VirtioStructure.Isr || (type === VirtioStructure.PciConfig && verdict.isThorough);
}

function fail(verdict: Verdict, structure: Structure, fault: string): void {
  const severity = structure.type === VirtioStructure.Vendor ? Severity.Warning : Severity.Error;
  verdict.fail(
    severity,
    "virtio-layout",
    `The virtio ${structure.name} capability ${fault}, so a driver may refuse the device`,
  );
}

function checkLayout(func: PciFunction, verdict: Verdict): void {
  let present: u32 = 0;
  for (let i = 0; i < func.capabilities.length; i++) {
    const structure = structureAt(func, i);
    if (structure === null) continue;
    present |= 1 << structure.type;
    const base = func.capabilities[i].offset;
    let fault = whyBad(func, base, structure);
    if (fault === null && structure.type === VirtioStructure.SharedMemory && repeatsId(func, i))
      fault = "repeats an ID";
    if (fault !== null) fail(verdict, structure, `at 0x${hex(base)} ${fault}`);
  }
  const isLegacy = present === 0 && func.deviceId < FIRST_MODERN_ID;
  if (isLegacy || func.hasFault(Topic.Capabilities)) return;
  for (let i = 0; i < STRUCTURES.length; i++) {
    const type = STRUCTURES[i].type;
    if (((present >> type) & 1) === 0 && isRequired(func, type, verdict)) fail(verdict, STRUCTURES[i], "is missing");
  }
}

export const VIRTIO_LAYOUT = new Rule(
  "virtio-layout",
  "A virtio device has the capabilities that it needs, and their structures are whole, aligned and inside a BAR",
  "Virtio 1.2, 4.1.4",
  (func: PciFunction): bool => isVirtio(func.vendorId, func.deviceId) && func.hasHeader,
  checkLayout,
);
