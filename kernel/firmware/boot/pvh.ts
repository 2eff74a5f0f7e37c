// Xen's PVH protocol, and its hvm_start_info.

import { read32, read64 } from "../../hw/physical";
import { BootDescription, Extras, stringAt } from "./description";

export const PVH_MAGIC: u32 = 0x336ec578;

const VERSION: u64 = 4;
const COMMAND_LINE: u64 = 24;
const ROOT_POINTER: u64 = 32;
/** From version 1 on. */
const MEMORY_MAP: u64 = 40;
const REGION_COUNT: u64 = 48;
const REGION_SIZE: u32 = 24;

export function readPvh(boot: BootDescription, info: u64): void {
  if (read32(info) !== PVH_MAGIC) return;
  boot.commandLine = stringAt(read64(info + COMMAND_LINE));
  boot.extras = Extras.LinuxParameters;
  boot.rootPointer = read64(info + ROOT_POINTER);
  if (read32(info + VERSION) >= 1) boot.addRegions(read64(info + MEMORY_MAP), read32(info + REGION_COUNT), REGION_SIZE);
}
