// Confines each function's DMA to its own buffers. Until `startIommu` has succeeded, the rest does nothing.

import { Dmar, readDmar } from "../../firmware/dmar";
import { claimVectors, startInterrupts } from "../../hw/interrupts";
import { hasLocalApic } from "../../hw/local-apic";
import { RemappingUnit } from "../../hw/remapping-unit";
import { hex } from "../../util/hex";
import { Range } from "../../util/range";
import { messageAddress } from "../interrupts/messages";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { Domain } from "./domain";
import { DmaFault, FaultQueue } from "./faults";
import { findUnit, isInScope } from "./requesters";
import { Translator } from "./translator";

/** A region larger than this is a fault in the table, and its page tables would fill the memory. */
const LARGEST_RESERVED: u64 = 1 << 31;

class Iommu {
  /** In the order of the table's units. */
  translators: Translator[] = [];
  faults: FaultQueue = new FaultQueue();

  constructor(public dmar: Dmar) {}

  translatorOf(func: PciFunction): Translator | null {
    const index = findUnit(this.dmar.units, func);
    return index < 0 ? null : this.translators[index];
  }

  /** Firmware's own drivers, as for a USB keyboard, go on using these. */
  openReservedMemory(func: PciFunction, translator: Translator): void {
    for (let i = 0; i < this.dmar.reserved.length; i++) {
      const range = this.dmar.reserved[i].range;
      if (range.isEmpty || range.last - range.first >= LARGEST_RESERVED || !reaches(translator, range)) continue;
      const domain: Domain | null = isInScope(func, this.dmar.reserved[i].scopes) ? translator.domainOf(func) : null;
      if (domain !== null) domain.reserve(range);
    }
  }
}

let iommu: Iommu | null = null;

function reaches(translator: Translator, range: Range): bool {
  return range.last >> u64(translator.unit.addressBits) === 0;
}

function refusal(unit: RemappingUnit, flaw: string): string {
  return `iommu: the unit at 0x${hex(unit.base)} ${flaw}`;
}

function startUnits(started: Iommu): string | null {
  startInterrupts();
  const vector: u32 = hasLocalApic() ? claimVectors(1, started.faults) : 0;
  for (let i = 0; i < started.translators.length; i++) {
    const unit = started.translators[i].unit;
    if (!unit.start(started.translators[i].rootTable)) return refusal(unit, "does not carry out its commands");
    started.faults.watch(unit, started.dmar.units[i].segment);
    if (vector !== 0) unit.announceFaults(messageAddress(), vector);
  }
  return null;
}

/** Turns translation on, for good. Returns why that cannot be done, or null. */
export function startIommu(machine: Machine): string | null {
  if (iommu !== null) return null;
  const started = new Iommu(readDmar());
  const units = started.dmar.units;
  if (units.length === 0) {
    return "iommu: this machine has no Intel IOMMU in an ACPI DMAR table; give QEMU -machine q35 -device intel-iommu";
  }
  for (let i = 0; i < units.length; i++) {
    const unit = new RemappingUnit(units[i].base);
    if (unit.flaw !== null) return refusal(unit, unit.flaw!);
    started.translators.push(new Translator(unit));
  }
  for (let i = 0; i < machine.functions.length; i++) {
    const translator = started.translatorOf(machine.functions[i]);
    if (translator !== null) started.openReservedMemory(machine.functions[i], translator);
  }
  const failure = startUnits(started);
  if (failure === null) iommu = started;
  return failure;
}

export function isIommuStarted(): bool {
  return iommu !== null;
}

export function isBehindUnit(func: PciFunction): bool {
  return iommu !== null && iommu!.translatorOf(func) !== null;
}

/** Lets the function read and write these pages. Returns why it cannot, or null. */
export function grantDma(func: PciFunction, range: Range): string | null {
  const translator = iommu !== null ? iommu!.translatorOf(func) : null;
  if (translator === null) return null;
  if (!reaches(translator, range)) return `the IOMMU translates only ${translator.unit.addressBits} address bits`;
  const domain = translator.domainOf(func);
  if (domain === null) return "the IOMMU has no domain left";
  iommu!.openReservedMemory(func, translator);
  domain.grant(func.address, range);
  return translator.unit.publish() ? null : "the IOMMU has stopped answering";
}

/** Takes all its buffers from the function. */
export function revokeDma(func: PciFunction): void {
  const translator = iommu !== null ? iommu!.translatorOf(func) : null;
  if (translator === null) return;
  translator.revoke(func);
  iommu!.faults.stopped.add(func.address);
}

/** The faults since the last call, of which there are never many. They also become findings of `machine`. */
export function collectDmaFaults(machine: Machine): DmaFault[] {
  return iommu !== null ? iommu!.faults.collect(machine) : [];
}
