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
  // One number with a gap for each mark. Joining the parts would leave eight strings behind, for each finding.
  const local = (busOf(address) << 20) | (deviceOf(address) << 8) | functionOf(address);
  const text = hex((u64(segmentOf(address)) << 32) | local, segmentOf(address) === 0 ? 7 : 12);
  putMark(text, 2, ".");
  putMark(text, 5, ":");
  if (text.length > 7) putMark(text, 8, ":");
  return text;
}

function putMark(text: string, fromEnd: i32, mark: string): void {
  store<u16>(changetype<usize>(text) + 2 * (text.length - fromEnd), mark.charCodeAt(0));
}
