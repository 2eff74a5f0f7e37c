// Output that stays in memory, for a host that shares the machine's RAM. A byte through the UART costs an emulator
// a system call.

import { physicalAddress } from "./boot";
import { out } from "./output";
import { writeUart } from "./uart";

const FIRST_CAPACITY: u32 = 1 << 16;

let start: usize = 0;
let capacity: u32 = 0;
let length: u32 = 0;

function append(source: usize, count: u32): void {
  if (length + count > capacity) {
    capacity = max(2 * capacity, FIRST_CAPACITY);
    start = start === 0 ? heap.alloc(capacity) : heap.realloc(start, capacity);
  }
  memory.copy(start + length, source, count);
  length += count;
}

/** From now on, `out` fills the parcel. What the last one held is lost. */
export function openParcel(): void {
  out.redirect(append);
  length = 0;
}

/** Returns its length. */
export function closeParcel(): u32 {
  out.redirect(writeUart);
  return length;
}

export function parcelStart(): usize {
  return start;
}

/** The physical address of its first byte, until more memory is needed. */
export function parcelAddress(): u64 {
  return physicalAddress(start);
}

/** Closes it, and tells on the serial port where it lies. */
export function announceParcel(): void {
  closeParcel();
  out.text("tspci: parcel 0x").hex(parcelAddress()).text(" ").decimal(length).newline();
}
