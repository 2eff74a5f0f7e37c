// The registers of one Intel VT-d unit, used in legacy mode with queued invalidation.

import { deadlineAfter, hasPassed } from "./clock";
import { isAddressable } from "./cpu";
import { read32, read64, write32 } from "./physical";
import { allocateTable, PAGE_SIZE, writeEntry } from "./table-pages";

const CAPABILITY: u32 = 0x08;
const EXTENDED_CAPABILITY: u32 = 0x10;
const COMMAND: u32 = 0x18;
const STATUS: u32 = 0x1c;
const ROOT_TABLE: u32 = 0x20;
const FAULT_STATUS: u32 = 0x34;
const FAULT_EVENT_CONTROL: u32 = 0x38;
const FAULT_EVENT_DATA: u32 = 0x3c;
const FAULT_EVENT_ADDRESS: u32 = 0x40;
const PROTECTED_MEMORY: u32 = 0x64;
const QUEUE_TAIL: u32 = 0x88;
const QUEUE_ADDRESS: u32 = 0x90;

const NEEDS_BUFFER_FLUSH: u64 = 1 << 4;
const HAS_PROTECTED_MEMORY: u64 = 3 << 5;
const CACHES_ABSENT_ENTRIES: u64 = 1 << 7;
const HAS_QUEUE: u64 = 1 << 1;

// In Command and Status alike.
const TRANSLATION: u32 = 1 << 31;
const SET_ROOT_TABLE: u32 = 1 << 30;
const FLUSH_BUFFER: u32 = 1 << 27;
const QUEUE: u32 = 1 << 26;
const INTERRUPT_REMAPPING: u32 = 1 << 25;
/** The other bits of Status tell of commands that act once, and must not be written back. */
const LASTING: u32 = 0x96ffffff;

const IS_PROTECTING: u32 = 1;
const FAULT_OVERFLOW: u32 = 1;
const FAULT_PENDING: u32 = 2;
const RECORD_SIZE: u32 = 16;
const RECORD_IS_VALID: u32 = 1 << 31;
const RECORD_IS_READ: u32 = 1 << 30;

// Descriptors for the queue. The two invalidations are global.
const DESCRIPTOR_SIZE: u32 = 16;
const INVALIDATE_CONTEXTS: u64 = 0x11;
const INVALIDATE_TRANSLATIONS: u64 = 0x12;
const WAIT_AND_WRITE_ONE: u64 = 0x1_0000_0025;

const LIMIT_MS: u32 = 1000;

/** An access that the unit has blocked. */
export class FaultRecord {
  constructor(
    /** Bus, device and function. */
    public requester: u32,
    public page: u64,
    public isRead: bool,
  ) {}
}

export class RemappingUnit {
  private capability: u64;
  private queue: u64 = 0;
  private tail: u32 = 0;
  /** Where the unit writes once it has worked through the queue. */
  private receipt: u64 = 0;

  /** Only reads. */
  constructor(public base: u64) {
    this.capability = base !== 0 && isAddressable(base, PAGE_SIZE) ? read64(base + CAPABILITY) : 0;
  }

  get answers(): bool {
    return this.capability !== 0 && this.capability !== u64.MAX_VALUE;
  }

  /** Whether it may block DMA as it stands. */
  get isActive(): bool {
    return this.answers && ((this.read(STATUS) & TRANSLATION) !== 0 || this.isProtecting);
  }

  /** Of its page tables: the fewest that it supports and that span its addresses, else the most. 0 if none will do. */
  get levels(): u32 {
    let levels: u32 = 0;
    for (let tried: u32 = 3; tried <= 5 && (levels === 0 || levels * 9 + 12 < this.field(16, 6) + 1); tried++) {
      if (this.field(6 + tried, 1) !== 0) levels = tried;
    }
    return levels;
  }

  get addressBits(): u32 {
    return min(this.levels * 9 + 12, this.field(16, 6) + 1);
  }

  get domainCount(): u32 {
    return u32(16) << (2 * this.field(0, 3));
  }

  /** Why it cannot be used, or null. */
  get flaw(): string | null {
    if (!this.answers) return "does not answer";
    if ((read64(this.base + EXTENDED_CAPABILITY) & HAS_QUEUE) === 0) return "has no invalidation queue";
    return this.levels === 0 ? "supports no page tables of three to five levels" : null;
  }

