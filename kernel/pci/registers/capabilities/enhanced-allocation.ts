// Enhanced Allocation (ID 0x14): fixed ranges in place of BARs. An entry is
//
//   | header | base 31:2, wide | max offset 31:2, wide | base 63:32, if wide | max offset 63:32, if wide |

import { RO, RW_ANY } from "../attributes";
import { choice, decimal, flag } from "../field";
import { isBridgeHeader } from "../header";
import { hexRegister, Register } from "../register";
import { View } from "../view";

const COUNT_FIELD = decimal("count", 0, 5);
const COUNT = new Register("count", 0x02, 8, RO, [COUNT_FIELD]);
const FIXED_BUSES = new Register("buses", 0x04, 16, RO, [
  decimal("secondaryBus", 0, 7),
  decimal("subordinateBus", 8, 15),
]);

// biome-ignore format: a table
const EQUIVALENTS: string[] = [
  "bar0", "bar1", "bar2", "bar3", "bar4", "bar5", "behindBridge", "notIndicated",
  "rom", "vfBar0", "vfBar1", "vfBar2", "vfBar3", "vfBar4", "vfBar5",
];

function propertyNames(): string[] {
  const names = [
    "memory",
    "prefetchable",
    "io",
    "vfPrefetchable",
    "vfMemory",
    "bridgeMemory",
    "bridgePrefetchable",
    "bridgeIo",
  ];
  while (names.length < 0xfd) names.push("");
  return names.concat(["unavailableMemory", "unavailableIo", "unavailable"]);
}

const PROPERTIES = propertyNames();
/** Counts the dwords behind the header. */
const ENTRY_SIZE = decimal("size", 0, 2);
const ENTRY = new Register("header", 0, 32, RO, [
  flag("enabled", 31).is(RW_ANY),
  flag("writable", 30),
  choice("equivalent", 4, 7, EQUIVALENTS),
  choice("primary", 8, 15, PROPERTIES),
  choice("secondary", 16, 23, PROPERTIES),
]);
const DWORD = hexRegister("dword", 0, 32, RO);
const WIDE = flag("wide", 1);
const FLAG_BITS: u64 = 3;

/** An entry too short for what its own flags promise has no range. */
function showRange(view: View, at: u32, dwords: u32): void {
  if (!view.has(DWORD, at + 4 * dwords)) {
    view.sink.notCaptured("range");
    return;
  }
  let base = view.read(DWORD, at + 4);
  let maxOffset = view.read(DWORD, at + 8);
  let used: u32 = 2;
  if (WIDE.isSet(base)) base |= view.read(DWORD, at + 4 * ++used) << 32;
  if (WIDE.isSet(maxOffset)) maxOffset |= view.read(DWORD, at + 4 * ++used) << 32;
  if (used > dwords) return;
  view.sink.hexadecimal("base", base & ~FLAG_BITS);
  view.sink.hexadecimal("maxOffset", maxOffset | FLAG_BITS);
}

export function showEnhancedAllocation(view: View): void {
  const isBridge = isBridgeHeader(view);
  if (view.applies(isBridge)) view.show(FIXED_BUSES);
  const count = view.entries(COUNT_FIELD.raw(view.read(COUNT)));
  view.mention(COUNT);
  view.sink.beginList("entries");
  for (let i: u32 = 0, at: u32 = isBridge ? 8 : 4; i < count && view.has(ENTRY, at); i++) {
    const dwords = ENTRY_SIZE.raw(view.read(ENTRY, at));
    view.sink.beginEntry("entries", i);
    view.show(ENTRY, at);
    showRange(view, at, dwords);
    view.sink.endEntry();
    at += 4 + 4 * dwords;
  }
  view.sink.endList();
}
