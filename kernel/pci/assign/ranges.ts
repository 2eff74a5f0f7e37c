// Which addresses scan=assign may give out.

import { fixedPorts } from "../../firmware/acpi";
import { MemoryRegion } from "../../firmware/boot/description";
import { bootDescription } from "../../firmware/boot/loader";
import { RootRanges } from "../../firmware/namespace";
import { highestPhysicalAddress } from "../../hw/cpu";
import { hex } from "../../util/hex";
import { Range, without } from "../../util/range";
import { ecamRegions } from "../config/access";
import { isReplay } from "../config/capture";
import { RootBus } from "../model/machine";
import { readRootRanges, writingNamespace } from "../scan/acpi";
import { Fixtures } from "./fixed";
import { AssignOptions } from "./options";

export enum Space {
  Io,
  Low,
  High,
}

/** How far a plan may go for addresses. Each step is taken only if the one before leaves something out. */
export enum Reach {
  /** The roots' windows or the given range, without anything that the memory map lists. */
  Unlisted,
  /** Also the large parts of those that it lists as reserved. */
  Reserved,
  /** Also what it leaves free outside the windows. */
  PastRam,
}

const FOUR_GIB: u64 = 0x100000000;
/** In the order of Space. Below port 0x1000 lie the ISA devices; from 0xfec00000 on, the APICs and the firmware. */
const BOUNDS: Range[] = [
  new Range(0x1000, 0xffff),
  new Range(0x100000, 0xfebfffff),
  new Range(FOUR_GIB, u64.MAX_VALUE),
];
/** A dump has no memory map. */
const ASSUMED_RAM_END: u64 = 0x80000000;
/** Chipsets hide memory for SMM and graphics just above the RAM that they report. */
const RAM_END_GRANULE: u64 = 0x10000000;

/** A smaller reserved entry is a chipset's own registers. Linux draws the same line. */
const SMALLEST_RESERVED_WINDOW: u64 = 256 << 10;

/**
 * UEFI firmware lists the windows that its runtime services use, and boot loaders pass that on as "reserved". Above
 * 4 GiB a reserved part of a window is rather AMD's HyperTransport hole.
 */
function mayBeWindow(region: MemoryRegion, offered: Range[]): bool {
  if (region.isRam || region.range.size < SMALLEST_RESERVED_WINDOW) return false;
  for (let i = 0; i < offered.length; i++) if (region.range.contains(offered[i].first, offered[i].last)) return true;
  return region.range.first < FOUR_GIB;
}

function rangeText(range: Range): string {
  return `0x${hex(range.first)}-0x${hex(range.last)}`;
}

export class AddressRanges {
  fixtures: Fixtures = new Fixtures();
  private map: MemoryRegion[] = bootDescription().memoryMap;
  private takenPorts: Range[] = fixedPorts();
  private takenMemory: Range[] = [];

  constructor(private options: AssignOptions) {
    for (let i = 0; i < ecamRegions.length; i++) this.takenMemory.push(ecamRegions[i].range());
    this.takenMemory.push(new Range(highestPhysicalAddress() + 1, u64.MAX_VALUE));
    const acpi = writingNamespace();
    const reserved = acpi !== null ? acpi.reservedRanges() : new RootRanges();
    this.takenPorts = this.takenPorts.concat(reserved.io);
    this.takenMemory = this.takenMemory.concat(reserved.memory);
  }

  /** Why the given ranges cannot be used, or null. */
  refusal(): string | null {
    if (this.map.length === 0 && !isReplay()) return "scan=assign: the boot loader gave no memory map to keep clear of";
    for (let space = Space.Io; space <= Space.High; space++) {
      const given = this.given(space);
      if (given === null) continue;
      const option = `${space === Space.Io ? "io" : space === Space.Low ? "mem32" : "mem64"}=${rangeText(given)}`;
      for (let i = 0; space !== Space.Io && i < this.map.length; i++) {
        const region = this.map[i];
        if (region.isRam && region.range.overlaps(given.first, given.last))
          return `${option}: overlaps RAM at ${rangeText(region.range)}`;
      }
      if (given.first > highestPhysicalAddress())
        return `${option}: the CPU's addresses end at 0x${hex(highestPhysicalAddress())}`;
    }
    return null;
  }

  given(space: Space): Range | null {
    return space === Space.Io ? this.options.io : space === Space.Low ? this.options.mem32 : this.options.mem64;
  }

  /** The given range, else the windows of these roots' _CRS. A given range is never widened. */
  usable(space: Space, roots: RootBus[], reach: Reach): Range[] {
    const given = this.given(space);
    const isIo = space === Space.Io;
    const windows: Range[] = given !== null ? [given] : this.windowsOf(space, roots);
    let offered = this.clearOfMap(space, windows, reach !== Reach.Unlisted);
    if (given === null && reach === Reach.PastRam) {
      offered = offered.concat(this.clearOfMap(space, [this.pastRam(space, windows)], false));
    }
    const taken = this.fixtures.ranges(isIo).concat(isIo ? this.takenPorts : this.takenMemory);
    const usable = without(offered, taken, BOUNDS[space]);
    // The addresses right below the APICs are the likeliest to be decoded, so they are used first.
    return space === Space.Low ? usable.reverse() : usable;
  }

  private clearOfMap(space: Space, offered: Range[], takesReserved: bool): Range[] {
    const listed: Range[] = [];
    for (let i = 0; space !== Space.Io && i < this.map.length; i++) {
      if (!takesReserved || !mayBeWindow(this.map[i], offered)) listed.push(this.map[i].range);
    }
    return without(offered, listed, BOUNDS[space]);
  }

  private windowsOf(space: Space, roots: RootBus[]): Range[] {
    readRootRanges(roots);
    let ranges: Range[] = [];
    for (let i = 0; i < roots.length; i++) {
      const windows = roots[i].ranges;
      if (windows !== null) ranges = ranges.concat(space === Space.Io ? windows.io : windows.memory);
    }
    return without(ranges, [], BOUNDS[space]);
  }

  /** Between RAM and the lowest high window there may be room for hot-plugged memory, which no map shows. */
  private pastRam(space: Space, windows: Range[]): Range {
    if (space === Space.Io) return BOUNDS[space];
    if (space === Space.High && windows.length > 0) return new Range(windows[0].first, u64.MAX_VALUE);
    let end: u64 = this.map.length === 0 ? ASSUMED_RAM_END : 0;
    for (let i = 0; i < this.map.length; i++) {
      const region = this.map[i];
      if (region.isRam && (space === Space.High || region.range.first < FOUR_GIB))
        end = max(end, region.range.last + 1);
    }
    return new Range((end + RAM_END_GRANULE - 1) & -RAM_END_GRANULE, u64.MAX_VALUE);
  }
}
