// A command line, and a cursor that reads it from left to right. Only `word` allocates, so a register access does not.
// Its loops load bytes themselves, since a call costs an emulator more than their work does.

import { hexDigit } from "../util/parse";

export const LINE_CAPACITY: u32 = 4096;
const SPACE: u32 = 0x20;

export class Line {
  length: u32 = 0;
  /** More was sent than fits, so the line must not run. */
  isTooLong: bool = false;
  at: u32 = 0;
  /** What `takeHex` or `takeDecimal` has read last. */
  value: u64 = 0;

  /** `bytes` has room for LINE_CAPACITY. */
  constructor(public bytes: usize) {}

  clear(): void {
    this.length = 0;
    this.at = 0;
    this.isTooLong = false;
  }

  /** False if there is no room. */
  insert(at: u32, byte: u32): bool {
    if (this.length === LINE_CAPACITY) {
      this.isTooLong = true;
      return false;
    }
    if (at < this.length) memory.copy(this.bytes + at + 1, this.bytes + at, this.length - at);
    store<u8>(this.bytes + at, byte);
    this.length++;
    return true;
  }

  erase(from: u32, to: u32): void {
    memory.copy(this.bytes + from, this.bytes + to, this.length - to);
    this.length -= to - from;
    if (this.length === 0) this.isTooLong = false;
  }

  /** 0 past the end. */
  byteAt(at: u32): u32 {
    return at < this.length ? u32(load<u8>(this.bytes + at)) : 0;
  }

  /** What is not printable ASCII becomes `?`, so that it can be quoted in a message. */
  text(from: u32, to: u32): string {
    const codes = new Array<i32>(to - from);
    for (let i = from; i < to; i++) {
      const byte = this.byteAt(i);
      codes[i - from] = byte >= SPACE && byte < 0x7f ? byte : 0x3f;
    }
    return String.fromCharCodes(codes);
  }

  get isAtEndOfWord(): bool {
    return this.byteAt(this.at) <= SPACE;
  }

  /** Moves to the start of the next word. False if there is none. */
  nextWord(): bool {
    while (this.at < this.length && u32(load<u8>(this.bytes + this.at)) <= SPACE) this.at++;
    return this.at < this.length;
  }

  /** The word that starts at `from`, up to `stop` if it holds that. The cursor moves to its end. */
  wordFrom(from: u32, stop: u32 = SPACE): string {
    for (this.at = from; !this.isAtEndOfWord && this.byteAt(this.at) !== stop; ) this.at++;
    return this.text(from, this.at);
  }

  /** Empty at the end of the line. */
  word(): string {
    this.nextWord();
    return this.wordFrom(this.at);
  }

  /** Moves past `text`, which is in lower case, if it comes next in either case. */
  take(text: string): bool {
    if (this.at + text.length > this.length) return false;
    for (let i = 0; i < text.length; i++) {
      const byte = u32(load<u8>(this.bytes + this.at + i));
      if ((byte - 0x41 < 26 ? byte | 0x20 : byte) !== u32(load<u16>(changetype<usize>(text) + 2 * i))) return false;
    }
    this.at += text.length;
    return true;
  }

  takeWord(text: string): bool {
    const start = this.at;
    if (this.take(text) && this.isAtEndOfWord) return true;
    this.at = start;
    return false;
  }

  /** With or without `0x`. False without a digit, and for a value above `limit`. */
  takeHex(limit: u64 = u64.MAX_VALUE): bool {
    if ((this.byteAt(this.at + 1) | 0x20) === 0x78) this.take("0x");
    return this.takeDigits(16, limit);
  }

  takeDecimal(limit: u64): bool {
    return this.takeDigits(10, limit);
  }

  private takeDigits(radix: u64, limit: u64): bool {
    const start = this.at;
    let value: u64 = 0;
    for (; this.at < this.length; this.at++) {
      const digit = u64(hexDigit(load<u8>(this.bytes + this.at)));
      if (digit >= radix) break;
      if (value >> 60 !== 0) return false;
      value = value * radix + digit;
    }
    this.value = value;
    return this.at > start && value <= limit;
  }
}
