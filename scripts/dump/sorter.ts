// Decides what each listing is: a function's config space, bytes of another kind, or a reason to refuse the input.

import { addressesIn, addressText } from "./address.ts";
import { Functions, refusal } from "./functions.ts";
import { HEADER_SIZE, holdsSecondHeader, looksLikeHeader, USUAL_SIZES } from "./header.ts";
import type { Fault, Listing } from "./listing.ts";
import { type DumpedFunction, loneFunction } from "./model.ts";
import { LSPCI_SHAPE, UNSPACED_SHAPE } from "./rows.ts";
import type { Title } from "./titles.ts";

const UNOWNED = "these rows belong to no function; a line like `00:1f.2 SATA controller` must come right before them";
const NO_HEADER = "these rows do not begin like config space";

/** lspci's own form says so, or a title, or else the bytes do. A few registers or a checksum are too short to tell. */
function isConfigSpace({ first, isOfMemory, fault }: Listing, bytes: Buffer, owner: Title | undefined): boolean {
  if (first.shape === LSPCI_SHAPE && first.prefix === "") return true;
  if (owner && first.label !== undefined && first.bytes.length > 4 && !isOfMemory) return true;
  return looksLikeHeader(bytes) && (bytes.length >= HEADER_SIZE || fault !== undefined);
}

export class Sorter {
  readonly functions: Functions;
  /** Config space without an address, which is a function only if it is alone. */
  private unowned: { line: number; bytes: Buffer } | undefined;
  /** Logs and mails also hold listings of memory, firmware and packets. They matter only if there is nothing else. */
  private passedOver: { fault: Fault; brokenHeader?: Buffer } | undefined;
  private readonly name: string;

  constructor(name: string) {
    this.name = name;
    this.functions = new Functions(name);
  }

  take(listing: Listing, owner: Title | undefined): void {
    const bytes = listing.finish();
    if (isConfigSpace(listing, bytes, owner)) this.takeConfigSpace(listing, bytes, owner);
    else if (bytes.length >= HEADER_SIZE) this.takeOtherBytes(listing, bytes, owner);
  }

  passOver(fault: Fault, brokenHeader?: Buffer): void {
    this.passedOver = this.passedOver ? { fault: this.passedOver.fault } : { fault, brokenHeader };
  }

  /** In order of address. `ownAddress` is the one in the file's path. */
  finish(ownAddress: number | undefined): DumpedFunction[] {
    const { functions, unowned, passedOver } = this;
    if (functions.haveRows && unowned) throw refusal(this.name, { line: unowned.line, reason: UNOWNED });
    if (functions.haveRows) return functions.list();
    const bytes = unowned?.bytes ?? passedOver?.brokenHeader;
    if (bytes) return [loneFunction(bytes, ownAddress)];
    if (passedOver) throw refusal(this.name, passedOver.fault);
    return [];
  }

  private takeConfigSpace(listing: Listing, bytes: Buffer, owner: Title | undefined): void {
    const { first, line } = listing;
    const [named] = first.prefix ? addressesIn(first.prefix) : [];
    const address = named ?? owner?.address;
    if (address === undefined && (this.functions.haveRows || this.unowned)) {
      throw refusal(this.name, { line, reason: UNOWNED });
    }
    if (named !== undefined && owner?.kind === "caption" && owner.address !== named) {
      listing.refuse(line, `these rows name ${addressText(named)}, and the line above ${addressText(owner.address)}`);
    }
    if (first.shape !== LSPCI_SHAPE && holdsSecondHeader(bytes)) {
      listing.refuse(line, "a second function seems to begin at 0x100 of this listing; list each by itself");
    }
    if (listing.fault) throw refusal(this.name, listing.fault);

    if (bytes.length === 0) return;
    if (address === undefined) this.unowned = { line, bytes };
    else if (owner?.address !== address) this.functions.add({ address, steps: [], line, bytes });
    else {
      owner.hasRows = true;
      this.functions.add({ address, steps: owner.steps, line: owner.line, bytes });
    }
  }

  private takeOtherBytes({ first, line, isOfMemory, fault }: Listing, bytes: Buffer, owner: Title | undefined): void {
    if (owner && !isOfMemory && first.shape !== UNSPACED_SHAPE) throw refusal(this.name, { line, reason: NO_HEADER });
    // A bare listing of just the size of a `config` file is one, however broken the device.
    const isBare = first.label !== undefined && first.prefix === "" && !isOfMemory && !fault;
    this.passOver({ line, reason: NO_HEADER }, isBare && USUAL_SIZES.includes(bytes.length) ? bytes : undefined);
  }
}
