// Whether a structure that a capability points to really lies in a BAR.

import { hex } from "../../util/hex";
import { sizeText } from "../../util/size";
import { isReplay } from "../config/capture";
import { Bar, BarKind, PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import { barRegistersOf } from "../scan/bars";

/** In a dump without sizes, a BAR that has no address looks like none. */
function knowsAllBars(func: PciFunction): bool {
  if (func.findCapability(CapabilityId.EnhancedAllocation) !== 0) return false;
  return !isReplay() || func.bars.some((bar: Bar): bool => bar.size !== 0);
}

function whyNoBar(func: PciFunction, index: u32): string | null {
  const below = index > 0 ? func.findBar(index - 1) : null;
  if (below !== null && below.kind === BarKind.Memory64)
    return `lies in BAR${index}, which is the upper half of ${below.name}`;
  return index >= barRegistersOf(func) || knowsAllBars(func) ? `lies in BAR${index}, which does not exist` : null;
}

/** What keeps `length` bytes at `offset` out of the BAR. Null if nothing does, as far as can be told. */
export function whyOutsideBar(func: PciFunction, index: u32, offset: u64, length: u64): string | null {
  const bar = func.findBar(index);
  if (bar === null) return whyNoBar(func, index);
  // A BAR of unknown size is at most as large as its address is aligned.
  const room = bar.size !== 0 ? bar.size : bar.address & -bar.address;
  if (room === 0 || (offset <= room && length <= room - offset)) return null;
  const size = `${bar.size === 0 ? "at most " : ""}${sizeText(room)}`;
  return `takes 0x${hex(length)} bytes from offset 0x${hex(offset)}, but the size of ${bar.name} is ${size}`;
}
