// The kernel as a UEFI application: what the firmware tells it, and how it takes leave.

import { isAddressable } from "../../hw/cpu";
import { read16, read32, read64 } from "../../hw/physical";
import { littleEndian } from "../../util/bytes";
import { Range } from "../../util/range";
import { BootDescription, Extras, Framebuffer, Memory } from "./description";
import { addressOf, callService, Guid, imageHandle, LOADED_IMAGE, protocolOf, Service, systemTable } from "./services";

const ACPI_1: Guid = [0x11d3_2d88_eb9d2d30, 0x4dc13f279000169a];
const ACPI_2: Guid = [0x11d3_e4f1_8868e871, 0x81883cc7800022bc];
const GRAPHICS_OUTPUT: Guid = [0x4a38_23dc_9042a9de, 0x6a5180d0de7afb96];
const SHELL_PARAMETERS: Guid = [0x4fdc_4e16_752f3136, 0xcaf41268f4e52aa2];

const PAGE_SIZE: u64 = 4096;
const MAX_TABLES: u64 = 256;
const MAX_DISPLAYS: i32 = 32;
const MAX_OPTION_BYTES: u32 = 8192;
const EXIT_TRIES: i32 = 8;

enum UefiMemory {
  LoaderCode = 1,
  LoaderData,
  BootServicesData = 4,
  Conventional = 7,
  AcpiReclaim = 9,
  AcpiNvs,
}

/** The address of ACPI's root pointer among the system table's configuration tables, or 0. */
export function rootPointerOf(system: u64): u64 {
  const tables = isAddressable(system, 120) ? read64(system + 112) : 0;
  if (tables === 0 || !isAddressable(tables, 24 * MAX_TABLES)) return 0;
  let older: u64 = 0;
  for (let at = tables, left = min(read64(system + 104), MAX_TABLES); left > 0; at += 24, left--) {
    if (read64(at) === ACPI_2[0] && read64(at + 8) === ACPI_2[1]) return read64(at + 16);
    if (read64(at) === ACPI_1[0] && read64(at + 8) === ACPI_1[1]) older = read64(at + 16);
  }
  return older;
}

/** The shell passes the line as it was typed. The program's name in it may be in quotes. */
function withoutProgram(line: string): string {
  const end = line.startsWith('"') ? line.indexOf('"', 1) : line.indexOf(" ");
  return end < 0 ? "" : line.substring(end + 1);
}

/** Empty unless they are plain text: the boot entries that firmware makes carry binary data of its own. */
function readLoadOptions(): string {
  const image = protocolOf(imageHandle(), LOADED_IMAGE);
  const start = read64(image + 56);
  const end = start + min(read32(image + 48), MAX_OPTION_BYTES);
  const codes: i32[] = [];
  for (let at = start; at + 2 <= end && read16(at) !== 0; at += 2) codes.push(read16(at));
  const line = String.fromCharCodes(codes);
  if (protocolOf(imageHandle(), SHELL_PARAMETERS) !== 0) return withoutProgram(line.trimStart());
  return codes.every((code: i32): bool => code < 0x7f && (code >= 0x20 || (code >= 9 && code <= 13))) ? line : "";
}

/** Null for a display that only the firmware can draw on. */
function framebufferOf(handle: u64): Framebuffer | null {
  const BY_MASKS: u32 = 2;
  const output = protocolOf(handle, GRAPHICS_OUTPUT);
  if (output === 0) return null;
  const address = read64(read64(output + 24) + 24);
  const mode = read64(read64(output + 24) + 8);
  const format = read32(mode + 12);
  if (address === 0 || format > BY_MASKS) return null;
  const masks = read32(mode + 16) | read32(mode + 20) | read32(mode + 24) | read32(mode + 28);
  const bits = format === BY_MASKS ? 32 - clz(masks) : 32;
  return new Framebuffer(address, read32(mode + 32) * ((bits + 7) / 8), read32(mode + 4), read32(mode + 8), bits);
}

