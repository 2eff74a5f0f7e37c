// Rules on each BAR by itself.

import { hex } from "../../util/hex";
import { sizeText } from "../../util/size";
import { Severity, Topic } from "../model/findings";
import { Bar, BarKind, PciFunction } from "../model/function";
import { hasHeader, Rule, Verdict } from "./rule";

export const BAR_TYPE_VALID = new Rule(
  "bar-type-valid",
  "A memory BAR is 32 or 64 bits wide, and a 64-bit one does not start in the last register",
  "PCI Local Bus: Base Addresses",
  hasHeader,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.BarType),
);

/** A virtual function's BARs are shares of its parent's, and are judged there. */
function ownsBars(func: PciFunction): bool {
  return func.physical === null && (func.bars.length > 0 || func.rom !== null || func.virtualBars.length > 0);
}

function judgeEach(
  func: PciFunction,
  verdict: Verdict,
  judge: (bar: Bar, owner: string, verdict: Verdict) => void,
): void {
  for (let i = 0; i < func.bars.length; i++) judge(func.bars[i], "", verdict);
  if (func.rom !== null) judge(func.rom!, "", verdict);
  for (let i = 0; i < func.virtualBars.length; i++) judge(func.virtualBars[i], "The virtual functions' ", verdict);
}

function checkMask(bar: Bar, owner: string, verdict: Verdict): void {
  if ((bar.mask & ~bar.ceiling) === 0 || bar.kind === BarKind.MemoryBelow1M) return;
  const message = `${owner}${bar.name} has a gap in its writable bits 0x${hex(bar.mask)}, so it counts as ${sizeText(bar.size)} here, and other systems may size or place it otherwise`;
  verdict.fail(Severity.Warning, "bar-size-mask", message);
}

export const BAR_SIZE_MASK = new Rule(
  "bar-size-mask",
  "The writable bits of a BAR form one run from its size upward",
  "PCI Local Bus: Base Addresses",
  ownsBars,
  (func: PciFunction, verdict: Verdict): void => judgeEach(func, verdict, checkMask),
);

function checkAlignment(bar: Bar, owner: string, verdict: Verdict): void {
  if (bar.size === 0 || (bar.address & (bar.size - 1)) === 0) return;
  const message = `${owner}${bar.name} at 0x${hex(bar.address)} is not aligned to its size of ${sizeText(bar.size)}, so the function and its driver may disagree on where it starts`;
  verdict.fail(Severity.Error, "bar-misaligned", message);
}

export const BAR_ALIGNED = new Rule(
  "bar-aligned",
  "A BAR's address is a multiple of its size",
  "PCI Local Bus: Base Addresses",
  ownsBars,
  (func: PciFunction, verdict: Verdict): void => judgeEach(func, verdict, checkAlignment),
);

export const BAR_ASSIGNED = new Rule(
  "bar-assigned",
  "Advice: every BAR has an address",
  "PCI Firmware: resource assignment",
  (func: PciFunction): bool => func.bars.length > 0,
  (func: PciFunction, verdict: Verdict): void => {
    for (let i = 0; i < func.bars.length; i++) {
      const bar = func.bars[i];
      // Without sizes, a dump does not tell where a virtual function's share lies, or whether a bridge's flag bits are a BAR.
      if (bar.isAssigned || (bar.size === 0 && (func.physical !== null || func.bridge !== null))) continue;
      const message = `${bar.name} has no address, so a driver cannot reach what lies behind it`;
      verdict.warn(Severity.Warning, "bar-unassigned", message);
    }
  },
);
