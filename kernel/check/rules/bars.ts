// Active rules on BARs and expansion ROMs.

import { Bar, BarKind, HOST_BRIDGE, PciFunction } from "../../pci/model/function";
import { Trait } from "../../pci/model/quirks";
import { RO, RO_STATE, RW } from "../../pci/registers/attributes";
import { flag, hexadecimal } from "../../pci/registers/field";
import { COMMAND, IO_SPACE, MEMORY_SPACE } from "../../pci/registers/header";
import { Register } from "../../pci/registers/register";
import { isVirtual } from "../../pci/rules/traits";
import { barRegistersOf, pauseDecode } from "../../pci/scan/bars";
import { FIRST_BAR } from "../../pci/scan/sizing";
import { findLandmarks, NO_LANDMARK } from "../landmark";
import { DWORD } from "../marks";
import { Demand, evidence, probe } from "../probe";
import { place } from "../rows";
import { ActiveRule, Trial } from "../trial";

const IO_TYPE = new Register("bar", 0, 32, RO, [hexadecimal("type", 0, 1)]);
const MEMORY_TYPE = new Register("bar", 0, 32, RO, [hexadecimal("type", 0, 3)]);
/** Bits 7:1 may tell how the validation of the ROM is going. */
const ROM = new Register("rom", 0, 32, RO_STATE, [flag("enabled", 0).is(RW), hexadecimal("reserved1", 1, 10)]);
const ROM_ADDRESS: u64 = 0xfffff800;

/** A host bridge decodes all the while, and some chips' registers only look like BARs. */
function mayMoveBars(func: PciFunction): bool {
  return (
    barRegistersOf(func) > 0 && func.kind !== HOST_BRIDGE && func.quirk.trait !== Trait.FixedBars && !isVirtual(func)
  );
}

export function movableBarsOf(func: PciFunction): Bar[] {
  return mayMoveBars(func) ? func.bars.filter((bar: Bar): bool => bar.mask !== 0 && !bar.isLegacy) : [];
}

function probeTypes(trial: Trial): void {
  const func = trial.func;
  pauseDecode(func);
  for (let index: u32 = 0; index < barRegistersOf(func); index++) {
    const bar = func.findBar(index);
    const offset = FIRST_BAR + 4 * index;
    if (bar === null) probe(trial, place(func, `The unused BAR${index}`, DWORD, offset), Demand.Zero);
    else if (bar.mask !== 0 && !bar.isLegacy)
      probe(trial, place(func, bar.name, bar.isIo ? IO_TYPE : MEMORY_TYPE, offset));
    if (bar !== null && bar.kind === BarKind.Memory64) index++;
  }
}

function checkDecode(trial: Trial): void {
  const config = trial.func.config;
  const landmarks = findLandmarks(trial, trial.func);
  if (landmarks.length === 0) trial.skip(NO_LANDMARK);
  const command = u32(COMMAND.read(config));
  // One enable at a time, so that neither can stand in for the other.
  for (let space = IO_SPACE; space <= MEMORY_SPACE; space++) {
    const condition = `with command.${space === IO_SPACE ? "ioSpace" : "memorySpace"} written as 0`;
    for (let i = 0; i < landmarks.length; i++) {
      if (landmarks[i].bar.isIo !== (space === IO_SPACE)) continue;
      COMMAND.write(config, 0, command & ~space);
      if (landmarks[i].isSeen) trial.fail(landmarks[i].describe(condition));
    }
  }
}

function checkRom(trial: Trial): void {
  const rom = trial.func.rom!;
  pauseDecode(trial.func);
  probe(trial, place(trial.func, rom.name, ROM, rom.offset));
  const due = ROM_ADDRESS & -rom.size;
  if (rom.mask !== due)
    trial.fail(`The ROM's address bits are not one run: ${evidence(ROM_ADDRESS, rom.mask, due, 8)}`);
}

export const BAR_RULES: ActiveRule[] = [
  new ActiveRule(
    "bar-type-read-only",
    "A BAR's type bits ignore writes, and an unused BAR stays 0",
    "PCIe 7.5.1.2.1",
    "an OS that sizes the BAR gets a wrong kind or size",
    mayMoveBars,
  ).doing([probeTypes]),
  new ActiveRule(
    "bar-decode-enable",
    "A BAR answers only while its enable in Command is set",
    "PCIe 7.5.1.1.3",
    "it takes accesses that are meant for others while an OS sizes or moves it",
    (func: PciFunction): bool => movableBarsOf(func).length > 0,
  ).doing([checkDecode]),
  new ActiveRule(
    "rom-bar",
    "A ROM BAR has a writable enable and one run of address bits, and bits 10:1 ignore writes",
    "PCIe 7.5.1.2.4",
    "firmware cannot size, place or read the ROM",
    (func: PciFunction): bool => mayMoveBars(func) && func.rom !== null,
  ).doing([checkRom]),
];
