// Active rules on the registers of MSI and MSI-X.

import { PciFunction } from "../../pci/model/function";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import { MSI_CONTROL, MSI_MASKABLE, MSI_VECTORS_CAPABLE } from "../../pci/registers/capabilities/msi";
import { quieten } from "../marks";
import { ENTRY_MASKED, Entry, MessageTable, openMessageTable } from "../message-table";
import { evidence } from "../probe";
import { declared, probeRows, Row } from "../rows";
import { ActiveRule, Trial } from "../trial";

export const NO_TABLE = "Its MSI-X table lies in no BAR that has an address";

const DWORDS: Entry[] = [Entry.Address, Entry.UpperAddress, Entry.Data, Entry.Control];
const DWORD_NAMES: string[] = ["address", "upperAddress", "data", "masked"];
/** The low bits of an address, and the reserved ones of Vector Control, may be writable or not. */
const DUE_BITS: u32[] = [0xfffffffc, u32.MAX_VALUE, u32.MAX_VALUE, ENTRY_MASKED];

function hasMsi(func: PciFunction): bool {
  return func.findCapability(CapabilityId.Msi) !== 0;
}

export function hasMsiX(func: PciFunction): bool {
  return func.findCapability(CapabilityId.MsiX) !== 0;
}

function msiControlOf(func: PciFunction): u64 {
  return MSI_CONTROL.read(func.config, func.findCapability(CapabilityId.Msi));
}

function vectorBits(func: PciFunction): u64 {
  return (u64(1) << min<u64>(MSI_VECTORS_CAPABLE.value(msiControlOf(func)), 32)) - 1;
}

const MSI_CONTROL_BITS: Row[] = [declared("msi.control", "enabled vectorsCapable address64 maskable reserved11")];
const MSI_MESSAGE: Row[] = [declared("msi.address"), declared("msi.data")];
const MSI_MASKS: Row[] = [declared("msi.mask").only(vectorBits), declared("msi.pending")];
const MSIX_BITS: Row[] = [declared("msix.control"), declared("msix.table"), declared("msix.pba")];

function probeQuietly(trial: Trial, rows: Row[]): void {
  quieten(trial);
  probeRows(trial, rows);
}

/** All are written before any is read, and no two alike, so that entries which share their storage are found. */
function checkPattern(trial: Trial, table: MessageTable, pattern: u32): void {
  const entries: u32[] = table.size > 1 ? [0, table.size - 1] : [0];
  const written: u32[] = [];
  for (let i = 0; i < 4 * entries.length; i++) {
    const kept = i % 4 === 3 ? table.read(entries[i / 4], Entry.Control) & ~ENTRY_MASKED : 0;
    written.push(kept | ((pattern ^ u32(i << 4) ^ u32(i / 4)) & DUE_BITS[i % 4]));
    table.write(entries[i / 4], DWORDS[i % 4], written[i]);
  }
  for (let i = 0; i < written.length; i++) {
    const read = table.read(entries[i / 4], DWORDS[i % 4]) & DUE_BITS[i % 4];
    const due = written[i] & DUE_BITS[i % 4];
    if (read !== due) trial.fail(`msix.table[${entries[i / 4]}].${DWORD_NAMES[i % 4]}: ${evidence(due, read, due, 8)}`);
  }
}

function checkTable(trial: Trial): void {
  quieten(trial);
  const table = openMessageTable(trial, trial.func);
  if (table === null) trial.skip(NO_TABLE);
  else checkPattern(trial, table, u32.MAX_VALUE);
  if (table !== null && !trial.hasFailed) checkPattern(trial, table, 0);
}

export const MESSAGE_RULES: ActiveRule[] = [
  new ActiveRule(
    "msi-control-bits",
    "Enable is writable, and the capability bits and reserved bits are not",
    "PCIe 7.7.1.2",
    "a driver cannot enable MSI, or changes the capability's layout by doing so",
    hasMsi,
  ).doing([(trial: Trial): void => probeQuietly(trial, MSI_CONTROL_BITS)]),
  new ActiveRule(
    "msi-address-data",
    "The address keeps all but bits 1:0, which stay 0, and the data keeps 16 bits",
    "PCIe 7.7.1.3 to 7.7.1.5",
    "the function sends another message than the OS has chosen",
    hasMsi,
  ).doing([(trial: Trial): void => probeQuietly(trial, MSI_MESSAGE)]),
  new ActiveRule(
    "msi-mask-pending",
    "With per-vector masking, each vector's mask is writable and the pending bits are not",
    "PCIe 7.7.1.7, 7.7.1.8",
    "an OS cannot hold a vector back while it moves it",
    (func: PciFunction): bool => hasMsi(func) && MSI_MASKABLE.isSet(msiControlOf(func)),
  ).doing([(trial: Trial): void => probeQuietly(trial, MSI_MASKS)]),
  new ActiveRule(
    "msix-control-bits",
    "Enable and Function Mask are writable, and nothing else in the capability is",
    "PCIe 7.7.2.2 to 7.7.2.4",
    "a driver cannot enable MSI-X, or loses its table by doing so",
    hasMsiX,
  ).doing([(trial: Trial): void => probeQuietly(trial, MSIX_BITS)]),
  new ActiveRule(
    "msix-table-writable",
    "The first and the last entry keep their address, data and mask",
    "PCIe 7.7.2.5 to 7.7.2.8",
    "an OS cannot program the vector, or read back what it has programmed",
    hasMsiX,
  ).doing([checkTable]),
];
