// Operation regions: the only place where AML touches the machine.

import { highestPhysicalAddress } from "../../hw/cpu";
import { readMemory, writeMemory } from "../../hw/physical";
import { readPort, writePort } from "../../hw/ports";
import { Basis, Doubt, doubtAbout, inherit } from "./doubts";
import { fail, failed, heapBytes } from "./evaluation";
import { host, Space } from "./host";
import { keep, keptByte, weighRead, writesAllowed } from "./shadow";
import { Subject } from "./subject";
import { lowBits } from "./values";

const PORT_COUNT: u64 = 0x10000;
const CONFIG_BYTES: u64 = 0x1000;
const PAGE_BYTES: u64 = 0x1000;
const REGION_BYTES: u64 = 64;

/** The address of a function behind an absent or unnumbered bridge. It acts like an empty slot. */
export const UNREACHABLE: u64 = u64.MAX_VALUE;

/** A byte of a bridge's header. */
export function readHeader(address: u64, offset: u32): u32 {
  if (address === UNREACHABLE) return 0xff;
  if (!host().isReplay) return host().readConfig(address, offset, 1);
  return max(host().recordedByte(Space.Config, address * CONFIG_BYTES + offset), 0);
}

export class Region {
  /** For config space, the function's address. */
  device: u64 = 0;

  constructor(
    private subject: Subject,
    public space: Space,
    private base: u64,
    private length: u64,
    /** About its address. */
    private doubt: Doubt | null,
  ) {
    heapBytes.spend(REGION_BYTES);
  }

  /** Reads or writes 1, 2, 4 or 8 bytes. */
  access(offset: u64, bytes: u32, isWrite: bool, data: u64): u64 {
    if (!this.contains(offset + bytes)) return 0;
    if (!isWrite) inherit(this.doubt);
    if (this.device === UNREACHABLE) return lowBits(8 * bytes);
    const address = this.device * CONFIG_BYTES + this.base + offset;
    const piece = this.pieceBytes(address, bytes);
    let result: u64 = 0;
    for (let done: u32 = 0; done < bytes; done += piece) {
      const shift = u64(8 * done);
      if (isWrite) this.write(address + done, piece, u32((data >> shift) & lowBits(8 * piece)));
      else result |= u64(this.read(address + done, piece)) << shift;
    }
    return result;
  }

  private get leadsToHardware(): bool {
    return !host().isReplay && this.space <= Space.Config && !this.isMisplaced;
  }

  private get isMisplaced(): bool {
    const doubt = this.doubt;
    return doubt !== null && doubt.isGrave;
  }

  private contains(end: u64): bool {
    if (end > this.length) {
      fail(`reaches past the end of the region ${this.subject.path()}`);
    } else if (this.leadsToHardware && (this.base >= this.spaceBytes() || end > this.spaceBytes() - this.base)) {
      fail(`uses ${this.subject.path()}, a region outside its address space`);
    }
    return !failed();
  }

  private spaceBytes(): u64 {
    if (this.space === Space.Memory) return highestPhysicalAddress() + 1;
    return this.space === Space.Io ? PORT_COUNT : CONFIG_BYTES;
  }

  /** Config space takes only aligned accesses, and memory is mapped a page at a time. */
  private pieceBytes(address: u64, bytes: u32): u32 {
    const piece = min<u32>(bytes, 4);
    if (this.space === Space.Config) return address % piece === 0 ? piece : 1;
    return (address % PAGE_BYTES) + bytes > PAGE_BYTES ? 1 : piece;
  }

  private read(address: u64, bytes: u32): u32 {
    const isHarmless = weighRead(this.subject, this.space, address, bytes);
    if (this.space > Space.Config && !host().isReplay) doubtAbout(this.subject, Basis.Unsupported);
    const actual = isHarmless && this.leadsToHardware ? this.readHardware(address, bytes) : 0;
    let value: u32 = 0;
    for (let i: u32 = 0; i < bytes; i++) {
      let byte = keptByte(this.space, address + i);
      if (byte < 0) byte = host().isReplay ? this.replayedByte(address + i) : (actual >> (8 * i)) & 0xff;
      value |= byte << (8 * i);
    }
    return value;
  }

  private replayedByte(address: u64): i32 {
    const byte = host().recordedByte(this.space, address);
    if (byte < 0) doubtAbout(this.subject, Basis.Zeros);
    return max(byte, 0);
  }

  private readHardware(address: u64, bytes: u32): u32 {
    if (this.space === Space.Config) return host().readConfig(this.device, u32(address % CONFIG_BYTES), bytes);
    return this.space === Space.Io ? readPort(u16(address), bytes) : readMemory(address, bytes);
  }

  private write(address: u64, bytes: u32, value: u32): void {
    if (!writesAllowed || !this.leadsToHardware) keep(this.subject, this.space, address, bytes, value);
    else if (this.space === Space.Config) host().writeConfig(this.device, u32(address % CONFIG_BYTES), bytes, value);
    else if (this.space === Space.Io) writePort(u16(address), bytes, value);
    else writeMemory(address, bytes, value);
  }
}
