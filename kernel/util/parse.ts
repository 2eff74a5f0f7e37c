/** -1 if the character is no hex digit. */
export function hexDigit(code: i32): i32 {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

export class Parsed {
  constructor(public value: u64) {}
}

/** A decimal number, or a hex one after `0x`. Null if anything else is in the text, or if it overflows. */
export function parseNumber(text: string): Parsed | null {
  const isHex = text.startsWith("0x") || text.startsWith("0X");
  const radix: u64 = isHex ? 16 : 10;
  let value: u64 = 0;
  if (text.length === (isHex ? 2 : 0)) return null;
  for (let i = isHex ? 2 : 0; i < text.length; i++) {
    const digit = u64(hexDigit(text.charCodeAt(i)));
    if (digit >= radix || value > (u64.MAX_VALUE - digit) / radix) return null;
    value = value * radix + digit;
  }
  return new Parsed(value);
}
