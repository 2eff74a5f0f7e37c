// Looks vendor and device names up in the table that scripts/build/names.ts makes from pci.ids, without unpacking it.
// That file describes the format.

import { nameTable } from "../hw/boot";
import { copyFromPhysical, read8, read16, read32 } from "../hw/physical";

const HEADER_SIZE: u32 = 24;
const SUBSYSTEMS: u32 = 8;
const CLASSES: u32 = 16;
const KEYED_SIZE: u32 = 12;
const BASE_CLASS: u64 = 0x10000;
const VENDOR_SIZE: u32 = 12;
const DEVICE_SIZE: u32 = 6;
const WORD_MARK: u32 = 0x80;
const MAX_NAME: u32 = 255;
const PACKED: usize = memory.data(MAX_NAME + 1);
const UNPACKED: usize = memory.data(2 * MAX_NAME);

/**
 * A binary search for the record that starts with `id`, which has 16 or, if `wide`, 64 bits.
 * Returns its address, or 0.
 */
function findRecord(first: u64, count: u32, size: u32, id: u64, wide: bool = false): u64 {
  let low: u32 = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    const record = first + middle * size;
    const found = wide ? u64(read32(record)) | (u64(read32(record + 4)) << 32) : u64(read16(record));
    if (found === id) return record;
    if (found < id) low = middle + 1;
    else high = middle;
  }
  return 0;
}

function findVendor(vendorId: u32): u64 {
  const table = nameTable();
  return table === 0 ? 0 : findRecord(table + HEADER_SIZE, read32(table), VENDOR_SIZE, vendorId);
}

/** Copies a counted string out of the table, and returns its length. */
function copyString(target: usize, offset: u32): u32 {
  const length = u32(read8(nameTable() + offset));
  copyFromPhysical(target, nameTable() + offset + 1, length);
  return length;
}

function unpack(offset: u32): string {
  const words = nameTable() + read32(nameTable() + 4);
  const packedLength = copyString(PACKED, offset);
  let length: u32 = 0;
  for (let i: u32 = 0; i < packedLength && length < MAX_NAME; i++) {
    const byte = u32(load<u8>(PACKED + i));
    if (byte < WORD_MARK) store<u8>(UNPACKED + length++, byte);
    else
      length += copyString(UNPACKED + length, read32(words + 4 * (((byte - WORD_MARK) << 8) | load<u8>(PACKED + ++i))));
  }
  return String.UTF8.decodeUnsafe(UNPACKED, length);
}

export function vendorName(vendorId: u32): string | null {
  const vendor = findVendor(vendorId);
  return vendor === 0 ? null : unpack(read32(vendor + 4));
}

export function listedDeviceName(vendorId: u32, deviceId: u32): string | null {
  const vendor = findVendor(vendorId);
  if (vendor === 0) return null;
  const device = findRecord(nameTable() + read32(vendor + 8), read16(vendor + 2), DEVICE_SIZE, deviceId);
  return device === 0 ? null : unpack(read32(device + 2));
}

/** pci.ids has no vendor 1234, under which QEMU has two devices of its own. */
export function deviceName(vendorId: u32, deviceId: u32): string | null {
  const name = listedDeviceName(vendorId, deviceId);
  if (name !== null || vendorId !== 0x1234) return name;
  return deviceId === 0x1111 ? "QEMU Standard VGA" : deviceId === 0x11e8 ? "QEMU edu device" : null;
}

/** `list` is where the header gives the list's offset and length. */
function keyedName(list: u32, key: u64): string | null {
  const table = nameTable();
  const record =
    table === 0 ? 0 : findRecord(table + read32(table + list), read32(table + list + 4), KEYED_SIZE, key, true);
  return record === 0 ? null : unpack(read32(record + 8));
}

/** `subsystem` has its vendor in the low half. One that repeats the device's own IDs has the device's name. */
export function subsystemName(vendorId: u32, deviceId: u32, subsystem: u32): string | null {
  const ids = vendorId | (deviceId << 16);
  // lspci looks none up for a device whose ID is 0.
  const name = deviceId !== 0 ? keyedName(SUBSYSTEMS, (u64(ids) << 32) | subsystem) : null;
  return name === null && subsystem === ids ? listedDeviceName(vendorId, deviceId) : name;
}

/** classes.ts has more names, and mends some. These two are for output that must be lspci's. */
export function listedClassName(baseClass: u32): string | null {
  return keyedName(CLASSES, BASE_CLASS + baseClass);
}

export function listedSubclassName(kind: u32): string | null {
  return keyedName(CLASSES, kind);
}
