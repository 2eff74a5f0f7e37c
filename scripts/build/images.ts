// Wraps the kernel for the loaders that do not take Multiboot. Needs no tools, so it also serves `tspci image`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../host/paths.ts";
import { type Kernel, numbers, readKernel } from "./kernel-file.ts";

const PAGE = 4096;
/** The entries at the kernel's start; see asm/start.asm. */
const ENTRY_PVH = 0;
const ENTRY_LINUX_64 = 16;
const MULTIBOOT_MAGICS = [0x1badb002, 0xe85250d6];

function wholePages(size: number): number {
  return Math.ceil(size / PAGE) * PAGE;
}

function padded(...parts: Buffer[]): Buffer {
  return Buffer.concat(parts, wholePages(parts.reduce((sum, part) => sum + part.length, 0)));
}

/** The entry point in the ELF header is Linux's 64-bit one, for a hypervisor that ignores the PVH note. */
function pvh({ address, bytes, memorySize }: Kernel): Buffer {
  const [HEADER_SIZE, SEGMENT_SIZE, LOAD, NOTE, PHYS32_ENTRY] = [64, 56, 1, 4, 18];
  // QEMU reads 8 bytes of the entry's address, other loaders 4.
  const note = Buffer.concat([numbers(4, 4, 8, PHYS32_ENTRY), Buffer.from("Xen\0"), numbers(8, address + ENTRY_PVH)]);
  const front = padded(
    Buffer.concat([Buffer.from("\x7fELF\x02\x01\x01")], 16),
    numbers(2, 2, 62, 1, 0), // An executable for x86-64, of version 1.
    numbers(8, address + ENTRY_LINUX_64, HEADER_SIZE, 0),
    numbers(2, 0, 0, HEADER_SIZE, SEGMENT_SIZE, 2, 64, 0, 0), // No flags, two segments, no sections.
    // Type and access; offset, both addresses, both sizes and alignment. Some loaders refuse a small alignment, but not 0.
    numbers(4, LOAD, 7),
    numbers(8, PAGE, address, address, bytes.length, memorySize, 0),
    numbers(4, NOTE, 4),
    numbers(8, HEADER_SIZE + 2 * SEGMENT_SIZE, 0, 0, note.length, note.length, 4),
    note,
  );
  const image = Buffer.concat([front, bytes]);
  // QEMU would take the file for Multiboot, and refuse it for being 64-bit.
  for (const magic of MULTIBOOT_MAGICS) image.writeUInt32LE(0, image.indexOf(numbers(4, magic)));
  return image;
}

/** A file of asm/loaders, and the payload that it expects behind it. */
function behindLoader(name: string, { address, bytes, memorySize, relocations }: Kernel): Buffer {
  const loader = readFileSync(join(ROOT, `build/asm/${name}.bin`));
  const facts = numbers(4, 0, wholePages(bytes.length), wholePages(memorySize), address, relocations.length / 4);
  const front = padded(loader, facts, relocations);
  front.writeUInt32LE(front.length - loader.length, loader.length);
  return padded(front, bytes);
}

function bzimage(kernel: Kernel): Buffer {
  const [SYSSIZE, INIT_SIZE] = [0x1f4, 0x260];
  const image = behindLoader("bzimage", kernel);
  const loaded = image.length - PAGE;
  image.writeUInt32LE(loaded / 16, SYSSIZE);
  image.writeUInt32LE(loaded - wholePages(kernel.bytes.length) + wholePages(kernel.memorySize), INIT_SIZE);
  return image;
}

function efi(kernel: Kernel): Buffer {
  const [SIZE_OF_CODE, SIZE_OF_IMAGE, VIRTUAL_SIZE, SIZE_OF_RAW_DATA] = [0x5c, 0x90, 0x100, 0x108];
  const image = behindLoader("efi", kernel);
  for (const at of [SIZE_OF_CODE, VIRTUAL_SIZE, SIZE_OF_RAW_DATA]) image.writeUInt32LE(image.length - PAGE, at);
  image.writeUInt32LE(image.length, SIZE_OF_IMAGE);
  return image;
}

const WRAPPERS = { pvh, bzimage, efi };

export type Wrapping = "pvh" | "bzimage" | "efi";

export function wrapKernel(kind: Wrapping, elf: Buffer): Buffer {
  return WRAPPERS[kind](readKernel(elf));
}
