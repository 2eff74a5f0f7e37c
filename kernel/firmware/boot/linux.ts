// Linux's boot protocol, and its boot_params. The names are those of asm/bootparam.h and linux/screen_info.h.

import { read8, read16, read32, read64 } from "../../hw/physical";
import { BootDescription, Extras, Framebuffer, stringAt } from "./description";
import { rootPointerOf } from "./uefi";

const ORIG_VIDEO_IS_VGA: u64 = 0x0f;
const LFB_WIDTH: u64 = 0x12;
const LFB_HEIGHT: u64 = 0x14;
const LFB_DEPTH: u64 = 0x16;
const LFB_BASE: u64 = 0x18;
const LFB_LINELENGTH: u64 = 0x24;
const CAPABILITIES: u64 = 0x36;
const EXT_LFB_BASE: u64 = 0x3a;
const ACPI_RSDP_ADDR: u64 = 0x70;
const EXT_CMD_LINE_PTR: u64 = 0xc8;
const EFI_LOADER_SIGNATURE: u64 = 0x1c0;
const EFI_SYSTAB: u64 = 0x1c4;
const EFI_SYSTAB_HI: u64 = 0x1d8;
const E820_ENTRIES: u64 = 0x1e8;
const CMD_LINE_PTR: u64 = 0x228;
const E820_TABLE: u64 = 0x2d0;

const VIDEO_TYPE_VLFB: u8 = 0x23;
const VIDEO_TYPE_EFI: u8 = 0x70;
const VIDEO_CAPABILITY_64BIT_BASE: u8 = 1 << 1;
const EFI64_LOADER_SIGNATURE: u32 = 0x34364c45; // "EL64"
const E820_MAX_ENTRIES: u8 = 128;
const E820_ENTRY_SIZE: u32 = 20;

/** What hypervisors, GRUB and kexec add to a command line unasked, or have in it by default. */
const PARAMETERS =
  " BOOT_IMAGE acpi acpi_rsdp console earlycon earlyprintk init initrd ip noacpi noapic nomodule nomodules notsc" +
  " panic pci quiet reboot ro root rootflags rootfstype rw swiotlb vga video ";

/** A name with a dot in it is a module's, as in `virtio_mmio.device`. */
export function isLinuxParameter(word: string): bool {
  const name = word.includes("=") ? word.substring(0, word.indexOf("=")) : word;
  return name.includes(".") || PARAMETERS.includes(` ${name} `);
}

function joined(params: u64, low: u64, high: u64): u64 {
  return u64(read32(params + low)) | (u64(read32(params + high)) << 32);
}

function readFramebuffer(params: u64): Framebuffer | null {
  const type = read8(params + ORIG_VIDEO_IS_VGA);
  if (type !== VIDEO_TYPE_VLFB && type !== VIDEO_TYPE_EFI) return null;
  const isWide = (read8(params + CAPABILITIES) & VIDEO_CAPABILITY_64BIT_BASE) !== 0;
  return new Framebuffer(
    isWide ? joined(params, LFB_BASE, EXT_LFB_BASE) : u64(read32(params + LFB_BASE)),
    read16(params + LFB_LINELENGTH),
    read16(params + LFB_WIDTH),
    read16(params + LFB_HEIGHT),
    read16(params + LFB_DEPTH),
  );
}

export function readLinux(boot: BootDescription, params: u64): void {
  boot.commandLine = stringAt(joined(params, CMD_LINE_PTR, EXT_CMD_LINE_PTR));
  boot.extras = Extras.LinuxParameters;
  boot.framebuffer = readFramebuffer(params);
  boot.isUefi = read32(params + EFI_LOADER_SIGNATURE) === EFI64_LOADER_SIGNATURE;
  boot.rootPointer = read64(params + ACPI_RSDP_ADDR);
  if (boot.rootPointer === 0 && boot.isUefi)
    boot.rootPointer = rootPointerOf(joined(params, EFI_SYSTAB, EFI_SYSTAB_HI));
  const count = read8(params + E820_ENTRIES);
  if (count > E820_MAX_ENTRIES) boot.damage = "it has too many entries";
  else boot.addRegions(params + E820_TABLE, count, E820_ENTRY_SIZE);
}
