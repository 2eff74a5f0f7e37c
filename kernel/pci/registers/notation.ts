// A field's value as the JSON report writes it, and the way back from such text to bits.

import { hex } from "../../util/hex";
import { Parsed, parseNumber } from "../../util/parse";
import { Field, Notation, RESERVED } from "./field";

/** Up to here every encoding can be tried. The conversions of wider fields only ever ascend. */
const MOST_TRIED: u64 = 0xffff;

function namesIn(field: Field, bits: u64): string[] {
  const names: string[] = [];
  for (let i = 0; i < field.names.length; i++) {
    if (((bits >> u64(i)) & 1) !== 0 && field.names[i].length > 0) names.push(`"${field.names[i]}"`);
  }
  return names;
}

/** Such as `true`, `256`, `"0x1f"`, `"D3hot"` or `["L0s","L1"]`. */
export function jsonOf(field: Field, register: u64): string {
  const value = field.value(register);
  if (field.notation === Notation.Flag) return value !== 0 ? "true" : "false";
  if (field.notation === Notation.Decimal && value !== RESERVED) return value.toString();
  if (field.notation === Notation.Hex) return `"0x${hex(value)}"`;
  if (field.notation === Notation.Set) return `[${namesIn(field, value).join(",")}]`;
  return `"${field.choiceName(register)}"`;
}

function unwrap(text: string, first: string, last: string): string {
  const wrapped = text.length >= 2 && text.startsWith(first) && text.endsWith(last);
  return wrapped ? text.slice(1, -1) : text;
}

function indexOfName(field: Field, text: string): i32 {
  return text.length === 0 ? -1 : field.names.indexOf(unwrap(text.trim(), '"', '"'));
}

function parseSet(field: Field, text: string): Parsed | null {
  const list = unwrap(text, "[", "]");
  if (text === "[]" || (text === "none" && !field.names.includes(text))) return new Parsed(0);
  const names = list.split(",");
  let raw: u64 = 0;
  for (let i = 0; i < names.length; i++) {
    const index = indexOfName(field, names[i]);
    if (index < 0) return parseNumber(text);
    raw |= u64(1) << u64(index);
  }
  return new Parsed(raw);
}

/** The lowest encoding that means `value`. */
function encode(field: Field, value: u64): Parsed | null {
  const conversion = field.conversion;
  if (conversion === null) return new Parsed(value);
  if (value === RESERVED) return null;
  let high = field.mask >> u64(field.low);
  let low: u64 = 0;
  if (high <= MOST_TRIED) while (low < high && conversion(low) !== value) low++;
  else {
    while (low < high) {
      const middle = low + (high - low) / 2;
      if (conversion(middle) < value) low = middle + 1;
      else high = middle;
    }
  }
  return conversion(low) === value ? new Parsed(low) : null;
}

function parseRaw(field: Field, quoted: string): Parsed | null {
  if (field.notation === Notation.Set) return parseSet(field, quoted);
  const text = unwrap(quoted, '"', '"');
  if (field.notation === Notation.Flag && (text === "true" || text === "false"))
    return new Parsed(u64(text === "true"));
  const index = indexOfName(field, text);
  if (index >= 0) return new Parsed(index);
  if (text.startsWith("reserved (")) return parseNumber(unwrap(text.slice("reserved ".length), "(", ")"));
  const number = parseNumber(text);
  return number === null ? null : encode(field, number.value);
}

/**
 * The bits, in place, for a value as `jsonOf` gives it; null if the field cannot hold it. Quotes and brackets may be
 * left out, and a flag, choice or set also takes its encoding as a number.
 */
export function parseValue(field: Field, text: string): Parsed | null {
  const raw = parseRaw(field, text);
  const low = u64(field.low);
  return raw === null || (raw.value & ~(field.mask >> low)) !== 0 ? null : new Parsed(raw.value << low);
}

/** What `parseValue` takes, for a message. */
export function choicesOf(field: Field): string {
  if (field.notation === Notation.Flag) return "true or false";
  const names = namesIn(field, u64.MAX_VALUE).join(", ").replaceAll('"', "");
  if (field.notation === Notation.Choice) return `one of ${names}`;
  if (field.notation === Notation.Set) return `none, or a list of ${names}`;
  const highest = field.mask >> u64(field.low);
  if (field.conversion === null) return `a number that has no bits outside 0x${hex(highest)}`;
  const first: string[] = [];
  for (let raw: u64 = 0; raw <= min<u64>(highest, 7); raw++) first.push(jsonOf(field, raw << u64(field.low)));
  return `one of ${first.join(", ").replaceAll('"', "")}${highest > 7 ? " and so on" : ""}`;
}
