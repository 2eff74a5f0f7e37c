// Lays tables into RAM as firmware does, so that the kernel finds them by its usual way.

import type { Tables } from "./read.ts";
import { HEADER_BYTES, newTable, signatureOf, withChecksum } from "./table.ts";

/** In the BIOS area, where the kernel searches. */
const ROOT_POINTER = 0xf0000;

/** Offsets in the FADT. */
const DSDT = 40;
const TIMER_LENGTH = 91;
const EXTENDED_DSDT = 140;
const EXTENDED_TIMER = 208;
const FADT_BYTES = 244;

/** The machine's own FADT, if there is one, with the DSDT's new address and without the timer, which is not simulated. */
function fadtFor({ others }: Tables, dsdtAddress: number): Buffer {
  const fadt = Buffer.alloc(FADT_BYTES);
  others.find((table) => signatureOf(table) === "FACP")?.copy(fadt);
  fadt.writeUInt32LE(dsdtAddress, DSDT);
  fadt.writeBigUInt64LE(0n, EXTENDED_DSDT);
  fadt[TIMER_LENGTH] = 0;
  fadt.fill(0, EXTENDED_TIMER, EXTENDED_TIMER + 12);
  return newTable("FACP", fadt.subarray(HEADER_BYTES));
}

function rootPointer(rsdtAddress: number): Buffer {
  const pointer = Buffer.alloc(20);
  pointer.write("RSD PTR ");
  pointer.writeUInt32LE(rsdtAddress, 16);
  return withChecksum(pointer, 8);
}

/** What goes where, for tables that start at `base`. The highest piece comes first. */
export function layOut(tables: Tables, base: number): [address: number, bytes: Buffer][] {
  const pieces: [number, Buffer][] = [];
  let next = base;
  const place = (table: Buffer): number => {
    pieces.push([next, table]);
    next += table.length;
    return next - table.length;
  };
  const listed = [
    fadtFor(tables, place(tables.dsdt)),
    ...tables.others.filter((table) => signatureOf(table) !== "FACP"),
  ];
  const list = Buffer.alloc(4 * listed.length);
  for (const [index, table] of listed.entries()) list.writeUInt32LE(place(table), 4 * index);
  const pointer = rootPointer(place(newTable("RSDT", list)));
  return [...pieces.reverse(), [ROOT_POINTER, pointer]];
}
