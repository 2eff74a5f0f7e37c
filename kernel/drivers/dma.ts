// Shares out the RAM that the runtime shim has set aside for devices.

import { dmaPoolBase, dmaPoolSize } from "../hw/boot";
import { PAGE_SIZE, zeroPage } from "../hw/table-pages";

/** For each page: 0 while it is free, else a number that stands for its holder. */
const holders: u32[] = [];

/** Whole pages in a row, zeroed. Returns their physical address, or 0. */
export function allocatePages(size: u32, holder: u32): u64 {
  while (u32(holders.length) < dmaPoolSize() / PAGE_SIZE) holders.push(0);
  const wanted = i32((u64(size) + PAGE_SIZE - 1) / PAGE_SIZE);
  for (let first = 0, end = 0; end < holders.length; ) {
    if (holders[end++] !== 0) first = end;
    if (end - first !== wanted) continue;
    holders.fill(holder, first, end);
    for (let page = first; page < end; page++) zeroPage(dmaPoolBase() + u64(page) * PAGE_SIZE);
    return dmaPoolBase() + u64(first) * PAGE_SIZE;
  }
  return 0;
}

export function freePages(holder: u32): void {
  for (let page = 0; page < holders.length; page++) if (holders[page] === holder) holders[page] = 0;
}
