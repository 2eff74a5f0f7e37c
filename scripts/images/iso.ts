// Makes an ISO with other options or drivers by patching a copy of the built one, so that users need no ISO tools.

import { readFileSync } from "node:fs";
import { badInput } from "../host/failure.ts";
import { ISO, KERNEL } from "../host/paths.ts";

/** See asm/payload.asm. */
const OPTIONS_MARKER = "tspci built-in options:";
const OPTIONS_ROOM = 1023;
/** scripts/build/iso.sh pads the kernel's file to this size. */
const KERNEL_ROOM = 3 * 2 ** 20;

export function makeIso(commandLine: string, kernel?: Buffer): Buffer {
  const image = readFileSync(ISO);
  const start = image.indexOf(readFileSync(KERNEL));
  if (start < 0) throw new Error(`${ISO} does not hold ${KERNEL}; run make`);
  const file = image.subarray(start, start + KERNEL_ROOM);
  if (kernel && kernel.length > KERNEL_ROOM)
    throw badInput("with these drivers the kernel exceeds the ISO's 3 MiB of room");
  if (kernel) file.fill(0).set(kernel);
  if (commandLine.length > OPTIONS_ROOM) throw badInput(`the options exceed ${OPTIONS_ROOM} characters`);
  file.write(commandLine, file.indexOf(OPTIONS_MARKER) + OPTIONS_MARKER.length, "latin1");
  return image;
}