/** The console's own, or else the first that any display has. */
function findFramebuffer(): Framebuffer | null {
  const BY_PROTOCOL: u64 = 2;
  const handles = new StaticArray<u64>(MAX_DISPLAYS);
  const size: StaticArray<u64> = [8 * MAX_DISPLAYS];
  callService(Service.LocateHandle, BY_PROTOCOL, addressOf(GRAPHICS_OUTPUT), 0, addressOf(size), addressOf(handles));
  let found = framebufferOf(read64(systemTable() + 56));
  for (let i = 0; found === null && i < MAX_DISPLAYS && handles[i] !== 0; i++) found = framebufferOf(handles[i]);
  return found;
}

class UefiMap {
  entries: Uint8Array = new Uint8Array(0);
  entrySize: i32 = 0;
  /** Changes with the map. */
  key: u64 = 0;

  /** Leaves the map empty if the firmware gives none. The first call only asks for its size. */
  read(): UefiMap {
    const SLACK: i32 = 4096;
    const results = new StaticArray<u64>(4);
    this.fill(results, new ArrayBuffer(0));
    const buffer = new ArrayBuffer(i32(results[0] & 0xfffff) + SLACK);
    if (this.fill(results, buffer) !== 0 || results[2] < 40) return this;
    this.entries = Uint8Array.wrap(buffer, 0, i32(results[0]));
    this.key = results[1];
    this.entrySize = i32(results[2]);
    return this;
  }

  private fill(results: StaticArray<u64>, buffer: ArrayBuffer): u64 {
    results[0] = buffer.byteLength;
    const at = addressOf(results);
    return callService(Service.GetMemoryMap, at, addressOf(buffer), at + 8, at + 16, at + 24);
  }
}

/** The map as it will be once the firmware has left. Until then, its own memory is in use. */
function readMemoryMap(boot: BootDescription): void {
  const map = new UefiMap().read();
  for (let at = 0; at < map.entries.length; at += map.entrySize) {
    const type: UefiMemory = i32(littleEndian(map.entries, at, 4));
    const start = littleEndian(map.entries, at + 8, 8);
    const length = littleEndian(map.entries, at + 24, 8) * PAGE_SIZE;
    const isLent = type >= UefiMemory.LoaderCode && type <= UefiMemory.BootServicesData;
    if (isLent) boot.inUse.push(new Range(start, start + length - 1));
    if (isLent || type === UefiMemory.Conventional) boot.addRegion(start, length, Memory.Free);
    else if (type === UefiMemory.AcpiReclaim) boot.addRegion(start, length, Memory.AcpiTables);
    else boot.addRegion(start, length, type === UefiMemory.AcpiNvs ? Memory.AcpiState : Memory.Reserved);
  }
}

export function readUefi(boot: BootDescription): void {
  boot.isUefi = true;
  boot.commandLine = readLoadOptions();
  boot.extras = Extras.LinuxParameters;
  boot.rootPointer = rootPointerOf(systemTable());
  boot.framebuffer = findFramebuffer();
  readMemoryMap(boot);
}

/** Takes most of `free` from the firmware, which needs the rest until it leaves. Empty if it refuses. */
export function claimFromFirmware(free: Range): Range {
  const AT_ADDRESS: u64 = 2;
  const pages = free.size / PAGE_SIZE - free.size / PAGE_SIZE / 8;
  const address: StaticArray<u64> = [free.first];
  const status = callService(Service.AllocatePages, AT_ADDRESS, UefiMemory.LoaderData, pages, addressOf(address));
  return new Range(free.first, free.first + (status === 0 ? pages * PAGE_SIZE : 0) - 1);
}

/** Stops the firmware's drivers. It refuses if one of them has changed the memory map since it was last read. */
export function exitBootServices(): bool {
  for (let i = 0; i < EXIT_TRIES; i++) {
    if (callService(Service.ExitBootServices, imageHandle(), new UefiMap().read().key) === 0) return true;
  }
  return false;
}
