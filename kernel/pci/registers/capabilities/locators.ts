// Where a class of controller has extra registers: USB's Debug Port (ID 0x0a) and SATA's index and data pair (0x12).

import { RO } from "../attributes";
import { choice, decimal, hexadecimal, RESERVED } from "../field";
import { Register } from "../register";
import { View } from "../view";

// The field numbers the BARs from 1, unlike every other BAR field.
const DEBUG_PORT = new Register("location", 0x02, 16, RO, [
  decimal("bar", 13, 15, (raw: u64): u64 => (raw >= 1 && raw <= 6 ? raw - 1 : RESERVED)),
  hexadecimal("offset", 0, 12),
]);

export function showDebugPort(view: View): void {
  view.show(DEBUG_PORT);
}

const SATA: Register[] = [
  new Register("revision", 0x02, 8, RO, [decimal("majorRevision", 4, 7), decimal("minorRevision", 0, 3)]),
  new Register("location", 0x04, 32, RO, [
    // The number of a dword in config space: that of a BAR, or 15 for the dwords that follow this one.
    choice(
      "location",
      0,
      3,
      ["", "", "", "", "bar0", "bar1", "bar2", "bar3", "bar4", "bar5"].concat(["", "", "", "", "", "configSpace"]),
    ),
    hexadecimal("offset", 4, 23, (dwords: u64): u64 => dwords * 4),
  ]),
];

export function showSata(view: View): void {
  view.showAll(SATA);
}
