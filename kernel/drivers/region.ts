import { deadlineAfter, hasPassed } from "../hw/clock";
import { idle } from "../hw/interrupts";
import { readMemory, writeMemory } from "../hw/physical";
import { readPort, writePort } from "../hw/ports";
import { hex } from "../util/hex";
import { Outcomes } from "./outcomes";

/**
 * A bounds-checked window on a BAR or on DMA memory. Each read or write is one access of that width. One that lies
 * outside the window never happens: it fails a check named `bounds`, and reads as all ones.
 */
export class Region {
  private hasComplained: bool = false;

  constructor(
    private outcomes: Outcomes,
    /** Shared with the windows that are cut from this one, so that releasing a device closes them all. */
    private lease: Lease,
    /** A physical address, which is also what a device uses for DMA, or a port. */
    public readonly address: u64,
    /** 0 for a region that could not be had; that has failed a check already. */
    public readonly size: u64,
    public readonly isIo: bool = false,
  ) {}

  read8(offset: u64): u32 {
    return this.read(offset, 1);
  }

  read16(offset: u64): u32 {
    return this.read(offset, 2);
  }

  read32(offset: u64): u32 {
    return this.read(offset, 4);
  }

  /** Two accesses, the lower half first. */
  read64(offset: u64): u64 {
    return u64(this.read(offset, 4)) | (u64(this.read(offset + 4, 4)) << 32);
  }

  write8(offset: u64, value: u32): void {
    this.write(offset, 1, value);
  }

  write16(offset: u64, value: u32): void {
    this.write(offset, 2, value);
  }

  write32(offset: u64, value: u32): void {
    this.write(offset, 4, value);
  }

  /** Two accesses, the lower half first. */
  write64(offset: u64, value: u64): void {
    if (!this.allows(offset, 8)) return;
    this.write(offset, 4, u32(value));
    this.write(offset + 4, 4, u32(value >> 32));
  }

  /** `length` bytes as text, without the spaces or zeros that pad it. What is not printable becomes `?`. */
  readText(offset: u64, length: u32): string {
    const codes: i32[] = [];
    for (let i: u32 = 0; i < length && this.allows(offset + i, 1); i++) {
      const byte = this.read8(offset + i);
      codes.push(byte === 0 ? 0x20 : byte < 0x20 || byte > 0x7e ? 0x3f : byte);
    }
    return String.fromCharCodes(codes).trim();
  }

  /** Waits until the bits of `mask` in a 32-bit register equal `value`. False if the time runs out. */
  waitFor(offset: u64, mask: u32, value: u32, milliseconds: u32 = 1000): bool {
    if (!this.allows(offset, 4)) return false;
    const deadline = deadlineAfter(milliseconds);
    while (!hasPassed(deadline) && (this.read32(offset) & mask) !== value) idle();
    return (this.read32(offset) & mask) === value;
  }

  /** A part of this window, with bounds of its own. */
  slice(offset: u64, size: u64): Region {
    return new Region(
      this.outcomes,
      this.lease,
      this.address + offset,
      this.allows(offset, size) ? size : 0,
      this.isIo,
    );
  }

  private allows(offset: u64, length: u64): bool {
    const inside = offset <= this.size && length <= this.size - offset;
    if (inside && this.lease.isValid) return true;
    if (this.size === 0 || this.hasComplained) return false;
    this.hasComplained = true;
    const fault = inside ? "comes after the release" : `lies outside a window of 0x${hex(this.size)} bytes`;
    return this.outcomes.add("bounds", false, `an access of ${length} bytes at 0x${hex(offset)} ${fault}`);
  }

  private read(offset: u64, bytes: u32): u32 {
    if (!this.allows(offset, bytes)) return u32.MAX_VALUE >> (32 - 8 * bytes);
    return this.isIo ? readPort(u16(this.address + offset), bytes) : readMemory(this.address + offset, bytes);
  }

  private write(offset: u64, bytes: u32, value: u32): void {
    if (!this.allows(offset, bytes)) return;
    if (this.isIo) writePort(u16(this.address + offset), bytes, value);
    else writeMemory(this.address + offset, bytes, value);
  }
}

export class Lease {
  isValid: bool = true;
}
