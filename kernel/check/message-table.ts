import { Region } from "../drivers/region";
import { SavedMessageTable } from "../pci/control/message-table";
import { ENTRY_SIZE, msiXTableOf, tableSizeOf } from "../pci/interrupts/messages";
import { PciFunction } from "../pci/model/function";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import {
  MSIX_CONTROL,
  MSIX_ENABLED,
  MSIX_MASKED,
  MSIX_TABLE,
  MSIX_TABLE_BAR,
  MSIX_TABLE_OFFSET,
} from "../pci/registers/capabilities/msi";
import { Trial } from "./trial";

/** The dwords of an entry. */
export enum Entry {
  Address = 0,
  UpperAddress = 4,
  Data = 8,
  Control = 12,
}

export const ENTRY_MASKED: u32 = 1;

/** An MSI-X table that a rule may write to. It is saved here too, since its BAR may not have decoded before. */
export class MessageTable {
  private saved: SavedMessageTable;

  constructor(
    private func: PciFunction,
    public barIndex: u32,
    public entries: Region,
  ) {
    this.saved = new SavedMessageTable(func);
  }

  get size(): u32 {
    return u32(this.entries.size / ENTRY_SIZE);
  }

  /** Some functions let their table be used only while MSI-X is on. With all vectors masked, it sends nothing. */
  enable(): void {
    const both = MSIX_ENABLED.mask | MSIX_MASKED.mask;
    MSIX_CONTROL.modify(this.func.config, this.func.findCapability(CapabilityId.MsiX), both, both);
  }

  read(index: u32, dword: Entry): u32 {
    return this.entries.read32(index * ENTRY_SIZE + dword);
  }

  write(index: u32, dword: Entry, value: u32): void {
    this.entries.write32(index * ENTRY_SIZE + dword, value);
  }

  mask(index: u32, isMasked: bool): void {
    this.write(index, Entry.Control, (this.read(index, Entry.Control) & ~ENTRY_MASKED) | u32(isMasked));
  }

  restore(): void {
    this.saved.restore();
  }
}

/** Null if the function has no table that can be reached. A trial has one at most. */
export function openMessageTable(trial: Trial, func: PciFunction): MessageTable | null {
  if (msiXTableOf(func) === 0) return null;
  const place = MSIX_TABLE.read(func.config, func.findCapability(CapabilityId.MsiX));
  const index = MSIX_TABLE_BAR.raw(place);
  const bar = trial.open(func).mapBar(index);
  if (bar.size === 0) return null;
  if (trial.table !== null) trial.table!.restore();
  const table = new MessageTable(
    func,
    index,
    bar.slice(MSIX_TABLE_OFFSET.value(place), tableSizeOf(func) * ENTRY_SIZE),
  );
  table.enable();
  trial.table = table;
  return table;
}
