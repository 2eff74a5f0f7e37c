// What scan=assign must leave where it is, since firmware's tables, SMM or the chipset count on its address.

import { fixedPorts } from "../../firmware/acpi";
import { Range } from "../../util/range";
import { Bar, HOST_BRIDGE, PciFunction, WindowKind } from "../model/function";
import { Trait } from "../model/quirks";
import { Allocation, readAllocations } from "../registers/capabilities/enhanced-allocation";
import { CapabilityId } from "../registers/capabilities/ids";
import { COMMAND, DECODE, HeaderType } from "../registers/header";
import { isBelow, isBlank, suits, windowKindOf } from "../scan/bridge";

/** Old chipsets' own bridges are older than class codes. */
const NO_CLASS: u32 = 0x0000;
const INTERRUPT_CONTROLLER: u32 = 0x0800;
const HPET: u32 = 0x080203;
/** Where a PC has its I/O APICs, HPET, TPM and local APICs. */
export const PLATFORM_DEVICES = new Range(0xfec00000, 0xfeefffff);

/** Addresses that stay with a function: a BAR, a window, or an entry of Enhanced Allocation. */
class Fixture {
  constructor(
    public func: PciFunction,
    public isIo: bool,
    public range: Range,
  ) {}
}

/** To be asked before decode goes off. */
export function servesPlatform(func: PciFunction): bool {
  const isOfThatClass = func.kind === INTERRUPT_CONTROLLER || func.kind === NO_CLASS || func.classCode === HPET;
  return isOfThatClass && (COMMAND.read(func.config) & DECODE) !== 0;
}

export class Fixtures {
  private all: Fixture[] = [];
  private powerPorts: Range[] = fixedPorts();

  /** Marks the function's BARs that must stay, once they are sized, and the windows that lead to them. */
  add(func: PciFunction, isPlatform: bool): void {
    const base = func.findCapability(CapabilityId.EnhancedAllocation);
    if (base !== 0)
      this.addAllocations(func, readAllocations(func.config, base, func.headerType === HeaderType.Bridge));
    for (let i = 0; i < func.bars.length; i++) {
      const bar = func.bars[i];
      if (func.kind === HOST_BRIDGE || (bar.address !== 0 && (isPlatform || this.mustStay(func, bar))))
        bar.isFixed = true;
      if (bar.isFixed && bar.address !== 0) this.keep(func, windowKindOf(bar), new Range(bar.address, bar.last));
    }
  }

  /** The ranges in one space: all, or those behind a bridge. */
  ranges(isIo: bool, behind: PciFunction | null = null): Range[] {
    const ranges: Range[] = [];
    for (let i = 0; i < this.all.length; i++) {
      const fixture = this.all[i];
      if (fixture.isIo === isIo && (behind === null || isBelow(fixture.func, behind))) ranges.push(fixture.range);
    }
    return ranges;
  }

  private addAllocations(func: PciFunction, allocations: Allocation[]): void {
    for (let i = 0; i < allocations.length; i++) {
      const allocation = allocations[i];
      const bar = func.findBar(allocation.equivalent);
      if (bar !== null) bar.isFixed = true;
      // It is kept in whichever memory window holds it.
      this.keep(func, allocation.isIo ? WindowKind.Io : WindowKind.Prefetchable, allocation.range);
    }
  }

  private mustStay(func: PciFunction, bar: Bar): bool {
    const quirk = func.quirk;
    // The BARs of the functions behind a VMD lie inside its own.
    if (bar.isLegacy || quirk.trait === Trait.HostsDomain) return true;
    if (quirk.trait === Trait.FixedBars && ((quirk.detail >> bar.index) & 1) !== 0) return true;
    if (func.parent !== null) return false;
    if (!bar.isIo) return PLATFORM_DEVICES.contains(bar.address, bar.last);
    for (let i = 0; i < this.powerPorts.length; i++)
      if (this.powerPorts[i].overlaps(bar.address, bar.last)) return true;
    return false;
  }

  /** Up to the first bridge that has no window around it: from there on, the chipset has a way of its own. */
  private keep(func: PciFunction, kind: WindowKind, range: Range): void {
    this.all.push(new Fixture(func, kind === WindowKind.Io, range));
    const parent = func.parent;
    if (parent === null || parent.headerType !== HeaderType.Bridge) return;
    const windows = parent.bridge!.windows;
    for (let i = 0; i < windows.length; i++) {
      const window = windows[i];
      if (window.isFixed || isBlank(window) || !suits(window, kind) || !window.range.contains(range.first, range.last))
        continue;
      window.isFixed = true;
      this.keep(parent, window.kind, window.range);
    }
  }
}
