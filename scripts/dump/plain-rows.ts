// Nearly all lines of a large dump are the next row, spelled as lspci does. This reads those without making strings.

import { CONFIG_SIZE } from "./header.ts";
import type { Listing } from "./listing.ts";
import { LSPCI_SHAPE } from "./rows.ts";

const ROW_BYTES = 16;
/** A space and two digits for each byte. */
const ROW_LENGTH = 3 * ROW_BYTES;
/** The offset, its colon, the bytes and CR LF. */
const LONGEST_LINE = 4 + ROW_LENGTH + 2;
const [TAB, NEWLINE, RETURN, SPACE, COLON, QUOTE_MARK] = [0x09, 0x0a, 0x0d, 0x20, 0x3a, 0x3e];
const MAX_INDENT = 16;

/** By two characters, read as one big-endian number: the byte that they spell, or -1. */
const BYTES = new Int16Array(0x10000).fill(-1);
const DIGITS = Buffer.from("0123456789abcdef0123456789ABCDEF");
for (let i = 0; i < DIGITS.length ** 2; i++)
  BYTES[(DIGITS[i >> 5] << 8) | DIGITS[i & 31]] = ((i >> 1) & 0xf0) | (i & 15);

const BLOCK_BYTES = 0x100;
/** By offset / 0x100: the text of 16 rows of zeros, which is what most of extended config space is. */
const EMPTY_BLOCKS = Array.from({ length: CONFIG_SIZE / BLOCK_BYTES }, (_, block) => {
  const row = (digit: string): string => `${block ? block.toString(16) : ""}${digit}0:${" 00".repeat(ROW_BYTES)}\n`;
  return Buffer.from([..."0123456789abcdef"].map(row).join(""));
});

/** Returns where the next line begins, or -1 if this one is no such row. */
function takeRow(text: DataView, start: number, space: Uint8Array, offset: number): number {
  let at = start;
  for (; at < start + MAX_INDENT; at++) {
    const character = text.getUint8(at);
    if (character !== SPACE && character !== TAB && character !== QUOTE_MARK) break;
  }
  // The first two digits of the offset. The last one is always 0, and is looked at with the colon.
  const isLong = offset >= 0x100;
  if (BYTES[text.getUint16(at)] !== (isLong ? offset >> 4 : offset)) return -1;
  at += isLong ? 4 : 3;
  if (text.getUint16(at - 2) !== ((DIGITS[0] << 8) | COLON)) return -1;
  let faults = 0;
  for (let i = 0; i < ROW_BYTES; i++, at += 3) {
    const cell = text.getInt32(at) >> 8;
    const byte = BYTES[cell & 0xffff];
    faults |= (byte >> 8) | ((cell >> 16) ^ SPACE);
    space[offset + i] = byte;
  }
  if (text.getUint8(at) === RETURN) at++;
  return faults === 0 && text.getUint8(at) === NEWLINE ? at + 1 : -1;
}

/** Adds as many rows as follow from `start` on. Returns where they end, and their number. */
export function takePlainRows(listing: Listing, text: Buffer, start: number): [end: number, count: number] {
  const { first, space, length } = listing;
  if (first.shape !== LSPCI_SHAPE || first.bytes.length !== ROW_BYTES || !listing.isRegular) return [start, 0];
  const view = new DataView(text.buffer, text.byteOffset, text.length);
  const lastStart = text.length - MAX_INDENT - LONGEST_LINE;
  let end = start;
  let offset = length;
  while (end <= lastStart && offset < CONFIG_SIZE) {
    const empty = offset % BLOCK_BYTES === 0 ? EMPTY_BLOCKS[offset / BLOCK_BYTES] : undefined;
    const isEmpty = empty?.compare(text, end, Math.min(end + empty.length, text.length)) === 0;
    const next = isEmpty ? end + empty.length : takeRow(view, end, space, offset);
    if (next < 0) break;
    end = next;
    offset += isEmpty ? BLOCK_BYTES : ROW_BYTES;
  }
  listing.length = offset;
  return [end, (offset - length) / ROW_BYTES];
}
