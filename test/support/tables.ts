// Lays firmware tables into a simulated machine's RAM, as a BIOS does.

import { newTable, withChecksum } from "../../scripts/acpi/table.ts";
import type { SimulatedMachine } from "../../scripts/replay/machine.ts";
import type { EcamWindow } from "../../scripts/replay/memory.ts";

const TABLES = 0x20000;
const MP_TABLE = 0x90000;
const BOOT_INFORMATION = 0x9000;
const HAS_MEMORY_MAP = 1 << 6;
const MEMORY_MAP = 0x8000;

export function number(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, index) => Math.floor(value / 256 ** index) % 256);
}

export const table = (signature: string, body: Iterable<number>) => newTable(signature, Uint8Array.from(body));

export function mcfg(windows: EcamWindow[]): Buffer {
  const entries = windows.flatMap((window) => [
    ...number(window.base, 8),
    ...number(window.segment, 2),
    window.firstBus,
    window.lastBus,
    0,
    0,
    0,
    0,
  ]);
  return table("MCFG", [...number(0, 8), ...entries]);
}

export const ioApic = (id: number, address: number, firstGsi: number) => [
  1,
  12,
  id,
  0,
  ...number(address, 4),
  ...number(firstGsi, 4),
];
export const override = (irq: number, gsi: number, flags: number) => [
  2,
  10,
  0,
  irq,
  ...number(gsi, 4),
  ...number(flags, 2),
];
export const madt = (...entries: number[][]) => table("APIC", [...number(0xfee00000, 8), ...entries.flat()]);

/** With `extended`, an XSDT lists the tables, and the RSDT is empty. */
export function installAcpi(
  machine: SimulatedMachine,
  tables: Uint8Array[],
  { dsdt = undefined as Uint8Array | undefined, extended = false } = {},
) {
  let next = TABLES;
  const place = (bytes: Uint8Array) => {
    machine.memory.ram.set(bytes, next);
    next += bytes.length;
    return next - bytes.length;
  };
  const fadt = dsdt ? [table("FACP", [...number(0, 4), ...number(place(dsdt), 4), ...Buffer.alloc(72)])] : [];
  const places = [...tables, ...fadt].map(place);
  const rsdt = place(table("RSDT", extended ? [] : places.flatMap((at) => number(at, 4))));
  const xsdt = place(
    table(
      "XSDT",
      places.flatMap((at) => number(at, 8)),
    ),
  );
  const pointer = Buffer.from([
    ...Buffer.from("RSD PTR \0TSPCI "),
    extended ? 2 : 0,
    ...number(rsdt, 4),
    ...number(36, 4),
    ...number(xsdt, 12),
  ]);
  machine.memory.ram.set(withChecksum(withChecksum(pointer, 8, 20), 32), 0xf5a10);
  return machine;
}

export function installMpTable(machine: SimulatedMachine, entries: Iterable<number>) {
  const bytes = Buffer.from([...Buffer.from("PCMP"), ...Buffer.alloc(40), ...entries]);
  bytes.writeUInt16LE(bytes.length, 4);
  machine.memory.ram.set(withChecksum(bytes, 7), MP_TABLE);
  machine.memory.ram.set(
    withChecksum(Buffer.from([...Buffer.from("_MP_"), ...number(MP_TABLE, 4), 1, 4, ...number(0, 6)]), 10),
    0xf6000,
  );
  return machine;
}

/** A 16550 on I/O ports, unless told otherwise. With `clock` or `baud` it has the length of revision 4. */
export function spcr({ type = 0, space = 1, bits = 8, access = 1, address = 0, baudCode = 0, clock = 0, baud = 0 }) {
  const body = Buffer.alloc(clock || baud ? 52 : 44);
  body.set([type, 0, 0, 0, space, bits, 0, access, ...number(address, 8)]);
  body[58 - 36] = baudCode;
  if (clock || baud) body.set([...number(clock, 4), ...number(baud, 4)], 76 - 36);
  return table("SPCR", body);
}

export type MapEntry = [first: number, last: number, kind: "ram" | "reserved"];

/** Adds a memory map to the Multiboot information, whose flags the machine writes only as it boots. */
export function installMemoryMap(machine: SimulatedMachine, entries: MapEntry[]) {
  const bytes = entries.flatMap(([first, last, kind]) => [
    ...number(20, 4),
    ...number(first, 8),
    ...number(last - first + 1, 8),
    ...number(kind === "ram" ? 1 : 2, 4),
  ]);
  const { memory } = machine;
  memory.ram.set(bytes, MEMORY_MAP);
  memory.ram.set([...number(bytes.length, 4), ...number(MEMORY_MAP, 4)], BOOT_INFORMATION + 44);
  const read = memory.read.bind(memory);
  memory.read = (address, size) => read(address, size) | (address === BOOT_INFORMATION ? HAS_MEMORY_MAP : 0);
  return machine;
}
