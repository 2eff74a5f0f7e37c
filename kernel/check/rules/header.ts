// Active rules on the header and the capability lists.

import { STANDARD_SIZE } from "../../pci/config/access";
import { Bar, PciFunction } from "../../pci/model/function";
import { EXTENDED_LINK, STANDARD_LINK, typeOf } from "../../pci/registers/capabilities/catalog";
import { PortType } from "../../pci/registers/capabilities/express";
import { CapabilityId } from "../../pci/registers/capabilities/ids";
import { VENDOR_LENGTH } from "../../pci/registers/capabilities/vendor";
import { BIST, BIST_CAPABLE, HEADER_SIZE, HeaderType, IO_SPACE, MEMORY_SPACE } from "../../pci/registers/header";
import { endOf } from "../../pci/rules/extent";
import { anyFunction } from "../../pci/rules/rule";
import { hasExpressPrimary, isExpressPort, isVirtual } from "../../pci/rules/traits";
import { spacesOf } from "../../pci/scan/bars";
import { hex } from "../../util/hex";
import { evidence, probe } from "../probe";
import { declared, place, zero } from "../rows";
import { ActiveRule, Trial } from "../trial";

const IDE_CONTROLLER: u32 = 0x0101;
const BRIDGES: u32 = 0x06;
const EXPRESS_LENGTH: u32 = 0x3c;
const FIXED_LENGTHS: u32[] = [CapabilityId.PowerManagement, CapabilityId.Msi, CapabilityId.MsiX];

export function hasPin(func: PciFunction): bool {
  return func.interruptPin !== 0;
}

/** An integrated endpoint may have nobody to report to, and a virtual function leaves it to its parent. */
export function reportsErrors(func: PciFunction): bool {
  return hasExpressPrimary(func) && func.portType !== PortType.Integrated && !isVirtual(func);
}

/** A bridge always has a memory window. */
function dueDecodeBits(func: PciFunction): u64 {
  if (isVirtual(func)) return 0;
  const hasOnlyLegacyPorts = func.bars.every((bar: Bar): bool => !bar.isIo || bar.isLegacy);
  return (spacesOf(func, false) & ~(hasOnlyLegacyPorts ? IO_SPACE : 0)) | (func.bridge !== null ? MEMORY_SPACE : 0);
}

function probeListEntries(trial: Trial): void {
  const func = trial.func;
  let hasExtended = false;
  for (let i = 0; i < func.capabilities.length; i++) {
    const capability = func.capabilities[i];
    const key = typeOf(capability.id, capability.extended).key;
    const name = `${key.length > 0 ? key : `capability@${hex(capability.offset)}`}.list`;
    probe(trial, place(func, name, capability.extended ? EXTENDED_LINK : STANDARD_LINK, capability.offset));
    if (capability.extended) hasExtended = true;
  }
  if (!hasExtended && func.portType !== PortType.NotExpress && func.config.has(STANDARD_SIZE, 4))
    probe(trial, place(func, "capability@100.list", EXTENDED_LINK, STANDARD_SIZE));
}

/** A capability whose length is not known for sure reaches to the next one. */
function isClaimed(func: PciFunction, offset: u32): bool {
  let owner = -1;
  for (let i = 0; i < func.capabilities.length; i++) {
    const start = func.capabilities[i].offset;
    if (start <= offset && (owner < 0 || start > func.capabilities[owner].offset)) owner = i;
  }
  if (owner < 0) return func.headerType === HeaderType.CardBus;
  const capability = func.capabilities[owner];
  if (capability.id === CapabilityId.Express) return offset < capability.offset + EXPRESS_LENGTH;
  if (capability.id === CapabilityId.VendorSpecific)
    return offset < capability.offset + max<u32>(u32(VENDOR_LENGTH.read(func.config, capability.offset)), 4);
  return !FIXED_LENGTHS.includes(capability.id) || offset < endOf(func, capability);
}

/** From the top down, where a vendor's register is least likely, and only until the first dword that keeps a write. */
function probeUnclaimed(trial: Trial): void {
  const func = trial.func;
  const config = func.config;
  if (trial.bench.isPhysical) trial.skip("On real hardware, a vendor's registers may lie there");
  else if (func.kind >> 8 === BRIDGES && func.bridge === null)
    trial.skip("A chipset keeps the machine's settings there");
  for (let offset = min(config.length, STANDARD_SIZE) - 4; offset >= HEADER_SIZE && !trial.isOver; offset -= 4) {
    if (isClaimed(func, offset)) continue;
    const before = config.read32(offset);
    config.write32(offset, ~before);
    const after = config.read32(offset);
    if (after === before) continue;
    config.write32(offset, before);
    trial.warn(
      `Offset 0x${hex(offset)} lies in no structure but keeps a write: ${evidence(~before, after, before, 8)}`,
    );
    return;
  }
}

