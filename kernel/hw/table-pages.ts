// Pages for tables that hardware reads. They are only ever written uncached, so hardware that does not look into the
// CPU's caches sees them too.

import { takeRam } from "./boot";
import { copyToPhysical, write32 } from "./physical";

export const PAGE_SIZE: u32 = 4096;

const ZEROS: usize = memory.data(PAGE_SIZE);
const freePages: u64[] = [];

export function zeroPage(address: u64): void {
  copyToPhysical(address, ZEROS, PAGE_SIZE);
}

/** Zeroed, and below 4 GiB. */
export function allocateTable(): u64 {
  const address = freePages.length > 0 ? freePages.pop() : takeRam(PAGE_SIZE);
  if (address === 0) abort("no memory is left for the IOMMU's tables");
  zeroPage(address);
  return address;
}

export function freeTable(address: u64): void {
  freePages.push(address);
}

/** The lower half holds the bits that make an entry valid, so it comes last. */
export function writeEntry(address: u64, value: u64): void {
  write32(address + 4, u32(value >> 32));
  write32(address, u32(value));
}
