// Vendor-specific capabilities (ID 0x09), with the layouts of virtio and of QEMU's bridges.

import { choice, decimal, hexadecimal, Register } from "../register";

export const VENDOR_LENGTH = new Register("length", 0x02, 8, [decimal("length", 0, 7)]);

export const VIRTIO_VENDOR: u32 = 0x1af4;

export enum VirtioStructure {
  Common = 1,
  Notify = 2,
  Isr = 3,
}

export const VIRTIO_TYPE = new Register("type", 0x03, 8, [
  choice("type", 0, 7, ["", "common", "notify", "isr", "device", "pciConfig"]),
]);
export const VIRTIO_BAR = new Register("bar", 0x04, 8, [decimal("bar", 0, 7)]);
export const VIRTIO_OFFSET = new Register("offset", 0x08, 32, [hexadecimal("offset", 0, 31)]);
export const VIRTIO_SIZE = new Register("size", 0x0c, 32, [hexadecimal("size", 0, 31)]);
export const VIRTIO_NOTIFY_MULTIPLIER = new Register("notifyMultiplier", 0x10, 32, [
  decimal("notifyMultiplier", 0, 31),
]);

// QEMU's bridges say how much room to leave for hot-plugging. A register of all ones gives no hint.
export const QEMU_VENDOR: u32 = 0x1b36;
export const QEMU_RESOURCE_RESERVE: u32 = 1;
export const QEMU_TYPE = new Register("type", 0x03, 8, [choice("type", 0, 7, ["", "resourceReserve"])]);
export const RESERVE_BUSES = new Register("buses", 0x04, 32, [hexadecimal("buses", 0, 31)]);
export const RESERVE_IO = new Register("io", 0x08, 64, [hexadecimal("io", 0, 63)]);
export const RESERVE_MEMORY = new Register("memory", 0x10, 32, [hexadecimal("memory", 0, 31)]);
export const RESERVE_PREFETCHABLE_32 = new Register("prefetchable32", 0x14, 32, [hexadecimal("prefetchable32", 0, 31)]);
export const RESERVE_PREFETCHABLE_64 = new Register("prefetchable64", 0x18, 64, [hexadecimal("prefetchable64", 0, 63)]);
