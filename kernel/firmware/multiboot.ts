// What a Multiboot 1 or Multiboot 2 loader says about the machine.

import { bootInformation, bootMagic } from "../hw/boot";
import { read32, read64, readString } from "../hw/physical";
import { Range } from "../util/range";

const MULTIBOOT_2: u32 = 0x36d76289;
const MAX_STRING: u32 = 4096;
const MAX_ENTRIES: i32 = 1024;

enum Flag {
  CommandLine = 2,
  MemoryMap = 6,
  LoaderName = 9,
  Framebuffer = 12,
}

enum Tag {
  CommandLine = 1,
  MemoryMap = 6,
  Framebuffer = 8,
  EfiSystemTable = 12,
  OldAcpi = 14,
  NewAcpi = 15,
}

export class MemoryRegion {
  constructor(
    public range: Range,
    /** Usable RAM, or RAM that holds ACPI's tables and state; otherwise merely reserved. */
    public isRam: bool,
  ) {}
}

function isVersion2(): bool {
  return bootMagic() === MULTIBOOT_2;
}

function hasFlag(flag: Flag): bool {
  return !isVersion2() && (read32(bootInformation()) & (1 << flag)) !== 0;
}

/** The address of a Multiboot 2 tag's contents, or 0. */
function findTag(wanted: Tag): u64 {
  if (!isVersion2()) return 0;
  const end = bootInformation() + read32(bootInformation());
  for (let tag = bootInformation() + 8; tag < end && read32(tag + 4) >= 8; tag += (u64(read32(tag + 4)) + 7) & ~7) {
    if (read32(tag) === u32(wanted)) return tag + 8;
  }
  return 0;
}

function stringAt(address: u64): string {
  return address === 0 ? "" : readString(address, MAX_STRING);
}

export function commandLine(): string {
  return stringAt(hasFlag(Flag.CommandLine) ? u64(read32(bootInformation() + 16)) : findTag(Tag.CommandLine));
}

/** GRUB and Multiboot 2 loaders pass the options alone. Others put the kernel's file name before them. */
export function commandLineStartsWithFileName(): bool {
  return hasFlag(Flag.LoaderName) && !stringAt(read32(bootInformation() + 64)).startsWith("GRUB");
}

/** The loader's copy of ACPI's root pointer, or 0. */
export function acpiRootPointer(): u64 {
  const pointer = findTag(Tag.NewAcpi);
  return pointer !== 0 ? pointer : findTag(Tag.OldAcpi);
}

export function bootedByUefi(): bool {
  return findTag(Tag.EfiSystemTable) !== 0;
}

/** The address of the framebuffer's description, which starts alike in both protocols, or 0. */
export function framebufferDescription(): u64 {
  return hasFlag(Flag.Framebuffer) ? bootInformation() + 88 : findTag(Tag.Framebuffer);
}

function addRegion(regions: MemoryRegion[], entry: u64): void {
  const start = read64(entry);
  const length = read64(entry + 8);
  const type = read32(entry + 16);
  if (length !== 0)
    regions.push(new MemoryRegion(new Range(start, start + length - 1), type === 1 || type === 3 || type === 4));
}

export function memoryMap(): MemoryRegion[] {
  const regions: MemoryRegion[] = [];
  const tag = findTag(Tag.MemoryMap);
  if (tag !== 0) {
    const end = tag - 8 + read32(tag - 4);
    for (let i = 0, at = tag + 8; i < MAX_ENTRIES && at < end; i++, at += read32(tag)) addRegion(regions, at);
  } else if (hasFlag(Flag.MemoryMap)) {
    const start = u64(read32(bootInformation() + 48));
    const end = start + read32(bootInformation() + 44);
    for (let i = 0, at = start; i < MAX_ENTRIES && at < end; i++, at += read32(at) + 4) addRegion(regions, at + 4);
  }
  return regions;
}
