// What a boot loader says about the machine, whatever its protocol. It holds copies, so the loader's memory is free.

import { isAddressable } from "../../hw/cpu";
import { read32, read64, readString } from "../../hw/physical";
import { Range } from "../../util/range";

const MAX_STRING: u32 = 4096;
export const MAX_REGIONS: u32 = 1024;

/** The types of the BIOS's memory map. */
export enum Memory {
  Free = 1,
  Reserved,
  AcpiTables,
  AcpiState,
}

export class MemoryRegion {
  constructor(
    public range: Range,
    public type: Memory,
  ) {}

  /** Usable RAM, or RAM that holds ACPI's tables and state; otherwise merely reserved. */
  get isRam(): bool {
    return this.type === Memory.Free || this.type === Memory.AcpiTables || this.type === Memory.AcpiState;
  }
}

export class Framebuffer {
  constructor(
    public address: u64,
    public pitch: u32,
    public width: u32,
    public height: u32,
    public bitsPerPixel: u32,
  ) {}
}

/** What a command line may hold besides the kernel's options. */
export enum Extras {
  None,
  /** The kernel's file name comes first. */
  FileName,
  /** The loader takes the kernel for Linux. */
  LinuxParameters,
}

export class BootDescription {
  commandLine: string = "";
  extras: Extras = Extras.None;
  memoryMap: MemoryRegion[] = [];
  /** Why the memory map cannot be trusted. */
  damage: string | null = null;
  /** RAM that the map calls free, but that is not the kernel's to take. */
  inUse: Range[] = [];
  /** The address of ACPI's root pointer, or 0. */
  rootPointer: u64 = 0;
  framebuffer: Framebuffer | null = null;
  /** Then no VGA text mode has been set up. */
  isUefi: bool = false;

  addRegion(start: u64, length: u64, type: Memory): void {
    if (length === 0) return;
    if (start + length - 1 < start) this.damage = "it has an entry that ends before it begins";
    else this.memoryMap.push(new MemoryRegion(new Range(start, start + length - 1), type));
  }

  /** Entries that start as the BIOS's do, which four of the five protocols use: | address 8 | length 8 | type 4 | */
  addRegions(table: u64, count: u32, entrySize: u32): void {
    if (count > MAX_REGIONS) this.damage = "it has too many entries";
    else if (entrySize < 20) this.damage = "it has an entry that is too short";
    else if (!isAddressable(table, u64(count) * entrySize)) this.damage = "it lies outside the address space";
    for (let at = table; this.damage === null && at < table + u64(count) * entrySize; at += entrySize) {
      this.addRegion(read64(at), read64(at + 8), read32(at + 16));
    }
  }
}

export function stringAt(address: u64): string {
  return address === 0 || !isAddressable(address, MAX_STRING) ? "" : readString(address, MAX_STRING);
}
