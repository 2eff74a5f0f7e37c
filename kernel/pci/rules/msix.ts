import { ENTRY_SIZE, tableSizeOf } from "../interrupts/messages";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  MSIX_PENDING,
  MSIX_PENDING_BAR,
  MSIX_PENDING_OFFSET,
  MSIX_TABLE,
  MSIX_TABLE_BAR,
  MSIX_TABLE_OFFSET,
} from "../registers/capabilities/msi";
import { whyOutsideBar } from "./regions";
import { Rule, Verdict } from "./rule";

function isCaptured(func: PciFunction): bool {
  const base = func.findCapability(CapabilityId.MsiX);
  return base !== 0 && func.config.has(base + MSIX_PENDING.offset, 4);
}

function fail(verdict: Verdict, part: string, fault: string): void {
  verdict.fail(Severity.Error, "msix-layout", `The MSI-X ${part} ${fault}, so MSI-X cannot work`);
}

function checkPlace(func: PciFunction, verdict: Verdict, part: string, index: u32, offset: u64, length: u64): void {
  const bar = func.findBar(index);
  const fault =
    bar !== null && bar.isIo ? `lies in ${bar.name}, which is for I/O` : whyOutsideBar(func, index, offset, length);
  if (fault !== null) fail(verdict, part, fault);
}

function checkLayout(func: PciFunction, verdict: Verdict): void {
  const base = func.findCapability(CapabilityId.MsiX);
  const table = MSIX_TABLE.read(func.config, base);
  const tableOffset = MSIX_TABLE_OFFSET.value(table);
  const tableLength = tableSizeOf(func) * ENTRY_SIZE;
  const pending = MSIX_PENDING.read(func.config, base);
  const pendingOffset = MSIX_PENDING_OFFSET.value(pending);
  // One bit for each vector, in whole quadwords.
  const pendingLength = ((tableSizeOf(func) + 63) / 64) * 8;
  checkPlace(func, verdict, "table", MSIX_TABLE_BAR.raw(table), tableOffset, tableLength);
  checkPlace(func, verdict, "PBA", MSIX_PENDING_BAR.raw(pending), pendingOffset, pendingLength);
  const overlap = tableOffset < pendingOffset + pendingLength && pendingOffset < tableOffset + tableLength;
  if (overlap && MSIX_TABLE_BAR.raw(table) === MSIX_PENDING_BAR.raw(pending))
    fail(verdict, "table", "overlaps the PBA");
}

export const MSIX_LAYOUT = new Rule(
  "msix-layout",
  "The MSI-X table and PBA each fit in a memory BAR, and do not overlap",
  "PCI Local Bus: MSI-X Capability and Table Structures",
  isCaptured,
  checkLayout,
);
