// Finds ACPI's tables and checks them.

import { isAddressable } from "../hw/cpu";
import { read8, read32, readBytes } from "../hw/physical";
import { hasSignature, littleEndian, sumsToZero } from "../util/bytes";
import { hex } from "../util/hex";
import { Range } from "../util/range";
import { findInBiosAreas } from "./bios";
import { bootDescription } from "./boot/loader";
import { genericAddress } from "./generic-address";

export const TABLE_HEADER_SIZE: i32 = 36;
const MAX_TABLES: i32 = 1024;
/** What all copies of tables may take together, so that a damaged list cannot use up memory. */
const MAX_TOTAL_SIZE: u32 = 16 << 20;
const RSD_SIGNATURE: u32 = 0x20445352; // "RSD "

export class TableProblem {
  constructor(
    public message: string,
    public isLost: bool,
  ) {}
}

/** Firmware often patches these after it has summed them, and every operating system uses them all the same. */
const USED_WITH_ANY_SUM = ["DSDT", "SSDT", "FACP"];

export const tableProblems: TableProblem[] = [];

const tableAddresses: u64[] = [];
/** Each table is copied and checked once. Null for one that cannot be used. */
const tablesByAddress = new Map<u64, Uint8Array | null>();
let totalSize: u32 = 0;
/** Empty if there is none, so that every field reads as 0. */
let fadt = new Uint8Array(0);

function isRootPointer(address: u64): bool {
  if (!isAddressable(address, 36)) return false;
  const bytes = readBytes(address, 20);
  return hasSignature(bytes, 0, "RSD PTR ") && sumsToZero(bytes);
}

function complain(address: u64, signature: string, fault: string, isLost: bool): void {
  const outcome = isLost ? "so it is not used" : "but is used as it is";
  tableProblems.push(
    new TableProblem(`The ACPI table ${signature} at 0x${hex(address)} has ${fault}, ${outcome}`, isLost),
  );
}

function copyTable(address: u64, signature: string): Uint8Array | null {
  const length = read32(address + 4);
  if (length < u32(TABLE_HEADER_SIZE) || length > MAX_TOTAL_SIZE - totalSize) {
    complain(address, signature, "an impossible length", true);
    return null;
  }
  totalSize += length;
  const table = readBytes(address, length);
  if (sumsToZero(table)) return table;
  const isUsed = USED_WITH_ANY_SUM.includes(signature);
  complain(address, signature, "a wrong checksum", !isUsed);
  return isUsed ? table : null;
}

function readTable(address: u64, signature: string): Uint8Array | null {
  if (address === 0 || !isAddressable(address, MAX_TOTAL_SIZE)) return null;
  for (let i = 0; i < 4; i++) if (i32(read8(address + i)) !== signature.charCodeAt(i)) return null;
  if (!tablesByAddress.has(address)) tablesByAddress.set(address, copyTable(address, signature));
  return tablesByAddress.get(address);
}

function listTables(list: Uint8Array | null, entrySize: i32): bool {
  if (list === null) return false;
  for (
    let at = TABLE_HEADER_SIZE;
    at + entrySize <= list.length && tableAddresses.length < MAX_TABLES;
    at += entrySize
  ) {
    tableAddresses.push(littleEndian(list, at, entrySize));
  }
  return true;
}

/** Reads the XSDT, or the RSDT where there is no sound XSDT. Without ACPI, every later search finds nothing. */
export function discoverTables(): void {
  if (tableAddresses.length > 0) return;
  let address = bootDescription().rootPointer;
  if (address === 0 || !isRootPointer(address)) address = findInBiosAreas(RSD_SIGNATURE, isRootPointer);
  if (address === 0) return;
  const pointer = readBytes(address, 36);
  const extended = pointer[15] >= 2 && sumsToZero(pointer);
  const listed = extended && listTables(readTable(littleEndian(pointer, 24, 8), "XSDT"), 8);
  if (!listed) listTables(readTable(littleEndian(pointer, 16, 4), "RSDT"), 4);
  const found = findTable("FACP");
  if (found !== null) fadt = found;
}

export function findTables(signature: string): Uint8Array[] {
  const tables: Uint8Array[] = [];
  for (let i = 0; i < tableAddresses.length; i++) {
    const table = readTable(tableAddresses[i], signature);
    if (table !== null) tables.push(table);
  }
  return tables;
}

export function findTable(signature: string): Uint8Array | null {
  const tables = findTables(signature);
  return tables.length > 0 ? tables[0] : null;
}

/** The DSDT, then the SSDTs. Empty without a DSDT. */
export function definitionBlocks(): Uint8Array[] {
  let dsdt = readTable(fadtNumber(140, 8), "DSDT");
  if (dsdt === null) dsdt = readTable(fadtNumber(40, 4), "DSDT");
  if (dsdt === null) return [];
  const blocks = findTables("SSDT");
  blocks.unshift(dsdt);
  return blocks;
}

/** A field of the FADT; 0 if the table is too short to have it, or missing. */
export function fadtNumber(offset: i32, size: i32): u64 {
  return littleEndian(fadt, offset, size);
}

/** A write to it raises an SMI. 0 if there is none. */
export function smiCommandPort(): u32 {
  return u32(fadtNumber(48, 4));
}

/** The I/O port of the power management timer, or 0. */
export function powerTimerPort(): u16 {
  // A hardware-reduced machine that has the timer names it only in the newer field.
  const extended = genericAddress(fadt, 208);
  if (extended !== null && extended.isIo) return u16(extended.address);
  return fadtNumber(91, 1) === 4 ? u16(fadtNumber(76, 4)) : 0;
}

/** The offsets in the FADT of each register block's port, and of its length: PM1 events and control, PM2, timer, GPEs. */
const BLOCKS: StaticArray<u8> = [56, 88, 60, 88, 64, 89, 68, 89, 72, 90, 76, 91, 80, 92, 84, 93];

/** The ports of the chipset's power management, which no BAR describes. */
export function fixedPorts(): Range[] {
  const ranges: Range[] = [];
  for (let i = 0; i < BLOCKS.length; i += 2) {
    const port = fadtNumber(BLOCKS[i], 4);
    const length = fadtNumber(BLOCKS[i + 1], 1);
    // A block is part of a larger decoded range, of 64 or 128 ports.
    if (port !== 0 && length !== 0) ranges.push(new Range(port & ~0x7f, (port + length - 1) | 0x7f));
  }
  return ranges;
}
