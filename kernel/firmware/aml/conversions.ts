// Conversions between integers, strings and buffers (ACPI 6.5, section 19.3.5).

import { littleEndian } from "../../util/bytes";
import { hexDigit } from "../../util/parse";
import { fail, heapBytes, steps } from "./evaluation";
import { failMissing } from "./spelling";
import { bytesFrom, integerBytes, lowBits, newBytes, newString, Type, Value } from "./values";

/** The heap that the text of one number takes on its way into a string. */
const NUMBER_TEXT_BYTES: u64 = 256;

function describe(value: Value): string {
  if (value.type === Type.Integer) return "an integer";
  if (value.type === Type.String) return "a string";
  if (value.type === Type.Buffer) return "a buffer";
  if (value.type === Type.Package) return "a package";
  return value.isReference ? "a reference" : "no value";
}

export function failType(value: Value, wanted: string): void {
  if (value.type === Type.Missing) failMissing(value.bytes.dataStart, value.bytes.dataStart + value.bytes.length);
  else fail(`has ${describe(value)} where ${wanted} is needed`);
}

/** Reads up to the first character that is no digit or would overflow. A leading `0x` means hexadecimal. */
export function parseInteger(text: Uint8Array, defaultRadix: u64): u64 {
  if (!steps.spend(text.length)) return 0;
  let at = 0;
  while (at < text.length && (text[at] === 0x20 || text[at] === 0x09)) at++;
  const hasPrefix = at + 1 < text.length && text[at] === 0x30 && (text[at + 1] | 0x20) === 0x78;
  const radix: u64 = hasPrefix ? 16 : defaultRadix;
  let number: u64 = 0;
  for (at += hasPrefix ? 2 : 0; at < text.length; at++) {
    const digit = u64(hexDigit(text[at]));
    if (digit >= radix || number > (lowBits(8 * integerBytes) - digit) / radix) break;
    number = number * radix + digit;
  }
  return number;
}

export function toInteger(value: Value): u64 {
  if (value.type === Type.Integer) return value.integer;
  if (value.type === Type.Buffer) return littleEndian(value.bytes, 0, integerBytes);
  if (value.type === Type.String) return parseInteger(value.bytes, 16);
  failType(value, "an integer");
  return 0;
}

/** A buffer is returned as it is, not copied. A string brings its NUL along. */
export function toBuffer(value: Value): Value {
  if (value.type === Type.Buffer) return value;
  const bytes = value.bytes;
  if (value.type === Type.String) return bytesFrom(Type.Buffer, bytes.length + 1, bytes.dataStart, bytes.length);
  if (value.type !== Type.Integer) failType(value, "a buffer");
  const buffer = newBytes(Type.Buffer, integerBytes);
  for (let i = 0; i < buffer.bytes.length; i++) buffer.bytes[i] = u8(value.integer >> u64(8 * i));
  return buffer;
}

function numberText(number: u64, radix: i32, digits: i32): string {
  const digitsOnly = number.toString(radix).padStart(digits, "0");
  const codes: i32[] = [];
  // String.toUpperCase would bring the Unicode tables into the kernel.
  for (let i = 0; i < digitsOnly.length; i++) {
    const code = digitsOnly.charCodeAt(i);
    codes.push(code >= 0x61 ? code - 0x20 : code);
  }
  return String.fromCharCodes(codes);
}

/** An integer as digits in radix 10 or 16; a buffer as the list of its bytes. */
export function toText(value: Value, radix: i32 = 16, separator: string = " "): Value {
  if (value.type === Type.String) return value;
  if (!value.isComputational) failType(value, "a string");
  if (!heapBytes.spend(NUMBER_TEXT_BYTES * u64(value.bytes.length + 2))) return newString("");
  const isHex = radix === 16;
  if (value.type === Type.Integer) return newString(numberText(value.integer, radix, isHex ? 2 * integerBytes : 1));
  const items: string[] = [];
  for (let i = 0; i < value.bytes.length; i++) {
    items.push(isHex ? `0x${numberText(value.bytes[i], 16, 2)}` : value.bytes[i].toString());
  }
  return newString(items.join(separator));
}

/** To a string or a buffer, whichever `type` is. */
export function toBytesOfType(value: Value, type: Type): Value {
  return type === Type.String ? toText(value) : toBuffer(value);
}
