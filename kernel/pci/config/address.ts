import { hex } from "../../util/hex";

/**
 * Where a function sits.
 *
 *   47          16 15    8 7      3 2        0
 *   |   segment   |  bus  | device | function |
 */
export type Address = u64;

export function addressOf(segment: u32, bus: u32, device: u32, func: u32): Address {
  return (u64(segment) << 16) | u64((bus << 8) | (device << 3) | func);
}

export function segmentOf(address: Address): u32 {
  return u32(address >> 16);
}

export function busOf(address: Address): u32 {
  return u32(address >> 8) & 0xff;
}

export function deviceOf(address: Address): u32 {
  return u32(address >> 3) & 0x1f;
}

export function functionOf(address: Address): u32 {
  return u32(address) & 0x7;
}

/** As lspci writes it: `01:00.0`, with the segment in front unless that is 0. */
export function addressText(address: Address): string {
  const segment = segmentOf(address) === 0 ? "" : `${hex(segmentOf(address), 4)}:`;
  return `${segment}${hex(busOf(address), 2)}:${hex(deviceOf(address), 2)}.${hex(functionOf(address))}`;
}
