// Reads hex listings out of any text, line by line, and hands each over with its title.

import { addressesIn } from "./address.ts";
import { refusal } from "./functions.ts";
import { CONFIG_SIZE, HEADER_SIZE } from "./header.ts";
import { plainLine } from "./line.ts";
import { beginsListing, DAMAGED, Listing } from "./listing.ts";
import type { DumpedFunction } from "./model.ts";
import { loggedNote, takeRemark } from "./remarks.ts";
import { isRuler, LSPCI_SHAPE, parseRow, type Row, UNSPACED_SHAPE } from "./rows.ts";
import { Sorter } from "./sorter.ts";
import { type Title, Titles } from "./titles.ts";

const LIKE_AN_LSPCI_ROW = /^(?:[\da-f]{2,3}:(?: [\da-f]{2}\b){3}|\S{1,4} (?:[\da-f]{2} ){14}[\da-f]{2}\b)/;
const LIKE_A_FIRST_ROW = /^00:(?: \S\S){8}/;
const LIKE_AN_OFFSET = /^(?:0x)?([\da-f]{2,16}(?=:(?: |$))|[\da-f]{3,16}(?= [\da-f]{2}))/;
/** od and hexdump end with a line that has only an offset, in at least this many digits. */
const LAST_OFFSET_DIGITS = 6;
const SLAB_BYTES = 2 ** 20;
const NO_BYTES = Buffer.alloc(0);

export class TextReader {
  /** The one that the next row may go on with. */
  listing: Listing | undefined;
  /** The last line that had one of its rows, or after that only blank ones. */
  lastRowLine: number = 0;

  private readonly name: string;
  private readonly titles = new Titles();
  private readonly sorter: Sorter;
  /** The listing's title, or null where the line above it names bytes of another kind. */
  private owner: Title | null | undefined;
  private isInPatch = false;
  /** Listings lie one after the other in large buffers, which costs far less than a buffer for each. */
  private unused: Buffer = NO_BYTES;

  constructor(name: string) {
    this.name = name;
    this.sorter = new Sorter(name);
  }

  /** Nothing that is indented below `Capabilities:` matters, except rows and Probe lines. */
  get isAmongCapabilities(): boolean {
    const title = this.titles.current;
    return !this.listing && title?.inCapabilities === true && title.indent === 0;
  }

  take(raw: string, line: number): void {
    const plain = plainLine(raw, this.titles.prefix);
    const { text } = plain;
    const followsRow = this.lastRowLine === line - 1;
    if (text.startsWith("@@ -")) this.isInPatch = true;
    // What a patch removes is no part of its result.
    if (text === "" || (this.isInPatch && text.startsWith("-"))) {
      if (followsRow) this.lastRowLine = line;
      return;
    }
    const title = this.titles.current;
    const remark = title && takeRemark(title, text);
    if (typeof remark === "string") throw refusal(this.name, { line, reason: remark });
    if (remark) return;

    const row = parseRow(text);
    if (row && isRuler(row)) return;
    if ((followsRow && this.takeAfterRow(text, row, line)) || (row && this.takeRow(row, line, followsRow))) {
      this.lastRowLine = line;
      return;
    }
    this.refuseDamagedRow(text, line, followsRow);

    const logged = loggedNote(text);
    if (logged) this.sorter.functions.addLoggedNote(...logged);
    const { listing } = this;
    const isAfterRows = listing !== undefined && (listing.length >= HEADER_SIZE || listing.first.shape === LSPCI_SHAPE);
    if (this.titles.take(plain, line, isAfterRows)) this.endListing();
    if (title && title !== this.titles.current) this.keepRemarks(title);
  }

  /** In order of address. `ownAddress` is the one in the file's path. */
  finish(ownAddress: number | undefined): DumpedFunction[] {
    this.endListing();
    if (this.titles.current) this.keepRemarks(this.titles.current);
    return this.sorter.finish(ownAddress);
  }

  /** Takes what only makes sense right below a row: a `*`, the offset at which a listing ends, or the rest of `xxd -p`. */
  private takeAfterRow(text: string, row: Row | undefined, line: number): boolean {
    const { listing } = this;
    const word = text.slice(text.lastIndexOf(" ") + 1);
    if (!listing || (word !== text && listing.first.prefix === "")) return false;
    const { label, shape } = listing.first;
    const isHex = /^[\da-f]+$/.test(word);
    const isOffset = isHex && word.length >= LAST_OFFSET_DIGITS && word.length === label?.length && !row?.label;
    if (word === "*") listing.repeatRow(line);
    else if (isHex && shape === UNSPACED_SHAPE)
      listing.add({ ...listing.first, bytes: Buffer.from(word, "hex") }, line);
    else if (isOffset) listing.moveTo(word, line);
    else return false;
    return true;
  }

  private takeRow(row: Row, line: number, followsRow: boolean): boolean {
    const { listing } = this;
    if (listing?.goesOnWith(row, followsRow)) {
      const { prefix } = listing.first;
      if (row.prefix !== prefix && addressesIn(row.prefix)[0] !== addressesIn(prefix)[0]) {
        listing.refuse(line, "this row names another function than the rows above it");
      }
      listing.add(row, line);
      return true;
    }
    const hasLostOffset = followsRow && row.label === undefined && listing?.first.label !== undefined;
    if (hasLostOffset) return false;
    if (!beginsListing(row)) {
      this.takeStrayRow(row, line);
      return false;
    }
    this.endListing();
    this.listing = new Listing(row, line, this.freeSpace());
    const isLspci = row.shape === LSPCI_SHAPE;
    this.owner = this.titles.namesOtherBytes && !isLspci ? null : this.titles.ownerOf(isLspci);
    return true;
  }

  /** One that neither begins a listing nor goes on with one. */
  private takeStrayRow({ prefix, label = "", shape, bytes }: Row, line: number): void {
    if (bytes.length < 16) return;
    const fault = { line, reason: `expected row 00, but this is row ${label}; config space is read from its start` };
    const isConfigSpace =
      (shape === LSPCI_SHAPE && prefix === "") || (this.titles.ownerOf(false) && /^0*.{1,3}$/.test(label));
    if (isConfigSpace) throw refusal(this.name, fault);
    this.sorter.passOver(fault);
  }

  /** For a line that is no row. Otherwise a damaged last row would pass for the end of its listing. */
  private refuseDamagedRow(text: string, line: number, followsRow: boolean): void {
    const { listing } = this;
    const label = followsRow && listing?.first.label !== undefined && LIKE_AN_OFFSET.exec(text)?.[1];
    if (label && listing.isNext(label)) listing.refuse(line, DAMAGED);
    const isFirst = !listing && LIKE_A_FIRST_ROW.test(text) && this.titles.ownerOf(true);
    const isLspcis = (listing?.first.shape ?? LSPCI_SHAPE) === LSPCI_SHAPE && LIKE_AN_LSPCI_ROW.test(text);
    if (isFirst || isLspcis) throw refusal(this.name, { line, reason: DAMAGED });
  }

  private endListing(): void {
    const { listing, owner } = this;
    if (!listing) return;
    this.listing = undefined;
    this.unused = this.unused.subarray(listing.length);
    if (owner !== null) this.sorter.take(listing, owner);
  }

  private freeSpace(): Buffer {
    if (this.unused.length < CONFIG_SIZE) this.unused = Buffer.alloc(SLAB_BYTES);
    return this.unused.subarray(0, CONFIG_SIZE);
  }

  private keepRemarks({ address, steps, line, probes, notes }: Title): void {
    if (probes || notes) this.sorter.functions.add({ address, steps, line, probes, notes, bytes: NO_BYTES });
  }
}
