// Multiboot 1 and 2.

import { read8, read32, read64 } from "../../hw/physical";
import { Range } from "../../util/range";
import { BootDescription, Extras, Framebuffer, MAX_REGIONS, Memory, stringAt } from "./description";

const TEXT_MODE: u8 = 2;
const MEBIBYTE: u64 = 1 << 20;

enum Flag {
  MemorySize = 1 << 0,
  CommandLine = 1 << 2,
  MemoryMap = 1 << 6,
  LoaderName = 1 << 9,
  Framebuffer = 1 << 12,
}

enum Tag {
  CommandLine = 1,
  MemoryMap = 6,
  Framebuffer = 8,
  EfiSystemTable = 12,
  OldAcpi = 14,
  NewAcpi = 15,
}

/** In both protocols: | address 8 | pitch 4 | width 4 | height 4 | bits per pixel 1 | type 1 | */
function framebufferAt(at: u64): Framebuffer | null {
  if (read8(at + 21) === TEXT_MODE) return null;
  return new Framebuffer(read64(at), read32(at + 8), read32(at + 12), read32(at + 16), read8(at + 20));
}

/** Each entry follows its own size. */
function readMemoryMap(boot: BootDescription, start: u64, length: u32): void {
  if (length / 24 > MAX_REGIONS) boot.damage = "it has too many entries";
  for (let at = start; boot.damage === null && at < start + length; at += u64(read32(at)) + 4) {
    boot.addRegions(at + 4, 1, read32(at));
  }
}

export function readMultiboot1(boot: BootDescription, info: u64): void {
  const flags = read32(info);
  if ((flags & Flag.CommandLine) !== 0) boot.commandLine = stringAt(read32(info + 16));
  // GRUB passes the options alone.
  if ((flags & Flag.LoaderName) !== 0 && !stringAt(read32(info + 64)).startsWith("GRUB")) boot.extras = Extras.FileName;
  if ((flags & Flag.Framebuffer) !== 0) boot.framebuffer = framebufferAt(info + 88);
  if ((flags & Flag.MemoryMap) !== 0) readMemoryMap(boot, read32(info + 48), read32(info + 44));
  else if ((flags & Flag.MemorySize) !== 0) boot.addRegion(MEBIBYTE, u64(read32(info + 8)) << 10, Memory.Free);
}

export function readMultiboot2(boot: BootDescription, info: u64): void {
  const end = info + min<u64>(read32(info), MEBIBYTE);
  // The root pointer is a copy inside a tag.
  boot.inUse.push(new Range(info, end));
  for (let tag = info + 8; tag < end && read32(tag + 4) >= 8; tag += (u64(read32(tag + 4)) + 7) & ~7) {
    const type: Tag = read32(tag);
    const body = tag + 8;
    if (type === Tag.CommandLine) boot.commandLine = stringAt(body);
    else if (type === Tag.Framebuffer) boot.framebuffer = framebufferAt(body);
    else if (type === Tag.EfiSystemTable) boot.isUefi = true;
    else if (type === Tag.NewAcpi || (type === Tag.OldAcpi && boot.rootPointer === 0)) boot.rootPointer = body;
    else if (type === Tag.MemoryMap) {
      const entrySize = read32(body);
      boot.addRegions(body + 8, (read32(tag + 4) - 16) / max<u32>(entrySize, 1), entrySize);
    }
  }
}
