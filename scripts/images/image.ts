// Makes an image with other options or drivers from the built ones, so that users need no assembler and no ISO tools.

import { readFileSync } from "node:fs";
import { wrapKernel } from "../build/images.ts";
import { badInput } from "../host/failure.ts";
import { ISO, KERNEL } from "../host/paths.ts";
import type { ImageKind } from "../protocol/options.ts";

/** See asm/payload.asm. */
const OPTIONS_MARKER = "tspci built-in options:";
const OPTIONS_ROOM = 1023;
/** scripts/build/iso.sh pads the kernel's file to this many MiB. */
const KERNEL_ROOM = 5;

function withOptions(kernel: Buffer, commandLine: string): Buffer {
  if (commandLine.length > OPTIONS_ROOM) throw badInput(`the options exceed ${OPTIONS_ROOM} characters`);
  const copy = Buffer.from(kernel);
  copy.write(commandLine, copy.indexOf(OPTIONS_MARKER) + OPTIONS_MARKER.length, "latin1");
  return copy;
}

function intoIso(kernel: Buffer): Buffer {
  const image = readFileSync(ISO);
  const start = image.indexOf(readFileSync(KERNEL));
  if (start < 0) throw new Error(`${ISO} does not hold ${KERNEL}; run make`);
  const file = image.subarray(start, start + KERNEL_ROOM * 2 ** 20);
  if (kernel.length > file.length)
    throw badInput(`with these drivers the kernel exceeds the ISO's ${KERNEL_ROOM} MiB of room`);
  file.fill(0).set(kernel);
  return image;
}

/** `kernel` is an ELF file, such as one with drivers. */
export function makeImage(kind: ImageKind, commandLine: string, kernel: Buffer = readFileSync(KERNEL)): Buffer {
  const elf = withOptions(kernel, commandLine);
  return kind === "elf" ? elf : kind === "iso" ? intoIso(elf) : wrapKernel(kind, elf);
}
