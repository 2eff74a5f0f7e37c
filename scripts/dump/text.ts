// Reads hex listings of config space out of any text, line by line, and gives each to its function.

import { addressesIn, addressText } from "./address.ts";
import { Functions, refusal } from "./functions.ts";
import { holdsSecondHeader, looksLikeHeader, USUAL_SIZES } from "./header.ts";
import { plainLine } from "./line.ts";
import { beginsListing, DAMAGED, type Fault, Listing } from "./listing.ts";
import type { DumpedFunction } from "./model.ts";
import { loggedNote, takeRemark } from "./remarks.ts";
import { isRuler, LSPCI_SHAPE, parseRow, type Row } from "./rows.ts";
import { type Title, Titles } from "./titles.ts";

const LIKE_AN_LSPCI_ROW = /^(?:[\da-f]{2,3}:(?: [\da-f]{2}\b){3}|\S{1,4} (?:[\da-f]{2} ){14}[\da-f]{2}\b)/;
const UNOWNED = "these rows belong to no function; a line like `00:1f.2 SATA controller` must come right before them";
/** Fewer bytes are likelier a few registers or a checksum, unless a title says what they are. */
const HEADER_SIZE = 64;
const NO_BYTES = Buffer.alloc(0);

export class TextReader {
  /** The one that the next row may go on with. */
  listing: Listing | undefined;
  /** The last line that had one of its rows, or after that only blank ones. */
  lastRowLine: number = 0;

  private readonly name: string;
  private readonly titles = new Titles();
  private readonly functions: Functions;
  private owner: Title | undefined;
  private isInPatch = false;
  /** A listing without an address. It is a function only if it is alone. */
  private unowned: { line: number; bytes: Buffer; isHeader: boolean } | undefined;
  /** Why rows were passed over, in case there turn out to be no others. */
  private passedOver: Fault | undefined;

  constructor(name: string) {
    this.name = name;
    this.functions = new Functions(name);
  }

  /** Nothing that is indented below `Capabilities:` matters, except rows and Probe lines. */
  get isAmongCapabilities(): boolean {
    const title = this.titles.current;
    return !this.listing && title?.inCapabilities === true && title.indent === 0;
  }

  take(raw: string, line: number): void {
    const plain = plainLine(this.titles.prefix ? raw.replace(this.titles.prefix, "") : raw);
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
    if (remark || (followsRow && this.takeAfterRow(text, line))) return;

    const row = parseRow(text);
    if (row && isRuler(row)) return;
    if (row && this.takeRow(row, line, followsRow)) return;
    if (this.isDamagedRow(text, followsRow)) throw refusal(this.name, { line, reason: DAMAGED });

    const [address, note] = loggedNote(text) ?? [];
    if (address && note) this.functions.addLoggedNote(addressesIn(address)[0], note);
    if (this.titles.take(plain, line, (this.listing?.length ?? 0) >= HEADER_SIZE)) this.endListing();
    if (title && title !== this.titles.current) this.keepRemarks(title);
  }

  /** In order of address. `ownAddress` is the one in the file's path. Throws if there are only rows of other kinds. */
  finish(ownAddress: number | undefined): DumpedFunction[] {
    this.endListing();
    if (this.titles.current) this.keepRemarks(this.titles.current);
    const { unowned, functions } = this;
    if (functions.haveRows && unowned?.isHeader) throw refusal(this.name, { line: unowned.line, reason: UNOWNED });
    if (functions.haveRows) return functions.list();
    if (unowned)
      return [{ address: ownAddress ?? 0, isAddressAssumed: ownAddress === undefined, bytes: unowned.bytes }];
    if (this.passedOver) throw refusal(this.name, this.passedOver);
    return [];
  }

  /** Takes what only makes sense right below a row: a `*`, the offset at which a listing ends, or the rest of `xxd -p`. */
  private takeAfterRow(text: string, line: number): boolean {
    const { listing } = this;
    const word = text.slice(text.lastIndexOf(" ") + 1);
    if (!listing || (word !== text && listing.first.prefix === "")) return false;
    const { label, shape } = listing.first;
    const isHex = /^[\da-f]+$/.test(word);
    if (word === "*") listing.repeatRow(line);
    else if (isHex && shape === "unspaced") listing.add({ ...listing.first, bytes: Buffer.from(word, "hex") }, line);
    else if (isHex && word.length === label?.length && label.length >= 6 && !parseRow(text)) listing.moveTo(word, line);
    else return false;
    this.lastRowLine = line;
    return true;
  }

