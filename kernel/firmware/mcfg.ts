import { isAddressable } from "../hw/cpu";
import { littleEndian } from "../util/bytes";
import { Range } from "../util/range";
import { findTable, TABLE_HEADER_SIZE } from "./acpi";

export const FIRST_ENTRY: i32 = TABLE_HEADER_SIZE + 8;
export const ENTRY_SIZE: i32 = 16;
const MAX_ENTRIES: i32 = 256;

/** Memory-mapped config space: 1 MiB for each bus. `base` is where bus 0 would be, even if it is not covered. */
export class EcamRegion {
  constructor(
    public base: u64,
    public segment: u32,
    public firstBus: u32,
    public lastBus: u32,
  ) {}

  get isUsable(): bool {
    return this.base !== 0 && this.firstBus <= this.lastBus && isAddressable(this.base, u64(this.lastBus + 1) << 20);
  }

  range(): Range {
    return new Range(this.base + (u64(this.firstBus) << 20), this.base + (u64(this.lastBus + 1) << 20) - 1);
  }
}

export function readMcfg(): EcamRegion[] {
  const regions: EcamRegion[] = [];
  const table = findTable("MCFG");
  if (table === null) return regions;
  for (let at = FIRST_ENTRY; at + ENTRY_SIZE <= table.length && regions.length < MAX_ENTRIES; at += ENTRY_SIZE) {
    const base = littleEndian(table, at, 8);
    const region = new EcamRegion(base, u32(littleEndian(table, at + 8, 2)), table[at + 10], table[at + 11]);
    if (region.isUsable) regions.push(region);
  }
  return regions;
}
