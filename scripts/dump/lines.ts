// Cuts a text into lines as its chunks arrive, so that a large dump is never in memory as text.

import { badInput, TspciError } from "../host/failure.ts";
import { LogReader } from "./log.ts";
import type { Dump } from "./model.ts";
import { takePlainRows } from "./plain-rows.ts";

const [TAB, NEWLINE, RETURN, LETTER_A, LETTER_P] = [0x09, 0x0a, 0x0d, 0x41, 0x50];

/** How files begin that are mistaken for dumps, and what to do with each. */
const OTHER_FILES: [RegExp, string][] = [
  [/^(?:PK\cC\cD|.{257}ustar)/s, "is an archive; unpack it, and name the dump or the folder in it"],
  [/^(?:\xfd7zXZ|BZh\d1AY|\(\xb5\/\xfd)/, "is packed, but not by gzip; unpack it first"],
  [/^(?:[A-Z\d]{3}[A-Z ] @ 0x|[DS]SDT...\0)/s, "holds ACPI's tables, which replay takes after --acpi"],
];

/** Most lines of `lspci -vv`: after tabs comes a letter, and no Probe line. A first row would begin with a digit. */
function isDetail(text: Buffer, start: number): boolean {
  let at = start;
  while (text[at] === TAB) at++;
  return at > start && text[at] >= LETTER_A && !(at === start + 1 && (text[at] & ~0x20) === LETTER_P);
}

export class LineCutter {
  private readonly reader: LogReader;
  private readonly mistake: string | undefined;
  private unfinished: Buffer[] = [];
  private line = 0;

  /** `head` is the first chunk. */
  constructor(name: string, head: Buffer) {
    this.reader = new LogReader(name);
    const [, what] = OTHER_FILES.find(([signature]) => signature.test(head.toString("latin1", 0, 512))) ?? [];
    this.mistake = what && `${name} ${what}`;
    this.push(head);
  }

  /** The chunk may be overwritten afterwards. */
  push(chunk: Buffer): void {
    const [start, end] = [chunk.indexOf(NEWLINE) + 1, chunk.lastIndexOf(NEWLINE) + 1];
    if (start > 0) {
      this.unfinished.push(chunk.subarray(0, start));
      this.flush();
      this.cut(chunk.subarray(start, end));
    }
    this.unfinished.push(Buffer.from(chunk.subarray(end)));
  }

  /** `ownAddress` is for a lone function whose listing has none. */
  finish(ownAddress: number | undefined): Dump {
    this.flush();
    try {
      return this.reader.finish(ownAddress);
    } catch (error) {
      throw this.mistake && error instanceof TspciError ? badInput(this.mistake) : error;
    }
  }

  private flush(): void {
    this.cut(Buffer.concat(this.unfinished));
    this.unfinished = [];
  }

  private cut(text: Buffer): void {
    for (let at = 0; at < text.length; ) {
      const { stretch } = this.reader;
      const { listing } = stretch.text;
      if (listing) {
        const [end, count] = takePlainRows(listing, text, at);
        this.line += count;
        if (count > 0) stretch.text.lastRowLine = this.line;
        at = end;
      }
      if (at === text.length) return;
      let end = at;
      while (end < text.length && text[end] !== NEWLINE && text[end] !== RETURN) end++;
      this.line++;
      const isSkipped = stretch.text.isAmongCapabilities && !stretch.isInJson && isDetail(text, at);
      if (!isSkipped) this.reader.take(text.toString("utf8", at, end), this.line);
      at = end + (text[end] === RETURN && text[end + 1] === NEWLINE ? 2 : 1);
    }
  }
}
