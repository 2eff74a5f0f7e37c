// Enhanced Allocation (ID 0x14): fixed ranges in place of BARs. An entry is
//
//   | header | base 31:2, wide | max offset 31:2, wide | base 63:32, if wide | max offset 63:32, if wide |

import { Range } from "../../../util/range";
import { STANDARD_SIZE } from "../../config/access";
import { ConfigSpace } from "../../config/space";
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
const IO_PROPERTIES: u32[] = [0x02, 0x07, 0xfe];
/** Counts the dwords behind the header. */
const ENTRY_SIZE = decimal("size", 0, 2);
const ENABLED = flag("enabled", 31).is(RW_ANY);
const EQUIVALENT = choice("equivalent", 4, 7, EQUIVALENTS);
const PRIMARY = choice("primary", 8, 15, PROPERTIES);
const SECONDARY = choice("secondary", 16, 23, PROPERTIES);
const ENTRY = new Register("header", 0, 32, RO, [ENABLED, flag("writable", 30), EQUIVALENT, PRIMARY, SECONDARY]);
const DWORD = hexRegister("dword", 0, 32, RO);
const WIDE = flag("wide", 1);
const FLAG_BITS: u64 = 3;

/** Null if the entry is too short for what its own flags promise. The end wraps if the entry is absurd. */
function readRange(config: ConfigSpace, entry: u32, dwords: u32): Range | null {
  let base = DWORD.read(config, entry + 4);
  let maxOffset = DWORD.read(config, entry + 8);
  let used: u32 = 2;
  if (WIDE.isSet(base)) base |= DWORD.read(config, entry + 4 * ++used) << 32;
  if (WIDE.isSet(maxOffset)) maxOffset |= DWORD.read(config, entry + 4 * ++used) << 32;
  base &= ~FLAG_BITS;
  return used > dwords ? null : new Range(base, base + (maxOffset | FLAG_BITS));
}

function showRange(view: View, at: u32, dwords: u32): void {
  if (!view.has(DWORD, at + 4 * dwords)) {
    view.sink.notCaptured("range");
    return;
  }
  const range = readRange(view.config, view.base + at, dwords);
  if (range === null) return;
  view.sink.hexadecimal("base", range.first);
  view.sink.hexadecimal("maxOffset", range.last - range.first);
}

export class Allocation {
  constructor(
    /** The BAR that it stands for, if under 6. */
    public equivalent: u32,
    public isIo: bool,
    public range: Range,
  ) {}
}

/** The entries that are enabled. */
export function readAllocations(config: ConfigSpace, base: u32, isBridge: bool): Allocation[] {
  const allocations: Allocation[] = [];
  let at = base + (isBridge ? 8 : 4);
  for (let left = COUNT_FIELD.raw(COUNT.read(config, base)); left > 0 && at < STANDARD_SIZE; left--) {
    const header = ENTRY.read(config, at);
    const range = ENABLED.isSet(header) ? readRange(config, at, ENTRY_SIZE.raw(header)) : null;
    // The secondary property is there for software that does not know the primary one.
    const property = PROPERTIES[PRIMARY.raw(header)] !== "" ? PRIMARY.raw(header) : SECONDARY.raw(header);
    if (range !== null)
      allocations.push(new Allocation(EQUIVALENT.raw(header), IO_PROPERTIES.includes(property), range));
    at += 4 + 4 * ENTRY_SIZE.raw(header);
  }
  return allocations;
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
