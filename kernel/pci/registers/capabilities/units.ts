// Encodings that several capabilities share.

import { hex } from "../../../util/hex";
import { RESERVED } from "../field";

/** Upper bounds. The last encoding of each stands for anything longer, or for no limit. */
export const L0S_LATENCIES: string[] = ["<64ns", "<128ns", "<256ns", "<512ns", "<1us", "<2us", "<4us", "unlimited"];
export const L1_LATENCIES: string[] = ["<1us", "<2us", "<4us", "<8us", "<16us", "<32us", "<64us", "unlimited"];

const MILLIWATTS_PER_STEP: StaticArray<u16> = [1000, 100, 10, 1];

/** Eight bits of value, then two of scale. Whole watts from 0xf0 on count in steps of 25 W, from 250 W to 600 W. */
export function milliwatts(raw: u64): u64 {
  if (raw === 0xff) return RESERVED;
  if (raw >= 0xf0 && raw < 0xff) return 250_000 + 25_000 * (raw - 0xf0);
  return (raw & 0xff) * MILLIWATTS_PER_STEP[i32(raw >> 8)];
}

/** The first and the last address of a range that is given in MiB. */
export function megabyteBase(raw: u64): u64 {
  return raw << 20;
}

export function megabyteLimit(raw: u64): u64 {
  return (raw << 20) | 0xfffff;
}

export function timesSixteen(raw: u64): u64 {
  return raw * 16;
}

/** Names for a set in which each bit doubles the size: 2^first to 2^last bytes, written like the size of a BAR. */
export function sizeNames(first: u32, last: u32): string[] {
  const names: string[] = [];
  for (let log = first; log <= last; log++) names.push(`0x${hex(u64(1) << u64(log))}`);
  return names;
}
