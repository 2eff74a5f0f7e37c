// Looks vendor and device names up in the table that scripts/build/names.ts makes from pci.ids, without unpacking it.
// That file describes the format.

import { nameTable } from "../hw/boot";
import { copyFromPhysical, read8, read16, read32 } from "../hw/physical";

const VENDOR_SIZE: u32 = 12;
const DEVICE_SIZE: u32 = 6;
const WORD_MARK: u32 = 0x80;
const MAX_NAME: u32 = 255;
const PACKED: usize = memory.data(MAX_NAME + 1);
const UNPACKED: usize = memory.data(2 * MAX_NAME);

/** A binary search for the record that starts with `id`. Returns its address, or 0. */
function findRecord(first: u64, count: u32, size: u32, id: u32): u64 {
  let low: u32 = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    const found = u32(read16(first + middle * size));
    if (found === id) return first + middle * size;
    if (found < id) low = middle + 1;
    else high = middle;
  }
  return 0;
}

function findVendor(vendorId: u32): u64 {
  const table = nameTable();
  return table === 0 ? 0 : findRecord(table + 8, read32(table), VENDOR_SIZE, vendorId);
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

export function deviceName(vendorId: u32, deviceId: u32): string | null {
  const vendor = findVendor(vendorId);
  if (vendor === 0) return null;
  const device = findRecord(nameTable() + read32(vendor + 8), read16(vendor + 2), DEVICE_SIZE, deviceId);
  return device === 0 ? null : unpack(read32(device + 2));
}
