// A later scan takes the sizes of BARs from an earlier one. Sizing turns decode off, which a device in use may not bear.

import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { twinOf } from "../model/updates";
import { ExtendedId } from "../registers/capabilities/ids";
import { holdsAddress } from "./sizing";

function isAsBefore(func: PciFunction, known: PciFunction): bool {
  if (known.faults !== null || func.findExtendedCapability(ExtendedId.ResizableBar) !== 0) return false;
  for (let i = 0; i < known.bars.length; i++) if (!holdsAddress(func.config, known.bars[i])) return false;
  return known.rom === null || holdsAddress(func.config, known.rom!);
}

/** Returns the functions that still need sizing: those that are new, or whose BARs have moved or may change size. */
export function takeOverSizes(functions: PciFunction[], known: Machine): PciFunction[] {
  const others: PciFunction[] = [];
  for (let i = 0; i < functions.length; i++) {
    const func = functions[i];
    const twin = twinOf(func, known);
    if (twin === null || !isAsBefore(func, twin)) {
      others.push(func);
      continue;
    }
    func.bars = twin.bars;
    func.rom = twin.rom;
    func.constantRegisters = twin.constantRegisters;
  }
  return others;
}