  /** Ends whatever firmware had set up, and translates by these tables. False if a command is not carried out. */
  start(rootTable: u64): bool {
    this.queue = allocateTable();
    this.receipt = allocateTable();
    if (!this.turn(TRANSLATION, false) || !this.turn(INTERRUPT_REMAPPING, false) || !this.turn(QUEUE, false))
      return false;
    this.takeFaults();
    this.write(FAULT_STATUS, this.read(FAULT_STATUS));
    this.write(QUEUE_TAIL, 0);
    this.write64(QUEUE_ADDRESS, this.queue);
    this.write64(ROOT_TABLE, rootTable);
    if (!this.turn(QUEUE, true) || !this.command(SET_ROOT_TABLE, SET_ROOT_TABLE, SET_ROOT_TABLE)) return false;
    if (!this.invalidate() || !this.turn(TRANSLATION, true)) return false;
    if (this.isProtecting) this.write(PROTECTED_MEMORY, 0);
    return this.awaitBits(this.base + PROTECTED_MEMORY, IS_PROTECTING, 0);
  }

  announceFaults(messageAddress: u32, vector: u32): void {
    this.write(FAULT_EVENT_DATA, vector);
    this.write64(FAULT_EVENT_ADDRESS, messageAddress);
    this.write(FAULT_EVENT_CONTROL, 0);
  }

  /** After entries have become valid. Most units never cache an absent one. */
  publish(): bool {
    return (this.capability & CACHES_ABSENT_ENTRIES) !== 0 ? this.invalidate() : this.flushBuffer();
  }

  /** After entries have been taken away. Once it returns true, no access that used them is under way. */
  invalidate(): bool {
    if (!this.flushBuffer()) return false;
    write32(this.receipt, 0);
    this.enqueue(INVALIDATE_CONTEXTS, 0);
    // With those of "drain writes" and "drain reads" that the unit offers.
    this.enqueue(INVALIDATE_TRANSLATIONS | (u64(this.field(54, 2)) << 6), 0);
    this.enqueue(WAIT_AND_WRITE_ONE, this.receipt);
    this.write(QUEUE_TAIL, this.tail);
    return this.awaitBits(this.receipt, 1, 1);
  }

  /** Empties the fault records, once round, so that a flood cannot keep the CPU here. */
  takeFaults(): FaultRecord[] {
    const faults: FaultRecord[] = [];
    const status = this.read(FAULT_STATUS);
    const count: u32 = (status & FAULT_PENDING) !== 0 ? this.field(40, 8) + 1 : 0;
    for (let i: u32 = 0; i < count; i++) {
      const record = RECORD_SIZE * (this.field(24, 10) + ((((status >> 8) & 0xff) + i) % count));
      const flags = this.read(record + 12);
      if ((flags & RECORD_IS_VALID) === 0) break;
      const page = read64(this.base + record) & ~u64(PAGE_SIZE - 1);
      faults.push(new FaultRecord(this.read(record + 8) & 0xffff, page, (flags & RECORD_IS_READ) !== 0));
      this.write(record + 12, RECORD_IS_VALID);
    }
    return faults;
  }

  /** Whether faults have come while all records were full. Until this is called, the unit records no more. */
  takeOverflow(): bool {
    if ((this.read(FAULT_STATUS) & FAULT_OVERFLOW) === 0) return false;
    this.write(FAULT_STATUS, FAULT_OVERFLOW);
    return true;
  }

  private get isProtecting(): bool {
    return (this.capability & HAS_PROTECTED_MEMORY) !== 0 && (this.read(PROTECTED_MEMORY) & IS_PROTECTING) !== 0;
  }

  private field(low: u32, bits: u32): u32 {
    return u32(this.capability >> u64(low)) & ((1 << bits) - 1);
  }

  private enqueue(low: u64, high: u64): void {
    writeEntry(this.queue + this.tail + 8, high);
    writeEntry(this.queue + this.tail, low);
    this.tail = (this.tail + DESCRIPTOR_SIZE) % PAGE_SIZE;
  }

  private flushBuffer(): bool {
    return (this.capability & NEEDS_BUFFER_FLUSH) === 0 || this.command(FLUSH_BUFFER, FLUSH_BUFFER, 0);
  }

  private turn(bit: u32, on: bool): bool {
    return ((this.read(STATUS) & bit) !== 0) === on || this.command(bit, on ? bit : 0, on ? bit : 0);
  }

  private command(bit: u32, written: u32, awaited: u32): bool {
    this.write(COMMAND, (this.read(STATUS) & LASTING & ~bit) | written);
    return this.awaitBits(this.base + STATUS, bit, awaited);
  }

  private awaitBits(address: u64, mask: u32, value: u32): bool {
    if ((read32(address) & mask) === value) return true;
    for (const deadline = deadlineAfter(LIMIT_MS); (read32(address) & mask) !== value && !hasPassed(deadline); ) {}
    return (read32(address) & mask) === value;
  }

  private read(register: u32): u32 {
    return read32(this.base + register);
  }

  private write(register: u32, value: u32): void {
    write32(this.base + register, value);
  }

  private write64(register: u32, value: u64): void {
    this.write(register, u32(value));
    this.write(register + 4, u32(value >> 32));
  }
}
