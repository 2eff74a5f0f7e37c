// Breaks the lines of the output that are too wide, at a space or after a comma.

import { out, Sink } from "../hw/output";

const WIDTH: u32 = 120;
const TAB_WIDTH: u32 = 8;
/** How much further than its line a continuation is indented. */
const HANG: u32 = 4;
const TAB: u32 = 0x09;
const NEWLINE: u32 = 0x0a;
const SPACE: u32 = 0x20;
const COMMA: u32 = 0x2c;

const MOST_BYTES_PER_COLUMN: u32 = 4;
const CAPACITY: u32 = MOST_BYTES_PER_COLUMN * (WIDTH + 1);

/** The part of the current line that has not been passed on. */
class Line {
  private bytes: StaticArray<u8> = new StaticArray<u8>(CAPACITY + 1);
  private length: u32 = 0;
  private column: u32 = 0;
  /** Of the first part of the line. */
  private tabs: u32 = 0;

  constructor(private next: Sink) {}

  add(byte: u32): void {
    if (byte === NEWLINE) {
      this.pass(this.length);
      this.tabs = 0;
      return;
    }
    if (byte === TAB && this.tabs === this.length) this.tabs++;
    this.append(byte);
    if (this.column > WIDTH || this.length === CAPACITY) this.breakLine();
  }

  private append(byte: u32): void {
    this.bytes[this.length++] = u8(byte);
    // Only the first byte of a character in UTF-8 takes a column.
    if (byte === TAB) this.column += TAB_WIDTH - (this.column % TAB_WIDTH);
    else if ((byte & 0xc0) !== 0x80) this.column++;
  }

  /** Passes the first `count` bytes on as a line, and drops the others. */
  private pass(count: u32): void {
    this.bytes[count] = u8(NEWLINE);
    this.next(changetype<usize>(this.bytes), count + 1);
    this.length = 0;
    this.column = 0;
  }

  /** A word that fills half of the line is cut where the line ends. */
  private breakLine(): void {
    const last = this.length - 1;
    let end = last;
    while (end > WIDTH / 2 && this.bytes[end] !== SPACE && this.bytes[end - 1] !== COMMA) end--;
    if (end === WIDTH / 2) end = last;
    const rest = this.bytes.slice<StaticArray<u8>>(this.bytes[end] === SPACE ? end + 1 : end, this.length);
    this.pass(end);
    for (let i: u32 = 0; i < this.tabs + HANG; i++) this.append(i < this.tabs ? TAB : SPACE);
    for (let i = 0; i < rest.length; i++) this.append(rest[i]);
  }
}

/** Only while `writeWrapped` runs, since a sink is a plain function. */
let line: Line | null = null;

function wrap(source: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i++) line!.add(load<u8>(source + i));
}

/** What `write` writes must end with a newline. */
export function writeWrapped<T>(subject: T, write: (subject: T) => void): void {
  const next = out.redirect(wrap);
  line = new Line(next);
  write(subject);
  out.redirect(next);
  line = null;
}
