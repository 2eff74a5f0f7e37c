// The table of Intel's MultiProcessor Specification 1.4, which tells the wiring where there is no ACPI.

import { IoApic } from "../hw/io-apic";
import { read16, read32, readBytes } from "../hw/physical";
import { hasSignature, littleEndian, sumsToZero } from "../util/bytes";
import { findInBiosAreas } from "./bios";
import { pinKey, routeWithFlags, Wiring } from "./wiring";

const POINTER_SIGNATURE: u32 = 0x5f504d5f; // "_MP_"
const FIRST_ENTRY: i32 = 44;
const VECTORED: u8 = 0;
const EVERY_IO_APIC: u32 = 0xff;

enum Entry {
  Processor,
  Bus,
  IoApic,
  Interrupt,
  LocalInterrupt,
}

enum BusType {
  Other,
  Isa,
  Pci,
}

function findMpTable(): Uint8Array | null {
  const pointer = findInBiosAreas(POINTER_SIGNATURE, (at: u64): bool => sumsToZero(readBytes(at, 16)));
  const address = pointer === 0 ? 0 : u64(read32(pointer + 4));
  if (address === 0) return null;
  const table = readBytes(address, read16(address + 4));
  return hasSignature(table, 0, "PCMP") && sumsToZero(table) ? table : null;
}

/** A bus's number says nothing about its type: bus 0 may well be ISA. */
function busTypeOf(entry: Uint8Array): BusType {
  if (hasSignature(entry, 2, "PCI   ")) return BusType.Pci;
  return hasSignature(entry, 2, "ISA") || hasSignature(entry, 2, "EISA") ? BusType.Isa : BusType.Other;
}

function findIoApic(ioApics: IoApic[], id: u32): IoApic | null {
  for (let i = 0; i < ioApics.length; i++) if (ioApics[i].id === id || id === EVERY_IO_APIC) return ioApics[i];
  return null;
}

/** | type | kind | flags 2 | source bus | source IRQ, or PCI device << 2 | pin | I/O APIC | input | */
function addInterrupt(wiring: Wiring, entry: Uint8Array, bus: BusType): void {
  const ioApic = findIoApic(wiring.ioApics, entry[6]);
  if (entry[1] !== VECTORED || ioApic === null) return;
  const route = routeWithFlags(ioApic.firstGsi + entry[7], u32(littleEndian(entry, 2, 2)), bus === BusType.Pci);
  if (bus === BusType.Isa) wiring.isaRoutes.set(entry[5], route);
  if (bus === BusType.Pci) wiring.pciRoutes.set(pinKey(entry[4], (entry[5] >> 2) & 0x1f, entry[5] & 3), route);
}

/** The table sorts its entries by type, so buses and I/O APICs come before the interrupts that name them. */
export function readMpTable(): Wiring {
  const wiring = new Wiring();
  const table = findMpTable();
  if (table === null) return wiring;
  const buses = new StaticArray<BusType>(256);
  for (let at = FIRST_ENTRY; at + 8 <= table.length; at += table[at] === Entry.Processor ? 20 : 8) {
    const entry = table.subarray(at, at + 8);
    if (i32(entry[0]) > Entry.LocalInterrupt) break;
    if (entry[0] === Entry.Bus) buses[entry[1]] = busTypeOf(entry);
    if (entry[0] === Entry.Interrupt) addInterrupt(wiring, entry, buses[entry[4]]);
    if (entry[0] !== Entry.IoApic || (entry[3] & 1) === 0) continue;
    const last = wiring.ioApics.length - 1;
    const firstGsi = last < 0 ? 0 : wiring.ioApics[last].firstGsi + wiring.ioApics[last].inputs;
    wiring.addIoApic(entry[1], littleEndian(entry, 4, 4), firstGsi);
  }
  return wiring;
}
