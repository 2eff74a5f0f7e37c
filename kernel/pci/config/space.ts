import { EXTENDED_SIZE, reachOf, readConfig, writeConfig } from "./access";
import { Address } from "./address";
import { capturedLength } from "./capture";

const DWORDS_PER_PAGE: u32 = 64;

/** The copies of 256 bytes of config space. Most functions need only one or two such pages. */
class Page {
  /** One bit for each dword. */
  known: u64 = 0;
  dwords: StaticArray<u32> = new StaticArray<u32>(DWORDS_PER_PAGE);
}

/** One function's config space. Each dword is read when first needed, and then remembered until it is written. */
export class ConfigSpace {
  /** How many bytes exist, can be reached and, in a replay, were captured. The rest reads as all ones. */
  length: u32 = 0;
  /** While a driver has the function, each read is one access of its own width, and nothing is remembered. */
  private isLive: bool = false;
  private pages: StaticArray<Page | null> = new StaticArray<Page | null>(EXTENDED_SIZE / 4 / DWORDS_PER_PAGE);

  constructor(public address: Address) {
    this.length = min(capturedLength(address), reachOf(address));
  }

  has(offset: u32, bytes: u32): bool {
    return offset + bytes <= this.length;
  }

  read32(offset: u32): u32 {
    if (offset >= this.length) return u32.MAX_VALUE;
    if (this.isLive) return readConfig(this.address, offset & ~3, 4);
    const page = this.pageOf(offset);
    const index = (offset >> 2) % DWORDS_PER_PAGE;
    if (((page.known >> u64(index)) & 1) === 0) this.remember(offset, readConfig(this.address, offset & ~3, 4));
    return page.dwords[index];
  }

  read16(offset: u32): u32 {
    if (this.isLive && offset < this.length) return readConfig(this.address, offset & ~1, 2);
    return (this.read32(offset) >> (8 * (offset & 2))) & 0xffff;
  }

  read8(offset: u32): u32 {
    if (this.isLive && offset < this.length) return readConfig(this.address, offset, 1);
    return (this.read32(offset) >> (8 * (offset & 3))) & 0xff;
  }

  read64(offset: u32): u64 {
    return u64(this.read32(offset)) | (u64(this.read32(offset + 4)) << 32);
  }

  write(offset: u32, bytes: u32, value: u32): void {
    if (offset >= this.length) return;
    writeConfig(this.address, offset, bytes, value);
    this.forget(offset);
  }

  write8(offset: u32, value: u32): void {
    this.write(offset, 1, value);
  }

  write16(offset: u32, value: u32): void {
    this.write(offset & ~1, 2, value);
  }

  write32(offset: u32, value: u32): void {
    this.write(offset & ~3, 4, value);
  }

  /** Keeps a dword that the caller has read already. */
  remember(offset: u32, value: u32): void {
    const page = this.pageOf(offset);
    const index = (offset >> 2) % DWORDS_PER_PAGE;
    page.dwords[index] = value;
    page.known |= u64(1) << u64(index);
  }

  /** Makes the next read of this dword go to the hardware. */
  forget(offset: u32): void {
    if (offset < this.length) this.pageOf(offset).known &= ~(u64(1) << u64((offset >> 2) % DWORDS_PER_PAGE));
  }

  /** For when any register may have changed, as in a reset. */
  forgetAll(): void {
    for (let i = 0; i < this.pages.length; i++) {
      const page = this.pages[i];
      if (page !== null) page.known = 0;
    }
  }

  setLive(isLive: bool): void {
    this.isLive = isLive;
    this.forgetAll();
  }

  private pageOf(offset: u32): Page {
    const index = offset / 4 / DWORDS_PER_PAGE;
    let page = this.pages[index];
    if (page === null) {
      page = new Page();
      this.pages[index] = page;
    }
    return page;
  }
}
