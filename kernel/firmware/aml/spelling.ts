// How names are written, in AML and in messages (ACPI 6.5, section 20.2.2).

import { Cursor } from "./cursor";
import { fail, failed, heapBytes, steps } from "./evaluation";

export const ROOT_PREFIX: u32 = 0x5c;
export const PARENT_PREFIX: u32 = 0x5e;
export const UNDERSCORE: u32 = 0x5f;
const DUAL_PREFIX: u32 = 0x2e;
const MULTI_PREFIX: u32 = 0x2f;
const SEGMENT_TEXT_BYTES: u64 = 320;

/** Four characters as they lie in AML, padded with underscores. */
export function segment(text: string): u32 {
  let name: u32 = 0;
  for (let i = 3; i >= 0; i--) name = (name << 8) | (i < text.length ? text.charCodeAt(i) : UNDERSCORE);
  return name;
}

export function segmentText(name: u32): string {
  heapBytes.charge(SEGMENT_TEXT_BYTES);
  let text = "";
  for (let i: u32 = 0; i < 4; i++) {
    const rest = name >> (8 * i);
    if (i > 0 && rest === u32(0x5f5f5f5f) >> (8 * i)) break;
    const code = rest & 0xff;
    text += code > 0x20 && code < 0x7f ? String.fromCharCode(code) : "?";
  }
  return text;
}

export function startsName(byte: u32): bool {
  if (byte >= 0x41 && byte <= 0x5a) return true;
  return byte === UNDERSCORE || byte === ROOT_PREFIX || byte === PARENT_PREFIX || (byte | 1) === MULTI_PREFIX;
}

function skipPrefixes(cursor: Cursor): void {
  if (!cursor.accept(ROOT_PREFIX)) while (cursor.accept(PARENT_PREFIX) && steps.spend(1)) {}
}

export function readSegmentCount(cursor: Cursor): u32 {
  if (cursor.accept(0)) return 0;
  if (cursor.accept(DUAL_PREFIX)) return 2;
  return cursor.accept(MULTI_PREFIX) ? cursor.byte() : 1;
}

export function skipName(cursor: Cursor): void {
  skipPrefixes(cursor);
  cursor.skip(4 * readSegmentCount(cursor));
}

export function failMissing(start: usize, end: usize): void {
  if (!failed()) fail(`refers to ${nameText(new Cursor(start, end))}, which does not exist`);
}

export function nameText(cursor: Cursor): string {
  const start = cursor.at;
  skipPrefixes(cursor);
  const prefixes = String.UTF8.decodeUnsafe(start, cursor.at - start);
  const segments: string[] = [];
  for (let count = readSegmentCount(cursor); count > 0; count--) segments.push(segmentText(cursor.dword()));
  return prefixes + segments.join(".");
}