  private takeRow(row: Row, line: number, followsRow: boolean): boolean {
    const { listing } = this;
    if (listing?.first.shape === row.shape && this.continues(listing, row, followsRow)) {
      if (row.prefix !== listing.first.prefix && addressesIn(row.prefix)[0] !== addressesIn(listing.first.prefix)[0]) {
        listing.refuse(line, "this row names another function than the rows above it");
      }
      listing.add(row, line);
    } else if (listing && followsRow && row.label === undefined && listing.first.label !== undefined) return false;
    else if (beginsListing(row)) {
      this.endListing();
      this.listing = new Listing(row, line);
      this.owner = this.titles.ownerOf(row.shape === LSPCI_SHAPE);
    } else {
      const fault = {
        line,
        reason: `expected row 00, but this is row ${row.label}; config space is read from its start`,
      };
      const isConfig = row.shape === LSPCI_SHAPE || (this.titles.ownerOf(false) && (row.label?.length ?? 0) <= 8);
      if (row.bytes.length < 16) return false;
      if (isConfig && /^0*[\da-f]{1,3}$/.test(row.label ?? "")) throw refusal(this.name, fault);
      this.passedOver ??= fault;
      return false;
    }
    this.lastRowLine = line;
    return true;
  }

  private continues(listing: Listing, row: Row, followsRow: boolean): boolean {
    if (row.label !== undefined) return listing.isNext(row.label) || !beginsListing(row);
    return followsRow;
  }

  private isDamagedRow(text: string, followsRow: boolean): boolean {
    const { listing } = this;
    const [, label, rest] = /^(?:0x)?([\da-f]{2,16})(:(?: .*|$)| [\da-f]{2}.*)/.exec(text) ?? [];
    const hasNextOffset = label && followsRow && listing?.first.label !== undefined && listing.isNext(label);
    if (hasNextOffset && (rest.startsWith(":") || label.length > 2)) listing?.refuse(this.lastRowLine + 1, DAMAGED);
    const isFirst = !listing && /^00:(?: \S\S){8}/.test(text) && this.titles.ownerOf(true) !== undefined;
    return isFirst || (LIKE_AN_LSPCI_ROW.test(text) && (listing?.first.shape ?? LSPCI_SHAPE) === LSPCI_SHAPE);
  }

  /** Logs and mails also hold listings of memory, of firmware and of packets. Those are passed over, faults and all. */
  private endListing(): void {
    const { listing, owner } = this;
    if (!listing) return;
    this.listing = undefined;
    const { first, line } = listing;
    const bytes = listing.finish();
    const isHeader = looksLikeHeader(bytes) && (bytes.length >= HEADER_SIZE || listing.fault !== undefined);
    const isTitled = owner !== undefined && first.label !== undefined && !listing.isOfMemory && first.bytes.length > 4;
    const isConfig = isHeader || isTitled || first.shape === LSPCI_SHAPE;
    const [named] = first.prefix ? addressesIn(first.prefix) : [];
    const address = named ?? owner?.address;

    if (isConfig && address === undefined && (this.functions.haveRows || this.unowned?.isHeader)) {
      throw refusal(this.name, { line, reason: UNOWNED });
    }
    if (named !== undefined && owner?.kind === "caption" && owner.address !== named) {
      listing.refuse(line, `these rows name ${addressText(named)}, and the line above ${addressText(owner.address)}`);
    }
    if (first.shape !== LSPCI_SHAPE && holdsSecondHeader(bytes)) {
      listing.refuse(line, "a second function seems to begin at 0x100 of this listing; list each by itself");
    }
    if (isConfig && listing.fault) throw refusal(this.name, listing.fault);

    const isWhole = USUAL_SIZES.includes(bytes.length) && !listing.fault && first.label !== undefined && !first.prefix;
    if (isConfig && bytes.length > 0 && address !== undefined) {
      const title = owner?.address === address ? owner : undefined;
      if (title) title.hasRows = true;
      this.functions.add({ address, steps: title?.steps ?? [], line: title?.line ?? line, bytes });
    } else if ((isConfig && bytes.length > 0) || (isWhole && !this.unowned && !listing.isOfMemory)) {
      this.unowned = { line, bytes, isHeader: isConfig };
    } else if (bytes.length >= HEADER_SIZE) {
      const reason = "these rows do not begin like config space, and no line above says that they are";
      if (owner && !listing.isOfMemory && first.shape !== "unspaced") throw refusal(this.name, { line, reason });
      this.passedOver ??= { line, reason };
    }
  }

  private keepRemarks({ address, steps, line, probes, notes }: Title): void {
    if (probes || notes) this.functions.add({ address, steps, line, probes, notes, bytes: NO_BYTES });
  }
}
