import { fail } from "./evaluation";
import { EXTENDED_PREFIX, Op } from "./opcodes";

/** Reads AML in place. Every read is checked against `end`, the end of the innermost block. */
export class Cursor {
  constructor(
    public at: usize,
    public end: usize,
  ) {}

  get hasMore(): bool {
    return this.at < this.end;
  }

  peek(): u32 {
    return this.hasMore ? load<u8>(this.at) : 0;
  }

  /** Consumes the next byte if it is the given one. */
  accept(byte: u32): bool {
    if (!this.hasMore || u32(load<u8>(this.at)) !== byte) return false;
    this.at++;
    return true;
  }

  skip(count: u32): bool {
    if (usize(count) > this.end - this.at) {
      fail("is cut short");
      return false;
    }
    this.at += count;
    return true;
  }

  byte(): u32 {
    return this.skip(1) ? load<u8>(this.at - 1) : 0;
  }

  dword(): u32 {
    return this.skip(4) ? load<u32>(this.at - 4) : 0;
  }

  opcode(): Op {
    const first = this.byte();
    return first === EXTENDED_PREFIX ? (first << 8) | this.byte() : first;
  }

  /** Moves past a string and its NUL, and returns its length. */
  skipString(): u32 {
    let length: u32 = 0;
    while (this.byte() !== 0) length++;
    return length;
  }

  /** A PkgLength. The top two bits count the bytes that follow; if any do, the first gives only four bits. */
  length(): u32 {
    const lead = this.byte();
    const following = lead >> 6;
    if (following === 0) return lead;
    let length = lead & 0x0f;
    for (let i: u32 = 0; i < following; i++) length |= this.byte() << (4 + 8 * i);
    return length;
  }

  /** Reads a PkgLength, which counts itself, and returns where its block ends. */
  blockEnd(): usize {
    const start = this.at;
    const length = usize(this.length());
    if (length >= this.at - start && length <= this.end - start) return start + length;
    fail("has a block that does not fit in the one around it");
    return this.at;
  }

  /** Confines the cursor to the block that starts here, and returns the outer end for `closeBlock`. */
  openBlock(): usize {
    const outer = this.end;
    this.end = this.blockEnd();
    return outer;
  }

  closeBlock(outer: usize): void {
    this.at = this.end;
    this.end = outer;
  }
}