export const HEADER_RULES: ActiveRule[] = [
  new ActiveRule(
    "header-read-only",
    "IDs, class, revision, header type, capability pointer, pin, Min_Gnt and Max_Lat ignore writes",
    "PCIe 7.5.1.1, 7.5.1.2.5",
    "a stray write changes what the function seems to be",
    anyFunction,
  ).probing([
    declared("id"),
    declared("class.revision"),
    // An IDE controller switches its modes in the programming interface.
    declared("class.classCode").only((func: PciFunction): u64 => (func.kind === IDE_CONTROLLER ? 0xffff0000 : -1)),
    declared("header"),
    declared("capabilities"),
    declared("interrupt.pin"),
    declared("arbitration"),
  ]),
  new ActiveRule(
    "command-reserved",
    "Command bits 15:11 stay 0",
    "PCIe 7.4, 7.5.1.1.3",
    "a driver takes the function to have a feature that is not defined",
    anyFunction,
  ).probing([declared("command.reserved11")]),
  new ActiveRule(
    "command-decode-writable",
    "The I/O and memory enables can be set and cleared, if a BAR of that kind exists",
    "PCIe 7.5.1.1.3",
    "a driver cannot switch its BARs on, or off while it moves them",
    (func: PciFunction): bool => dueDecodeBits(func) !== 0,
  ).probing([declared("command", "ioSpace memorySpace").only(dueDecodeBits)]),
  new ActiveRule(
    "interrupt-line-writable",
    "With a pin, Interrupt Line keeps any byte",
    "PCIe 7.5.1.1.12",
    "firmware cannot tell a driver which interrupt is its own",
    hasPin,
  ).probing([declared("interrupt.line")]),
  new ActiveRule(
    "bist-absent-zero",
    "Without the capable bit, the BIST register stays 0",
    "PCIe 7.5.1.1.10",
    "a driver may wait for a self test that never ends",
    (func: PciFunction): bool => !BIST_CAPABLE.isSet(BIST.read(func.config)),
  ).probing([zero("bist")]),
  new ActiveRule(
    "pcie-legacy-bits-zero",
    "Command bits 3, 4, 5, 7 and 9, and on ports Bridge Control bits 5 and 11:7, stay 0",
    "PCIe 7.5.1.1.3, 7.5.1.3.13",
    "a driver believes that it has turned on a feature of the parallel bus",
    hasExpressPrimary,
  ).probing([
    zero("command", "specialCycles stepping fastBackToBack"),
    zero("command", "writeAndInvalidate vgaPaletteSnoop").where(
      (func: PciFunction): bool => func.portType !== PortType.ExpressToPci,
    ),
    zero("bridgeControl", "masterAbortMode fastBackToBack primaryDiscardTimeout").where(isExpressPort),
    zero("bridgeControl", "secondaryDiscardTimeout discardTimerStatus discardTimerSerr").where(isExpressPort),
  ]),
  new ActiveRule(
    "pcie-latency-zero",
    "The latency timer of each PCI Express side stays 0",
    "PCIe 7.5.1.1.8, 7.5.1.3.5",
    "a driver tunes a timer that a link does not have",
    hasExpressPrimary,
  ).probing([zero("timing.latencyTimer"), zero("secondaryTiming").where(isExpressPort)]),
  new ActiveRule(
    "pcie-command-error-bits",
    "Parity Error Response and SERR Enable are writable, except in integrated endpoints and VFs",
    "PCIe 7.5.1.1.3",
    "a driver cannot have poisoned data logged, or errors reported",
    reportsErrors,
  ).probing([declared("command", "parityResponse serr")]),
  new ActiveRule(
    "cap-header-read-only",
    "Each capability's ID, version and next pointer ignore writes, as do an empty header at 0x100 and a serial number",
    "PCIe 7.5.2.1, 7.6.1",
    "a stray write changes which capabilities the function seems to have",
    (func: PciFunction): bool => func.capabilities.length > 0,
  )
    .probing([declared("dsn.serialNumber")])
    .doing([probeListEntries]),
  new ActiveRule(
    "unclaimed-space-zero",
    "Advice: bytes outside all structures keep no writes. It is never tried on real hardware",
    "PCIe 7.3.3",
    "a driver that probes for a register may find one that is not there",
    anyFunction,
  ).doing([probeUnclaimed]),
];
