// The text that ACPICA's acpidump writes: for each table a line like `DSDT @ 0x7ffe0040`, and then rows of hex.

import { badInput } from "../host/failure.ts";
import { isNeeded, signatureOf, usefulTable } from "./table.ts";

const HEADING = /^\s*(\S{4}|RSD PTR) {1,2}@ (?:0x)?[0-9a-f]+\s*$/i;
/** Two spaces part the bytes from the column of characters, which may look like bytes too. */
const ROW = /^\s*([0-9a-f]{4,8}):((?: [0-9a-f]{2}(?!\S)){1,16})/i;
const LONGEST_LINE = 200;
const LF = 0x0a;
const CR = 0x0d;

class Listing {
  readonly signature: string;
  readonly line: number;
  private bytes: Buffer = Buffer.alloc(256);
  private length: number = 0;

  constructor(signature: string, line: number) {
    this.signature = signature;
    this.line = line;
  }

  /** Returns false, and takes nothing, if the row is not the next one. */
  add(offset: number, hex: string): boolean {
    if (offset !== this.length) return false;
    if (this.length + 16 > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.bytes.length);
    this.length += this.bytes.write(hex.replaceAll(" ", ""), this.length, "hex");
    return true;
  }

  table(name: string): Buffer | undefined {
    const bytes = this.bytes.subarray(0, this.length);
    const place = `${name}, line ${this.line}`;
    if (isNeeded(this.signature) && signatureOf(bytes) !== this.signature) {
      throw badInput(`${place}: no ${this.signature} follows this heading; give all that \`sudo acpidump\` prints`);
    }
    return usefulTable(bytes, place);
  }
}

function* linesOf(text: Buffer): Generator<string> {
  for (let start = 0; start < text.length; ) {
    let end = start;
    while (end < text.length && text[end] !== LF && text[end] !== CR) end++;
    // No heading or row is shorter than this, and a file may hold millions of empty lines.
    yield end - start < 8 ? "" : text.toString("latin1", start, Math.min(end, start + LONGEST_LINE));
    start = end + (text[end] === CR && text[end + 1] === LF ? 2 : 1);
  }
}

/** Other lines, such as acpidump's own warnings and the words around it in a bug report, are passed over. */
export function* tablesInAcpidump(text: Buffer, name: string): Generator<Buffer | undefined> {
  let listing: Listing | undefined;
  let number = 0;
  for (const line of linesOf(text)) {
    number++;
    if (line === "") continue;
    const row = ROW.exec(line);
    const heading = row ? null : HEADING.exec(line);
    if (heading) {
      if (listing) yield listing.table(name);
      listing = new Listing(heading[1], number);
    } else if (row && listing && !listing.add(Number.parseInt(row[1], 16), row[2]) && isNeeded(listing.signature)) {
      throw badInput(
        `${name}, line ${number}: row ${row[1]} of the ${listing.signature} does not follow the row before it`,
      );
    }
  }
  if (listing) yield listing.table(name);
}
