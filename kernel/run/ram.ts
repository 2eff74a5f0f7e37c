// Finds the RAM for the stack, the heap and DMA. This runs first of all, in the little memory that the image brings.

import { BootDescription, Memory } from "../firmware/boot/description";
import { bootDescription, isUefiApplication } from "../firmware/boot/loader";
import { claimFromFirmware } from "../firmware/boot/uefi";
import { read32, write32 } from "../hw/physical";
import { Cause, giveUp } from "../report/panic";
import { Range } from "../util/range";

const PAGE_MASK: u64 = 0xfff;
/** Firmware's tables may lie below, whatever the map says. */
const LOWEST: u64 = 0x100000;
/** The last page is always ROM, and without it the end fits into 32 bits. */
const HIGHEST: u64 = 0xffffefff;

/** Widens `best` to the largest piece of `first` to `last` that none of `taken`, from index `next` on, overlaps. */
function offer(best: Range, first: u64, last: u64, taken: Range[], next: i32): void {
  for (; next < taken.length && first <= last; next++) {
    const hole = taken[next];
    if (!hole.overlaps(first, last)) continue;
    if (hole.first > first) offer(best, first, hole.first - 1, taken, next + 1);
    if (hole.last >= last) return;
    first = hole.last + 1;
  }
  first = (first + PAGE_MASK) & ~PAGE_MASK;
  last = ((last + 1) & ~PAGE_MASK) - 1;
  if (first > last || last - first < best.size) return;
  best.first = first;
  best.last = last;
}

/** Where entries overlap, the one that is not free counts. */
function largestFree(boot: BootDescription): Range {
  const map = boot.memoryMap;
  for (let i = 0; i < map.length; i++) if (map[i].type !== Memory.Free) boot.inUse.push(map[i].range);
  const best = new Range(LOWEST, LOWEST - 1);
  for (let i = 0; i < map.length; i++) {
    const first = max(map[i].range.first, LOWEST);
    const last = min(map[i].range.last, HIGHEST);
    if (map[i].type === Memory.Free && first <= last) offer(best, first, last, boot.inUse, 0);
  }
  return best;
}

/** A stack that keeps nothing would reset the machine without a word. */
function keepsData(address: u64): bool {
  const PATTERN: u32 = 0x5aa5c33c;
  write32(address, PATTERN);
  return read32(address) === PATTERN;
}

/** Returns whole pages, at least `needed` bytes of them, as `end << 32 | start`. */
export function findRam(imageStart: u64, imageEnd: u64, needed: u64): u64 {
  const boot = bootDescription();
  if (boot.damage !== null) giveUp(Cause.BadMemoryMap, boot.damage!);
  if (boot.memoryMap.length === 0) giveUp(Cause.BadMemoryMap, "it is missing");
  boot.inUse.push(new Range(imageStart, imageEnd - 1));
  const ram = isUefiApplication() ? claimFromFirmware(largestFree(boot)) : largestFree(boot);
  if (ram.size < needed) giveUp(Cause.OutOfMemory, "the boot memory map has too little RAM to start");
  if (!keepsData(ram.first) || !keepsData(ram.first + needed - 4))
    giveUp(Cause.BadMemoryMap, "it lists RAM that is not there");
  return ((ram.last + 1) << 32) | ram.first;
}
