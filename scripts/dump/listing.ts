// The rows of one function, as they come.

import { CONFIG_SIZE, looksLikeHeader, USUAL_SIZES } from "./header.ts";
import { asciiColumn, LSPCI_SHAPE, type Row, reversedCells } from "./rows.ts";

export interface Fault {
  line: number;
  reason: string;
}

const ROW_SIZES = [4, 8, 16, 32];
/** od writes its offsets in seven digits, octal or decimal, and hexdump in as many hex ones. */
const OD_DIGITS = 7;
export const DAMAGED = "this row is damaged; a row is an offset, and as many cells in hex as the other rows have";

function rowName(offset: number): string {
  return `row ${offset.toString(16).padStart(2, "0")}`;
}

/** A row at offset 0 begins a listing. So does one at the start of a page, as in a listing of memory-mapped config space. */
export function beginsListing({ label }: Row): boolean {
  return label === undefined || /^0+$|000$/.test(label);
}

export class Listing {
  readonly first: Row;
  readonly line: number;
  /** Each cell as it is written, as far as `length`. The rest is zeros. */
  readonly space: Buffer;
  length: number = 0;
  /** The first one. It matters only if the listing turns out to be config space. */
  fault: Fault | undefined;

  private readonly base: bigint;
  private radixes: number[];
  private isLittleEndian: boolean | undefined;
  /** The line of a `*`, which stands for copies of the row above, until the next offset tells how many. */
  private starLine: number | undefined;
  private shortRowLine: number | undefined;

  constructor(first: Row, line: number, space: Buffer) {
    this.space = space;
    this.first = first;
    this.line = line;
    this.base = BigInt(`0x${first.label ?? 0}`);
    this.radixes = first.label?.length === OD_DIGITS && this.base === 0n ? [16, 8, 10] : [16];
    if (first.label !== undefined && !ROW_SIZES.includes(first.bytes.length)) this.refuse(line, DAMAGED);
    this.add(first, line);
  }

  get isOfMemory(): boolean {
    return this.base !== 0n;
  }

  /** Nothing is wrong or open, so a whole row at the next offset needs only to be appended. */
  get isRegular(): boolean {
    return !this.fault && this.starLine === undefined && this.shortRowLine === undefined;
  }

  isNext(label: string): boolean {
    return this.radixes.some((radix) => this.offsetOf(label, radix) === this.length);
  }

  /** A row with a wrong offset does too, as a fault, unless it belongs to another listing. */
  goesOnWith(row: Row, followsRow: boolean): boolean {
    if (row.shape !== this.first.shape) return false;
    if (row.label === undefined) return followsRow;
    const isNear = followsRow || Math.abs(this.offsetOf(row.label, this.radixes[0])) < CONFIG_SIZE;
    return this.isNext(row.label) || (isNear && !beginsListing(row));
  }

  add(row: Row, line: number): void {
    if (this.shortRowLine !== undefined) this.refuse(this.shortRowLine, DAMAGED);
    if (row.label !== undefined) this.moveTo(row.label, line);
    const usual = this.first.bytes.length;
    if (row.bytes.length > usual || (row.bytes.length < usual && row.shape === LSPCI_SHAPE)) this.refuse(line, DAMAGED);
    if (row.bytes.length < usual) this.shortRowLine = line;
    if (this.length + row.bytes.length > CONFIG_SIZE) this.refuse(line, "expected no more rows: a function has 4 KiB");
    this.length += row.bytes.copy(this.space, this.length);

    if (row.cellSize === 1 || row.rest === "") return;
    const [big, little] = [row.bytes, reversedCells(row.bytes, row.cellSize)].map((bytes) =>
      row.rest.includes(asciiColumn(bytes)),
    );
    if (big !== little) this.isLittleEndian ??= little;
  }

  repeatRow(line: number): void {
    if (this.first.label === undefined)
      this.refuse(line, "without offsets, a * does not say how many rows it stands for");
    this.starLine = line;
  }

  /** Takes the offset of the next row, or the one with which od and hexdump end. */
  moveTo(label: string, line: number): void {
    const rowSize = this.first.bytes.length;
    const isRepeating = this.starLine !== undefined;
    const fits = (offset: number): boolean =>
      isRepeating ? offset > this.length && offset <= CONFIG_SIZE && offset % rowSize === 0 : offset === this.length;
    const fitting = this.radixes.filter((radix) => fits(this.offsetOf(label, radix)));
    if (fitting.length === 0) {
      const found = this.offsetOf(label, this.radixes[0]);
      this.refuse(line, `expected ${rowName(this.length)}, but this is ${found >= 0 ? rowName(found) : "another row"}`);
      return;
    }
    const radix = fitting.find((radix) => USUAL_SIZES.includes(this.offsetOf(label, radix))) ?? fitting[0];
    if (this.length > 0) this.radixes = [radix];
    const end = this.offsetOf(label, radix);
    if (isRepeating) this.space.fill(this.space.subarray(this.length - rowSize, this.length), this.length, end);
    this.length = end;
    this.starLine = undefined;
  }

  refuse(line: number, reason: string): void {
    this.fault ??= { line, reason };
  }

  /** The bytes in the order of config space, in whole rows of 16. */
  finish(): Buffer {
    if (this.starLine !== undefined) this.refuse(this.starLine, "the listing is cut off after this *");
    const written = this.space.subarray(0, this.length & ~15);
    if (this.first.cellSize === 1) return written;
    // Cells are numbers, but xxd's are bytes side by side. Its ASCII column tells, or else which order makes a header.
    const reversed = reversedCells(written, this.first.cellSize);
    const [big, little] = [written, reversed].map(looksLikeHeader);
    const looksLikeXxd = this.first.shape === "2:" && this.first.rest !== "" && !this.isOfMemory;
    return (this.isLittleEndian ?? (big === little ? !looksLikeXxd : little)) ? reversed : written;
  }

  private offsetOf(label: string, radix: number): number {
    if (radix === 16) return Number(BigInt(`0x${label}`) - this.base);
    return [...label].every((digit) => Number(digit) < radix) ? Number.parseInt(label, radix) : Number.NaN;
  }
}
