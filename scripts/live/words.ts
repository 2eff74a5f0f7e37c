// Turns a caller's arguments into words of a command. The kernel judges their meaning, and these only their form.

import { badInput } from "../host/failure.ts";

export type Integer = number | bigint;

function integerOf(value: Integer, what: string): bigint {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return BigInt(value);
  throw badInput(`${what} must be a whole number, not ${String(value)}`);
}

export function unsigned(value: Integer, what: string): bigint {
  const integer = integerOf(value, what);
  if (integer < 0n || integer >> 64n !== 0n) throw badInput(`${what} ${integer} is out of range`);
  return integer;
}

/** In hex. JavaScript's bit operators give negative numbers, such as `~0` and `1 << 31`, so those are taken too. */
export function bitsOf(value: Integer, bytes: number): string {
  const integer = integerOf(value, "the value");
  const bits = BigInt.asUintN(8 * bytes, integer);
  if (integer !== bits && integer !== BigInt.asIntN(8 * bytes, integer)) {
    throw badInput(`the value ${integer} does not fit in ${8 * bytes} bits`);
  }
  return bits.toString(16);
}

export const WIDTHS: Record<number, string> = { 1: "b", 2: "w", 4: "l", 8: "q" };

/** Nothing in it can end the word or the command. */
export function word(text: string, what: string): string {
  if (typeof text === "string" && /^[!-<>-~]+$/.test(text)) return text;
  throw badInput(`${JSON.stringify(text)} is no ${what}`);
}

/** When a wait of this many milliseconds ends, by `performance.now()`. */
export function deadlineAfter(milliseconds: number): number {
  if (milliseconds >= 0 && milliseconds < 2 ** 31) return performance.now() + milliseconds;
  throw badInput(`cannot wait for ${milliseconds} ms; every wait needs an end`);
}
