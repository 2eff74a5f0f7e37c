// Nearly all lines of a large dump are the next row, spelled as lspci does. This reads those without making strings.

import type { Listing } from "./listing.ts";
import { LSPCI_SHAPE } from "./rows.ts";

const ROW_BYTES = 16;
const [TAB, NEWLINE, RETURN, SPACE, COLON, QUOTE_MARK] = [0x09, 0x0a, 0x0d, 0x20, 0x3a, 0x3e];

const HEX_VALUES = new Int8Array(256).fill(-1);
for (const digit of "0123456789abcdefABCDEF") HEX_VALUES[digit.charCodeAt(0)] = Number.parseInt(digit, 16);

/** Returns where the next line begins, or -1 if this one is no such row. */
function takeRow(text: Uint8Array, start: number, space: Uint8Array, offset: number): number {
  let at = start;
  while (text[at] === SPACE || text[at] === TAB || text[at] === QUOTE_MARK) at++;
  const digits = offset < 0x100 ? 2 : 3;
  const end = at + digits + 1 + 3 * ROW_BYTES;
  if (end + 1 >= text.length) return -1;
  const next = text[end] === RETURN ? end + 2 : end + 1;
  let label = 0;
  for (let i = 0; i < digits; i++) label = (label << 4) | HEX_VALUES[text[at++]];
  if (label !== offset || text[at++] !== COLON || text[next - 1] !== NEWLINE) return -1;
  for (let to = offset; at < end; at += 3) {
    const byte = (HEX_VALUES[text[at + 1]] << 4) | HEX_VALUES[text[at + 2]];
    if (byte < 0 || text[at] !== SPACE) return -1;
    space[to++] = byte;
  }
  return next;
}

/** Adds as many rows as follow from `start` on. Returns where they end, and their number. */
export function takePlainRows(listing: Listing, text: Uint8Array, start: number): [end: number, count: number] {
  const { first, space, length } = listing;
  if (first.shape !== LSPCI_SHAPE || first.bytes.length !== ROW_BYTES || !listing.isRegular) return [start, 0];
  let [end, offset] = [start, length];
  for (let next = takeRow(text, end, space, offset); next >= 0; next = takeRow(text, end, space, offset)) {
    end = next;
    offset += ROW_BYTES;
  }
  listing.length = offset;
  return [end, (offset - length) / ROW_BYTES];
}
