// Whether a BAR answers. A read that nothing decodes gives all ones on hardware and 0 in QEMU, so it takes a known value.

import { Region } from "../drivers/region";
import { Bar, PciFunction } from "../pci/model/function";
import { PortType } from "../pci/registers/capabilities/express";
import { DEVICE_CONTROL, ERROR_REPORTING } from "../pci/registers/capabilities/express-device";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import { COMMAND, SERR_ENABLE } from "../pci/registers/header";
import { pauseDecode, resumeDecode } from "../pci/scan/bars";
import { hex } from "../util/hex";
import { Entry, openMessageTable } from "./message-table";
import { Trial } from "./trial";

/** Registers may act when they are read, so no more are tried than this. */
const SEARCHED_BYTES: u64 = 0x20;
const PLANTED: u32 = 0x5a3c;

export const NO_LANDMARK = "No BAR shows a value that tells it from a read that nothing answers";

export class Landmark {
  value: u32;

  constructor(
    public bar: Bar,
    private region: Region,
    private offset: u64,
  ) {
    this.value = region.read32(offset);
  }

  get address(): u64 {
    return this.region.address + this.offset;
  }

  get isSeen(): bool {
    return this.region.read32(this.offset) === this.value;
  }

  /** A port that nothing decodes reads all ones everywhere. */
  get isTelling(): bool {
    return this.value !== u32.MAX_VALUE && (this.value !== 0 || this.bar.isIo) && this.isSeen;
  }

  describe(condition: string): string {
    const offset = hex(this.address - this.bar.address);
    return `${this.bar.name} answers ${condition}: read 0x${hex(this.value, 8)} at offset 0x${offset}, expected no answer`;
  }
}

/** A read that is refused is an error, which firmware may have set up to stop the machine. */
export function muteErrors(func: PciFunction): void {
  if (func.portType === PortType.NotExpress) return;
  if ((COMMAND.read(func.config) & SERR_ENABLE) !== 0) COMMAND.modify(func.config, 0, SERR_ENABLE, 0);
  DEVICE_CONTROL.modify(func.config, func.findCapability(CapabilityId.Express), ERROR_REPORTING.mask, 0);
}

function search(bar: Bar, region: Region): Landmark | null {
  for (let offset: u64 = 0; offset + 4 <= min(region.size, SEARCHED_BYTES); offset += 4) {
    const landmark = new Landmark(bar, region, offset);
    if (landmark.isTelling) return landmark;
  }
  return null;
}

/** At most one for each BAR. It turns decode on. Only the MSI-X table is written to, since nothing else is known. */
export function findLandmarks(trial: Trial, func: PciFunction): Landmark[] {
  const landmarks: Landmark[] = [];
  muteErrors(func);
  const table = openMessageTable(trial, func);
  const device = trial.open(func);
  for (let i = 0; i < func.bars.length; i++) {
    const bar = func.bars[i];
    if (bar.isLegacy) continue;
    const isTable = table !== null && table.barIndex === bar.index;
    if (isTable) table!.write(0, Entry.Data, PLANTED);
    const found = search(bar, isTable ? table!.entries.slice(Entry.Data, 4) : device.mapBar(bar.index));
    if (found !== null) landmarks.push(found);
  }
  return landmarks;
}

/** Reads a memory BAR while it is switched off, which a PCI Express function logs as an unsupported request. */
export function provokeError(trial: Trial): void {
  const func = trial.func;
  for (let i = 0; i < func.bars.length && func.physical === null; i++) {
    if (func.bars[i].isIo) continue;
    const region = trial.open(func).mapBar(func.bars[i].index);
    if (region.size < 4) continue;
    const paused = pauseDecode(func);
    region.read32(0);
    resumeDecode(func, paused);
    return;
  }
}
