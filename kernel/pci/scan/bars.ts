// Finds and sizes BARs and expansion ROMs.
//
//   memory   | address 31:4 | prefetchable | type 2:1 | 0 |
//   I/O      | address 31:2                | reserved | 1 |
//   ROM      | address 31:11               | 10:1     | enable |

import { hex } from "../../util/hex";
import { readConfig, writeConfig } from "../config/access";
import { canProbe } from "../config/capture";
import { ConfigSpace } from "../config/space";
import { Severity, Topic } from "../model/findings";
import { Bar, BarKind, HOST_BRIDGE, PciFunction } from "../model/function";
import { COMMAND, DECODE, HeaderType, IO_SPACE, MEMORY_SPACE } from "../registers/header";

const FIRST_BAR: u32 = 0x10;
const ROM_INDEX: u32 = 6;
const ALL_ONES: u32 = 0xffffffff;
const IO_FLAGS: u32 = 0x3;
const MEMORY_FLAGS: u32 = 0xf;
const PREFETCHABLE: u32 = 0x8;
const RESERVED_TYPE: u32 = 0x6;
const ROM_ADDRESS: u32 = 0xfffff800;
const ROM_ENABLE: u32 = 0x1;

/** The lowest writable bit is the size. Inverting the mask fails where upper bits are wired to zero. */
function sizeFromMask(mask: u64): u64 {
  return mask & -mask;
}

/** Returns what the register reads after `ones` are written, and restores it. The remembered copy stays valid. */
function probeRegister(config: ConfigSpace, offset: u32, ones: u32): u32 {
  const value = config.read32(offset);
  writeConfig(config.address, offset, 4, ones);
  const probe = readConfig(config.address, offset, 4);
  if (probe !== value) writeConfig(config.address, offset, 4, value);
  return probe;
}

function kindOf(flags: u32): BarKind {
  if ((flags & 1) !== 0) return BarKind.Io;
  return (flags & 4) !== 0 ? BarKind.Memory64 : (flags & 2) !== 0 ? BarKind.MemoryBelow1M : BarKind.Memory32;
}

function setSize(bar: Bar, mask: u64): void {
  bar.size = sizeFromMask(mask);
  // Adding the size carries through the run of writable bits: what lies above a gap in it cannot be relied on.
  bar.ceiling = sizeFromMask(mask + bar.size) - 1;
  if (bar.kind === BarKind.MemoryBelow1M) bar.ceiling = min<u64>(bar.ceiling, 0xfffff);
}

function reject(func: PciFunction, offset: u32, fault: string): Bar | null {
  const message = `The BAR at offset 0x${hex(offset)} ${fault}, so it cannot be sized or used`;
  func.noteFault(Topic.BarType, Severity.Error, "bar-invalid", message);
  return null;
}

function readBar(func: PciFunction, index: u32, offset: u32, isLast: bool): Bar | null {
  const config = func.config;
  const value = config.read32(offset);
  const sized = canProbe(config.address, offset);
  const probe = sized ? probeRegister(config, offset, ALL_ONES) : value;
  if (probe === 0) return null;
  if (probe === ALL_ONES) return reject(func, offset, "reads all ones");

  // In a region under 16 bytes (QEMU's pvpanic-pci has one), the flag bits are writable address bits.
  const undersized = (probe | (MEMORY_FLAGS - 1)) === ALL_ONES - 1 && (value & MEMORY_FLAGS) === 0;
  const flags = undersized ? value : probe;
  if ((flags & 7) === RESERVED_TYPE) return reject(func, offset, "has the reserved memory type 3");
  const bar = new Bar(index, offset, kindOf(flags));
  const wide = bar.kind === BarKind.Memory64;
  if (wide && isLast) return reject(func, offset, "is 64 bits wide, but no register is left for its upper half");

  const addressBits = ~u64(bar.isIo ? IO_FLAGS : MEMORY_FLAGS);
  bar.prefetchable = !bar.isIo && (flags & PREFETCHABLE) !== 0;
  bar.address = (wide ? config.read64(offset) : u64(value)) & addressBits;
  if (sized) {
    bar.probe = u64(probe) | (wide ? u64(probeRegister(config, offset + 4, ALL_ONES)) << 32 : 0);
    setSize(bar, undersized ? bar.probe : bar.probe & addressBits);
  }
  return bar;
}

/** The BARs in `count` registers from `first` on. The caller has turned their decode off. */
export function readBars(func: PciFunction, first: u32, count: u32): Bar[] {
  const bars: Bar[] = [];
  for (let index: u32 = 0; index < count; index++) {
    const bar = readBar(func, index, first + 4 * index, index === count - 1);
    if (bar === null) continue;
    // Some unused BARs read their flag bits, without one writable address bit.
    if (bar.size !== 0 || !canProbe(func.address, bar.offset)) bars.push(bar);
    if (bar.kind === BarKind.Memory64) index++;
  }
  return bars;
}

function readRom(func: PciFunction, offset: u32): Bar | null {
  const config = func.config;
  const value = config.read32(offset);
  const sized = canProbe(config.address, offset);
  const probe = sized ? probeRegister(config, offset, ROM_ADDRESS) : value;
  if (probe === ALL_ONES) return reject(func, offset, "reads all ones");
  if ((sized ? probe & ROM_ADDRESS : value) === 0) return null;
  const rom = new Bar(ROM_INDEX, offset, BarKind.Rom);
  rom.address = value & ROM_ADDRESS;
  rom.enabled = (value & ROM_ENABLE) !== 0;
  if (sized) {
    rom.probe = probe;
    setSize(rom, probe & ROM_ADDRESS);
  }
  return rom;
}

/** The caller has turned decode off. */
export function sizeBars(func: PciFunction): void {
  const type = func.headerType;
  func.bars = readBars(func, FIRST_BAR, type === HeaderType.Device ? 6 : type === HeaderType.Bridge ? 2 : 1);
  if (type !== HeaderType.CardBus) func.rom = readRom(func, type === HeaderType.Device ? 0x30 : 0x38);
}

/**
 * While a BAR holds all ones it would answer at the top of the address space, so decode is off meanwhile. Host
 * bridges keep theirs on: some stop forwarding to RAM without it. Returns the decode bits that were on.
 */
export function pauseDecode(func: PciFunction): u32 {
  const command = u32(COMMAND.read(func.config));
  if ((command & DECODE) === 0 || func.kind === HOST_BRIDGE || !func.hasHeader) return 0;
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

/**
 * All functions pause together, bridges before what lies behind them. A hypervisor rebuilds its memory map for each
 * decode bit that changes, and that takes the less time the less is mapped.
 */
export function sizeAllBars(functions: PciFunction[]): void {
  const paused = new StaticArray<u32>(functions.length);
  for (let i = 0; i < functions.length; i++) paused[i] = pauseDecode(functions[i]);
  for (let i = 0; i < functions.length; i++) if (functions[i].hasHeader) sizeBars(functions[i]);
  for (let i = functions.length - 1; i >= 0; i--) resumeDecode(functions[i], paused[i]);
}

/** The caller has turned decode off. A ROM is left disabled. */
export function moveBar(config: ConfigSpace, bar: Bar, address: u64): void {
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
