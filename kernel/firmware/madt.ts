// ACPI's table of interrupt controllers.

import { littleEndian } from "../util/bytes";
import { findTable, TABLE_HEADER_SIZE } from "./acpi";
import { routeWithFlags, Wiring } from "./wiring";

const FIRST_ENTRY: i32 = TABLE_HEADER_SIZE + 8;

enum Entry {
  IoApic = 1,
  SourceOverride = 2,
}

export function readMadt(): Wiring {
  const wiring = new Wiring();
  const table = findTable("APIC");
  if (table === null) return wiring;
  for (let at = FIRST_ENTRY; at + 2 <= table.length && table[at + 1] >= 2; at += table[at + 1]) {
    const length = min(i32(table[at + 1]), table.length - at);
    if (table[at] === Entry.IoApic && length >= 12) {
      wiring.addIoApic(table[at + 2], littleEndian(table, at + 4, 4), u32(littleEndian(table, at + 8, 4)));
    } else if (table[at] === Entry.SourceOverride && length >= 10) {
      const gsi = u32(littleEndian(table, at + 4, 4));
      wiring.isaRoutes.set(table[at + 3], routeWithFlags(gsi, u32(littleEndian(table, at + 8, 2)), false));
    }
  }
  return wiring;
}
