// Reads a function's BARs, and moves them, with its decode off meanwhile.

import { isUnderHypervisor } from "../../hw/cpu";
import { ConfigSpace } from "../config/space";
import { Bar, BarKind, HOST_BRIDGE, PciFunction } from "../model/function";
import { Trait } from "../model/quirks";
import { COMMAND, DECODE, HeaderType, IO_SPACE, MEMORY_SPACE } from "../registers/header";
import { forwardsFromZero } from "./bridge";
import { FIRST_BAR, readBars, readRom } from "./sizing";

const IDE_CONTROLLER: u32 = 0x0101;
/** The command block and the control register of the primary channel, and of the secondary one. */
const LEGACY_IDE_PORTS: StaticArray<u16> = [0x1f0, 0x3f6, 0x170, 0x376];

/** Bits 0 and 2 of the programming interface tell whether each channel uses its two BARs. If not, they may hold junk. */
function useLegacyPorts(func: PciFunction): void {
  for (let index: u32 = 0; index < 4; index++) {
    const bar = func.findBar(index);
    if (bar === null || !bar.isIo || ((func.classCode >> (index & 2)) & 1) !== 0) continue;
    bar.isLegacy = true;
    bar.address = LEGACY_IDE_PORTS[index];
    bar.size = (index & 1) === 0 ? 8 : 1;
  }
}

export function barRegistersOf(func: PciFunction): u32 {
  if (!func.hasHeader || func.quirk.trait === Trait.NoBars) return 0;
  return func.headerType === HeaderType.Device ? 6 : func.headerType === HeaderType.Bridge ? 2 : 1;
}

/** The caller has turned decode off. */
export function sizeBars(func: PciFunction): void {
  const count = barRegistersOf(func);
  if (count === 0) return;
  const type = func.headerType;
  func.bars = readBars(func, FIRST_BAR, count);
  if (type !== HeaderType.CardBus) func.rom = readRom(func, type === HeaderType.Device ? 0x30 : 0x38);
  if (func.kind === IDE_CONTROLLER) useLegacyPorts(func);
}

/**
 * While a BAR holds all ones it would answer at the top of the address space, so decode is off meanwhile. Host
 * bridges keep theirs on: some stop forwarding to RAM without it. Returns the decode bits that were on.
 */
export function pauseDecode(func: PciFunction): u32 {
  const command = u32(COMMAND.read(func.config));
  if ((command & DECODE) === 0 || func.kind === HOST_BRIDGE || barRegistersOf(func) === 0) return 0;
  setCommand(func, command & ~DECODE);
  return command & DECODE;
}

export function resumeDecode(func: PciFunction, bits: u32): void {
  if (bits !== 0) setCommand(func, u32(COMMAND.read(func.config)) | bits);
}

/** Only for the decode bits, which change nothing else in the dword, so that it need not be read again. */
function setCommand(func: PciFunction, command: u32): void {
  const dword = func.config.read32(COMMAND.offset);
  COMMAND.write(func.config, 0, command);
  func.config.remember(COMMAND.offset, (dword & 0xffff0000) | command);
}

/** Bridges pause before what lies behind them, and resume after it. */
function sizeTogether(functions: PciFunction[], first: i32, count: i32): void {
  const paused = new StaticArray<u32>(count);
  for (let i = 0; i < count; i++) paused[i] = pauseDecode(functions[first + i]);
  for (let i = 0; i < count; i++) sizeBars(functions[first + i]);
  for (let i = count - 1; i >= 0; i--) resumeDecode(functions[first + i], paused[i]);
}

function findBarsAtZero(func: PciFunction, parent: PciFunction): void {
  for (let i = 0; i < func.bars.length; i++) {
    if (func.bars[i].address === 0) func.bars[i].isAtZero = forwardsFromZero(parent, func.bars[i]);
  }
}

/**
 * A hypervisor rebuilds its memory map for each decode bit that changes, and that takes the less time the less is
 * mapped, so there all functions pause together. On a physical machine SMM may want a USB controller or the LPC
 * bridge at any moment, so each pauses alone.
 */
export function sizeAllBars(functions: PciFunction[]): void {
  const step = isUnderHypervisor() ? functions.length : 1;
  for (let i = 0; i < functions.length; i += step) sizeTogether(functions, i, step);
  for (let i = 0; i < functions.length; i++) {
    if (functions[i].parent !== null) findBarsAtZero(functions[i], functions[i].parent!);
  }
}

/** The caller has turned decode off. A ROM is left disabled. */
export function moveBar(config: ConfigSpace, bar: Bar, address: u64): void {
  if (bar.isLegacy) return;
  config.write(bar.offset, 4, u32(address));
  if (bar.kind === BarKind.Memory64) config.write(bar.offset + 4, 4, u32(address >> 32));
  if (bar.formerAddress === 0) bar.formerAddress = bar.address;
  bar.address = address;
  bar.enabled = false;
}

/** The decode bits of the spaces in which the function has a BAR, or one without an address. */
export function spacesOf(func: PciFunction, onlyUnassigned: bool): u32 {
  let spaces: u32 = 0;
  for (let i = 0; i < func.bars.length; i++) {
    if (!onlyUnassigned || func.bars[i].address === 0) spaces |= func.bars[i].isIo ? IO_SPACE : MEMORY_SPACE;
  }
  return spaces;
}
