// Operation regions: the only place where AML touches the machine.

import { highestPhysicalAddress } from "../../hw/cpu";
import { readMemory, writeMemory } from "../../hw/physical";
import { readPort, writePort } from "../../hw/ports";
import { hex } from "../../util/hex";
import { fail, failed, heapBytes, Subject } from "./evaluation";
import { lowBits } from "./values";

const PORT_COUNT: u64 = 0x10000;
const CONFIG_BYTES: u64 = 0x1000;
const PAGE_BYTES: u64 = 0x1000;
const REGION_BYTES: u64 = 64;

/** The address of a function behind an absent or unnumbered bridge. It acts like an empty slot. */
export const UNREACHABLE: u64 = u64.MAX_VALUE;

export enum Space {
  Memory,
  Io,
  Config,
}

/** `address` is segment << 16 | bus << 8 | device << 3 | function; `bytes` is 1, 2 or 4, and `offset` a multiple. */
export abstract class ConfigRegions {
  abstract read(address: u64, offset: u32, bytes: u32): u32;
  abstract write(address: u64, offset: u32, bytes: u32, value: u32): void;
}

let config: ConfigRegions | null = null;
export let writesAllowed: bool = false;

export function connectRegions(regions: ConfigRegions): void {
  config = regions;
  writesAllowed = false;
}

export function setWritesAllowed(allowed: bool): void {
  writesAllowed = allowed;
}

export function readConfig(address: u64, offset: u32, bytes: u32): u32 {
  return address === UNREACHABLE ? u32(lowBits(8 * bytes)) : config!.read(address, offset, bytes);
}

export class Region {
  /** For config space, the function's address. */
  device: u64 = 0;

  constructor(
    private node: Subject,
    public space: Space,
    private base: u64,
    private length: u64,
  ) {
    heapBytes.spend(REGION_BYTES);
  }

  /** Reads or writes 1, 2, 4 or 8 bytes. */
  access(offset: u64, bytes: u32, isWrite: bool, data: u64): u64 {
    if (!this.permits(offset, bytes, isWrite)) return 0;
    const address = this.base + offset;
    const piece = this.pieceBytes(address, bytes);
    let result: u64 = 0;
    for (let done: u32 = 0; done < bytes; done += piece) {
      const shift = u64(8 * done);
      if (isWrite) this.write(address + done, piece, u32((data >> shift) & lowBits(8 * piece)));
      else result |= u64(this.read(address + done, piece)) << shift;
    }
    return result;
  }

  private permits(offset: u64, bytes: u32, isWrite: bool): bool {
    const end = offset + bytes;
    if (this.space > Space.Config) {
      fail(`uses ${this.node.path()}, a region in the unsupported address space 0x${hex(this.space, 2)}`);
    } else if (end > this.length) {
      fail(`reaches past the end of the region ${this.node.path()}`);
    } else if (this.base >= this.spaceBytes() || end > this.spaceBytes() - this.base) {
      fail(`uses ${this.node.path()}, a region outside its address space`);
    } else if (isWrite && !writesAllowed) {
      fail(`writes to the region ${this.node.path()} while the machine must stay unchanged`);
    }
    return !failed();
  }

  public spaceBytes(): u64 {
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
    if (this.space === Space.Config) return readConfig(this.device, u32(address), bytes);
    return this.space === Space.Io ? readPort(u16(address), bytes) : readMemory(address, bytes);
  }

  private write(address: u64, bytes: u32, value: u32): void {
    if (this.space === Space.Config) {
      if (this.device !== UNREACHABLE) config!.write(this.device, u32(address), bytes, value);
    } else if (this.space === Space.Io) {
      writePort(u16(address), bytes, value);
    } else {
      writeMemory(address, bytes, value);
    }
  }
}
