// Finds and sizes BARs and expansion ROMs.
//
//   memory   | address 31:4 | prefetchable | type 2:1 | 0 |
//   I/O      | address 31:2                | reserved | 1 |
//   ROM      | address 31:11               | 10:1     | enable |

import { hex } from "../../util/hex";
import { reachesThrough, readConfig, writeConfig } from "../config/access";
import { canProbe } from "../config/capture";
import { ConfigSpace } from "../config/space";
import { Severity, Topic } from "../model/findings";
import { Bar, BarKind, HOST_BRIDGE, PciFunction } from "../model/function";

export const FIRST_BAR: u32 = 0x10;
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
  bar.mask = mask;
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

/** A BAR that holds the very ECAM region through which it is probed (as on ATI's RD790) could not be restored. */
function mayProbe(config: ConfigSpace, offset: u32): bool {
  return canProbe(config.address, offset) && !reachesThrough(config.address, config.read32(offset) & ~MEMORY_FLAGS);
}

/** For a register that all ones left as it was: only a BAR at the very top of its space does that too. */
function isConstant(func: PciFunction, bar: Bar): bool {
  const top: u64 = bar.isIo ? 0xffff : bar.kind === BarKind.MemoryBelow1M ? 0xfffff : 0xffffffff;
  if (bar.ceiling < top) return true;
  // A host bridge decodes all the while, so it must not be moved down into RAM.
  if (func.kind === HOST_BRIDGE) return false;
  const offset = bar.offset + (bar.size > top && bar.kind === BarKind.Memory64 ? 4 : 0);
  return probeRegister(func.config, offset, 0) === func.config.read32(offset);
}

function readBar(func: PciFunction, index: u32, offset: u32, isLast: bool): Bar | null {
  const config = func.config;
  const value = config.read32(offset);
  const sized = mayProbe(config, offset);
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
  const whole = wide ? config.read64(offset) : u64(value);
  bar.address = whole & addressBits;
  if (!sized) return bar;
  bar.probe = u64(probe) | (wide ? u64(probeRegister(config, offset + 4, ALL_ONES)) << 32 : 0);
  setSize(bar, undersized ? bar.probe : bar.probe & addressBits);
  if (bar.probe === whole && bar.size !== 0 && isConstant(func, bar)) bar.size = 0;
  return bar;
}

/** The BARs in `count` registers from `first` on. The caller has turned their decode off. */
export function readBars(func: PciFunction, first: u32, count: u32): Bar[] {
  const bars: Bar[] = [];
  for (let index: u32 = 0; index < count; index++) {
    const bar = readBar(func, index, first + 4 * index, index === count - 1);
    if (bar === null) continue;
    // Without one writable address bit it is no BAR. Some unused ones read their flag bits.
    if (bar.size !== 0 || bar.probe === 0) bars.push(bar);
    else if (first === FIRST_BAR) func.constantRegisters |= (bar.kind === BarKind.Memory64 ? 3 : 1) << index;
    if (bar.kind === BarKind.Memory64) index++;
  }
  return bars;
}

export function readRom(func: PciFunction, offset: u32): Bar | null {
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

/** Whether the register still says what the model does. */
export function holdsAddress(config: ConfigSpace, bar: Bar): bool {
  const value = bar.kind === BarKind.Memory64 ? config.read64(bar.offset) : u64(config.read32(bar.offset));
  if (bar.kind === BarKind.Rom) return (value & (ROM_ADDRESS | ROM_ENABLE)) === (bar.address | u64(bar.enabled));
  return bar.isLegacy || (value & ~u64(bar.isIo ? IO_FLAGS : MEMORY_FLAGS)) === bar.address;
}
