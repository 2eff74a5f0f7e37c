// Reads the boot information in whichever protocol the kernel was started by.

import { bootInformation, bootMagic } from "../../hw/boot";
import { BootDescription } from "./description";
import { readLinux } from "./linux";
import { readMultiboot1, readMultiboot2 } from "./multiboot";
import { PVH_MAGIC, readPvh } from "./pvh";
import { readUefi } from "./uefi";

const MULTIBOOT_1_MAGIC: u32 = 0x2badb002;
const MULTIBOOT_2_MAGIC: u32 = 0x36d76289;
const LINUX_MAGIC: u32 = 0x53726448; // "HdrS"
const UEFI_MAGIC: u32 = 0x20494249; // "IBI "

const description: BootDescription = new BootDescription();
let isRead = false;

export function isUefiApplication(): bool {
  return bootMagic() === UEFI_MAGIC;
}

export function bootDescription(): BootDescription {
  if (isRead) return description;
  isRead = true;
  const magic = bootMagic();
  if (magic === MULTIBOOT_1_MAGIC) readMultiboot1(description, bootInformation());
  else if (magic === MULTIBOOT_2_MAGIC) readMultiboot2(description, bootInformation());
  else if (magic === PVH_MAGIC) readPvh(description, bootInformation());
  else if (magic === LINUX_MAGIC) readLinux(description, bootInformation());
  else if (magic === UEFI_MAGIC) readUefi(description);
  return description;
}
