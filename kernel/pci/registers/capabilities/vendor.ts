// Vendor-specific capabilities (ID 0x09), with the layouts of virtio and of QEMU's bridges, and the headers of the two
// extended kinds (extended IDs 0x0b and 0x23).

import { RO } from "../attributes";
import { choice, decimal, hexadecimal } from "../field";
import { ID_OFFSET, isBridgeHeader } from "../header";
import { decimalRegister, hexRegister, Register } from "../register";
import { View } from "../view";
import { CXL_VENDOR, showCxl } from "./cxl";

export const VENDOR_LENGTH = decimalRegister("length", 0x02, 8, RO);

export const VIRTIO_VENDOR: u32 = 0x1af4;

export enum VirtioStructure {
  Common = 1,
  Notify = 2,
  Isr = 3,
  Device = 4,
  PciConfig = 5,
  SharedMemory = 8,
  Vendor = 9,
}

export const VIRTIO_TYPE = new Register("type", 0x03, 8, RO, [
  choice("type", 0, 7, ["", "common", "notify", "isr", "device", "pciConfig", "", "", "sharedMemory", "vendor"]),
]);
export const VIRTIO_BAR = decimalRegister("bar", 0x04, 8, RO);
export const VIRTIO_OFFSET = hexRegister("offset", 0x08, 32, RO);
export const VIRTIO_SIZE = hexRegister("size", 0x0c, 32, RO);
export const VIRTIO_NOTIFY_MULTIPLIER = decimalRegister("notifyMultiplier", 0x10, 32, RO);

// QEMU's bridges say how much room to leave for hot-plugging. A register of all ones gives no hint.
export const QEMU_VENDOR: u32 = 0x1b36;
export const QEMU_RESOURCE_RESERVE: u32 = 1;
export const QEMU_TYPE = new Register("type", 0x03, 8, RO, [choice("type", 0, 7, ["", "resourceReserve"])]);
export const RESERVE_BUSES = hexRegister("buses", 0x04, 32, RO);
export const RESERVE_IO = hexRegister("io", 0x08, 64, RO);
export const RESERVE_MEMORY = hexRegister("memory", 0x10, 32, RO);
export const RESERVE_PREFETCHABLE_32 = hexRegister("prefetchable32", 0x14, 32, RO);
export const RESERVE_PREFETCHABLE_64 = hexRegister("prefetchable64", 0x18, 64, RO);

const FIRST_VIRTIO_DEVICE: u32 = 0x1000;
const LAST_VIRTIO_DEVICE: u32 = 0x107f;
export const SHORTEST_VIRTIO_LENGTH: u64 = 8;
export const VIRTIO_LENGTH: u64 = 16;
export const VIRTIO_ID = decimalRegister("id", 0x05, 8, RO);
export const VIRTIO_VENDOR_ID = hexRegister("vendorId", 0x04, 16, RO);
/** The upper halves of a shared memory region's offset and size. */
export const VIRTIO_UPPER = hexRegister("upper", 0x10, 64, RO);

export const RESERVE_LENGTH: u64 = 32;
const RESERVES: Register[] = [
  RESERVE_BUSES,
  RESERVE_IO,
  RESERVE_MEMORY,
  RESERVE_PREFETCHABLE_32,
  RESERVE_PREFETCHABLE_64,
];

export function isVirtio(vendor: u32, device: u32): bool {
  return vendor === VIRTIO_VENDOR && device >= FIRST_VIRTIO_DEVICE && device <= LAST_VIRTIO_DEVICE;
}

function showSharedMemory(view: View): void {
  view.mention(VIRTIO_OFFSET);
  view.mention(VIRTIO_SIZE);
  const upper = view.read(VIRTIO_UPPER);
  view.sink.beginGroup("region", false);
  view.sink.hexadecimal(VIRTIO_OFFSET.name, view.read(VIRTIO_OFFSET) | (upper << 32));
  view.sink.hexadecimal(VIRTIO_SIZE.name, view.read(VIRTIO_SIZE) | ((upper >> 32) << 32));
  view.sink.endGroup(false);
}

/** The data window of type `pciConfig` is never read, since that would read the device's own registers. */
function showVirtio(view: View, length: u64): void {
  const type = u32(view.read(VIRTIO_TYPE));
  view.show(VIRTIO_TYPE);
  if (view.applies(type === VirtioStructure.Vendor)) view.show(VIRTIO_VENDOR_ID);
  if (!view.applies(type !== VirtioStructure.Vendor && length >= VIRTIO_LENGTH)) return;
  view.show(VIRTIO_BAR);
  if (view.applies(type === VirtioStructure.SharedMemory)) view.show(VIRTIO_ID);
  if (type === VirtioStructure.SharedMemory && length >= VIRTIO_LENGTH + 8) {
    if (view.has(VIRTIO_UPPER)) showSharedMemory(view);
    else view.sink.notCaptured("region");
    return;
  }
  view.show(VIRTIO_OFFSET);
  view.show(VIRTIO_SIZE);
  if (view.applies(type === VirtioStructure.Notify && length >= VIRTIO_LENGTH + 4)) view.show(VIRTIO_NOTIFY_MULTIPLIER);
}

function showReserves(view: View): void {
  view.show(QEMU_TYPE);
  for (let i = 0; i < RESERVES.length; i++) {
    if (view.read(RESERVES[i]) !== RESERVES[i].fields[0].mask) view.show(RESERVES[i]);
    else view.mention(RESERVES[i]);
  }
}

export function showVendorSpecific(view: View): void {
  const vendor = view.config.read16(ID_OFFSET);
  const device = view.config.read16(ID_OFFSET + 2);
  const length = view.read(VENDOR_LENGTH);
  view.show(VENDOR_LENGTH);
  if (view.applies(isVirtio(vendor, device) && length >= SHORTEST_VIRTIO_LENGTH)) showVirtio(view, length);
  const isQemuBridge = vendor === QEMU_VENDOR && isBridgeHeader(view);
  if (view.applies(isQemuBridge && length >= RESERVE_LENGTH && view.read(QEMU_TYPE) === QEMU_RESOURCE_RESERVE))
    showReserves(view);
}

const REVISION = decimal("revision", 16, 19);
const LENGTH = decimal("length", 20, 31);
const EXTENDED_HEADER = new Register("header", 0x04, 32, RO, [hexadecimal("id", 0, 15), REVISION, LENGTH]);
const OWNER = hexadecimal("vendorId", 0, 15);
const DESIGNATED_ID = hexadecimal("id", 32, 47);
const DESIGNATED_HEADER = new Register("header", 0x04, 64, RO, [OWNER, DESIGNATED_ID, REVISION, LENGTH]);

export function showVendorExtended(view: View): void {
  view.show(EXTENDED_HEADER);
}

export function showDesignatedVendor(view: View): void {
  const header = view.read(DESIGNATED_HEADER);
  view.show(DESIGNATED_HEADER);
  if (view.applies(OWNER.raw(header) === CXL_VENDOR))
    showCxl(view, DESIGNATED_ID.raw(header), REVISION.raw(header), LENGTH.raw(header));
}
