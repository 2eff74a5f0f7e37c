// Plug and Play IDs, in values and in code that has not run.

import { hexDigit } from "../../util/parse";
import { segment } from "./spelling";
import { Type, Value } from "./values";

/** PNP0A03 and PNP0A08, as EISA IDs. */
export const PCI_ROOT: u32 = 0x030ad041;
export const EXPRESS_ROOT: u32 = 0x080ad041;

/** The middle of both, as strings. */
const ROOT_TEXT = segment("P0A0");

/** An ID in its compressed form: three letters of five bits and four hex digits, big-endian. Zero if it has none. */
export function eisaId(id: Value): u32 {
  if (id.type === Type.Integer) return u32(id.integer);
  if (id.type !== Type.String) return 0;
  // Old firmware puts an asterisk first.
  const start = id.bytes.length - 7;
  if (start !== 0 && (start !== 1 || id.bytes[0] !== 0x2a)) return 0;
  let packed: u32 = 0;
  for (let i = 0; i < 7; i++) {
    const code = u32(id.bytes[start + i]);
    if (i < 3 ? code < 0x40 : hexDigit(code) < 0) return 0;
    packed = i < 3 ? (packed << 5) | (code & 0x1f) : (packed << 4) | hexDigit(code);
  }
  return bswap(packed);
}

/** Whether the four bytes of `wanted` stand anywhere in the code. */
export function mentions(start: usize, end: usize, wanted: u32): bool {
  for (let at = start; at + 4 <= end; at++) if (load<u32>(at) === wanted) return true;
  return false;
}

export function mentionsRoot(start: usize, end: usize): bool {
  return mentions(start, end, PCI_ROOT) || mentions(start, end, EXPRESS_ROOT) || mentions(start, end, ROOT_TEXT);
}
