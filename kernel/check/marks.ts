// Settings that are made before a reset or a sleep, to see afterwards whether they are still there.

import { disableMessages } from "../pci/interrupts/messages";
import { BarKind, PciFunction } from "../pci/model/function";
import { RW_ANY } from "../pci/registers/attributes";
import { Changes } from "../pci/registers/changes";
import { BUS_MASTER, COMMAND, DECODE } from "../pci/registers/header";
import { hexRegister } from "../pci/registers/register";
import { PlacedField } from "../pci/registers/survey";
import { spacesOf } from "../pci/scan/bars";
import { hex } from "../util/hex";
import { Names, place } from "./rows";
import { Trial } from "./trial";

export const DWORD = hexRegister("dword", 0, 32, RW_ANY);

/** All are 0 after a reset. */
const COMMAND_BITS = new Names("command", "ioSpace memorySpace busMaster parityResponse serr interruptDisable");
const MESSAGE_ENABLES: Names[] = [new Names("msi.control", "enabled"), new Names("msix.control", "masked enabled")];
const BUS_NUMBERS = new Names("bus", "secondary subordinate");
const MESSAGE_ADDRESS = new Names("msi.address");
const MESSAGE_DATA = new Names("msi.data");

/** A message to the local APIC's spurious vector. */
const HARMLESS_ADDRESS: u64 = 0xfee00000;
const HARMLESS_DATA: u64 = 0xff;

export class Mark {
  constructor(
    public field: PlacedField,
    /** In place in the register. */
    public mask: u64,
    public value: u64,
  ) {}

  get isKept(): bool {
    return (this.field.poll() & this.mask) === this.value;
  }

  /** `event` is what has happened since, and `due` what it should have left. */
  describe(event: string, due: u64): string {
    const low = u64(this.field.field.low);
    const read = (this.field.poll() & this.mask) >> low;
    return `${this.field.name} held 0x${hex(this.value >> low)}, read 0x${hex(read)} after ${event}, expected 0x${hex(due >> low)}`;
  }
}

/** Takes what the bits hold now, unless that is 0. */
export function markAsFound(trial: Trial, field: PlacedField, mask: u64): void {
  const value = field.poll() & mask;
  if (value !== 0) trial.marks.push(new Mark(field, mask, value));
}

/** A bit that is wired to 0 or 1 proves nothing. */
function markFlag(trial: Trial, field: PlacedField): void {
  field.write(0);
  if (field.read() !== 0) return;
  field.write(1);
  markAsFound(trial, field, field.mask);
}

/** A BAR without an address must not decode, and real hardware may still hold the address of an old buffer. */
function unsafeCommandBits(trial: Trial): u64 {
  const func = trial.func;
  const decodes = func.bridge !== null ? DECODE : spacesOf(func, false);
  return (DECODE & ~decodes) | spacesOf(func, true) | (trial.bench.isPhysical ? BUS_MASTER : 0);
}

function markAddresses(trial: Trial, func: PciFunction): void {
  for (let i = 0; i < func.bars.length && func.physical === null; i++) {
    const bar = func.bars[i];
    if (bar.isLegacy || bar.isFixed || bar.mask === 0) continue;
    const isHigh = bar.kind === BarKind.Memory64 && bar.address >> 32 !== 0;
    const field = place(func, bar.name, DWORD, bar.offset + (isHigh ? 4 : 0))[0];
    markAsFound(trial, field, isHigh ? bar.mask >> 32 : u64(u32(bar.mask)));
  }
  const numbers = BUS_NUMBERS.of(trial.subject);
  for (let i = 0; i < numbers.length; i++) markAsFound(trial, numbers[i], numbers[i].mask);
}

/** Keeps the function from sending a message while a rule plays with the registers that say where it goes. */
export function quieten(trial: Trial): void {
  if ((COMMAND.read(trial.func.config) & BUS_MASTER) !== 0) COMMAND.modify(trial.func.config, 0, BUS_MASTER, 0);
  disableMessages(trial.func, new Changes());
}

/** Moves Command, the BARs, bus numbers, MSI and MSI-X away from their defaults. */
export function markSettings(trial: Trial): void {
  quieten(trial);
  const address = MESSAGE_ADDRESS.of(trial.subject);
  if (address.length > 0) address[0].write(HARMLESS_ADDRESS);
  const data = MESSAGE_DATA.of(trial.subject);
  if (data.length > 0) data[0].write(HARMLESS_DATA);
  for (let i = 0; i < MESSAGE_ENABLES.length; i++) {
    const enables = MESSAGE_ENABLES[i].of(trial.subject);
    for (let j = 0; j < enables.length; j++) markFlag(trial, enables[j]);
  }
  const command = COMMAND_BITS.of(trial.subject);
  const unsafe = unsafeCommandBits(trial);
  for (let i = 0; i < command.length; i++) if ((command[i].mask & unsafe) === 0) markFlag(trial, command[i]);
  markAddresses(trial, trial.func);
}
