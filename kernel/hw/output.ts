import { writeUart } from "./uart";

/** Takes `length` bytes of UTF-8 from linear memory. */
export type Sink = (source: usize, length: u32) => void;

const CAPACITY: u32 = 1024;
const NEWLINE: u32 = 0x0a;
const BUFFER: usize = memory.data(CAPACITY);

let used: u32 = 0;
let lastFlushed: u32 = NEWLINE;
let sink: Sink = writeUart;

/** The text stream. It never allocates, so it also works when memory has run out. */
export class Output {
  byte(value: u32): Output {
    if (used === CAPACITY) this.flush();
    store<u8>(BUFFER + used++, value);
    return this;
  }

  text(text: string): Output {
    return this.part(text, 0, text.length);
  }

  /** For text from a device, a driver or a user. A control character becomes `\x1b`, which no terminal acts on. */
  printable(text: string): Output {
    let start = 0;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x20 && (unit < 0x7f || unit > 0x9f)) continue;
      this.part(text, start, i).text("\\x").hex(unit, 2);
      start = i + 1;
    }
    return this.part(text, start, text.length);
  }

  /** Lower case, without a prefix, padded with zeros to `digits`. */
  hex(value: u64, digits: i32 = 1): Output {
    for (let shift = (max(digits, (67 - i32(clz(value))) >> 2) - 1) * 4; shift >= 0; shift -= 4) {
      const digit = u32(value >> u64(shift)) & 0xf;
      this.byte(digit + (digit < 10 ? 0x30 : 0x57));
    }
    return this;
  }

  decimal(value: u64): Output {
    if (value >= 10) this.decimal(value / 10);
    return this.byte(0x30 + u32(value % 10));
  }

  newline(): Output {
    return this.byte(NEWLINE);
  }

  /** Ends the current line, if one has begun. */
  freshLine(): Output {
    const last = used > 0 ? u32(load<u8>(BUFFER + used - 1)) : lastFlushed;
    return last === NEWLINE ? this : this.newline();
  }

  flush(): void {
    const length = used;
    if (length === 0) return;
    used = 0;
    lastFlushed = load<u8>(BUFFER + length - 1);
    sink(BUFFER, length);
  }

  /** Returns the sink that it replaces. */
  redirect(next: Sink): Sink {
    this.flush();
    const former = sink;
    sink = next;
    return former;
  }

  private part(text: string, first: i32, last: i32): Output {
    const start = changetype<usize>(text);
    const end = start + usize(last) * 2;
    for (let at = start + usize(first) * 2; at < end; at += 2) {
      const unit = u32(load<u16>(at));
      if (unit < 0x80) this.byte(unit);
      else if ((unit & 0xfc00) !== 0xd800 || at + 2 === end) this.encode(unit);
      else {
        at += 2;
        this.encode(0x10000 + ((unit & 0x3ff) << 10) + (u32(load<u16>(at)) & 0x3ff));
      }
    }
    return this;
  }

  private encode(codePoint: u32): void {
    const tail: i32 = codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
    this.byte(((0xff80 >> tail) & 0xff) | (codePoint >> (6 * tail)));
    for (let shift = 6 * (tail - 1); shift >= 0; shift -= 6) this.byte(0x80 | ((codePoint >> shift) & 0x3f));
  }
}

export const out: Output = new Output();
