// The bus numbers and windows of PCI-to-PCI and CardBus bridges.

import { Range } from "../../util/range";
import { ConfigSpace } from "../config/space";
import { Bar, BarKind, Bridge, PciFunction, Window, WindowKind } from "../model/function";
import {
  BRIDGE_CONTROL,
  COMMAND,
  HeaderType,
  MEMORY_SPACE,
  PREFETCH_WINDOW_0,
  PREFETCH_WINDOW_1,
} from "../registers/header";

/** Primary, secondary and subordinate, a byte each, in both header types. */
export const BUS_NUMBERS: u32 = 0x18;

// Each of the first three holds a base and then a limit, whose low four bits are 1 if upper halves exist.
export const IO_WINDOW: u32 = 0x1c;
export const MEMORY_WINDOW: u32 = 0x20;
export const PREFETCHABLE_WINDOW: u32 = 0x24;
export const PREFETCHABLE_UPPER: u32 = 0x28;
export const IO_UPPER: u32 = 0x30;

// Two windows of each kind, with a dword each for base and limit.
export const CARDBUS_MEMORY_WINDOWS: u32 = 0x1c;
export const CARDBUS_IO_WINDOWS: u32 = 0x2c;

export const IO_GRANULE: u64 = 0x1000;
export const MEMORY_GRANULE: u64 = 0x100000;
export const CARDBUS_IO_GRANULE: u64 = 4;
export const CARDBUS_MEMORY_GRANULE: u64 = 0x1000;

function readIoWindow(config: ConfigSpace): Window {
  const wide = (config.read8(IO_WINDOW) & 0xf) === 1;
  let base = u64(config.read8(IO_WINDOW) & 0xf0) << 8;
  let limit = u64(config.read8(IO_WINDOW + 1) & 0xf0) << 8;
  if (wide) {
    base |= u64(config.read16(IO_UPPER)) << 16;
    limit |= u64(config.read16(IO_UPPER + 2)) << 16;
  }
  return new Window(WindowKind.Io, wide ? 32 : 16, new Range(base, limit + IO_GRANULE - 1));
}

function readMemoryWindow(config: ConfigSpace, kind: WindowKind, offset: u32): Window {
  const wide = kind === WindowKind.Prefetchable && (config.read16(offset) & 0xf) === 1;
  let base = u64(config.read16(offset) & 0xfff0) << 16;
  let limit = u64(config.read16(offset + 2) & 0xfff0) << 16;
  if (wide) {
    base |= u64(config.read32(PREFETCHABLE_UPPER)) << 32;
    limit |= u64(config.read32(PREFETCHABLE_UPPER + 4)) << 32;
  }
  return new Window(kind, wide ? 64 : 32, new Range(base, limit + MEMORY_GRANULE - 1));
}

function readCardBusWindow(config: ConfigSpace, kind: WindowKind, offset: u32): Window {
  const granule = kind === WindowKind.Io ? CARDBUS_IO_GRANULE : CARDBUS_MEMORY_GRANULE;
  const narrow = kind === WindowKind.Io && (config.read32(offset) & 1) === 0;
  const mask = (narrow ? u64(u16.MAX_VALUE) : u64(u32.MAX_VALUE)) & ~(granule - 1);
  const base = config.read32(offset) & mask;
  const limit = config.read32(offset + 4) & mask;
  // A CardBus window whose base and limit are both zero is closed.
  const range = (base | limit) === 0 ? new Range(1, 0) : new Range(base, limit + granule - 1);
  return new Window(kind, narrow ? 16 : 32, range);
}

function readWindows(func: PciFunction): Window[] {
  const config = func.config;
  if (func.headerType === HeaderType.Bridge) {
    return [
      readIoWindow(config),
      readMemoryWindow(config, WindowKind.Memory, MEMORY_WINDOW),
      readMemoryWindow(config, WindowKind.Prefetchable, PREFETCHABLE_WINDOW),
    ];
  }
  const control = BRIDGE_CONTROL.read(config);
  const first = PREFETCH_WINDOW_0.isSet(control) ? WindowKind.Prefetchable : WindowKind.Memory;
  const second = PREFETCH_WINDOW_1.isSet(control) ? WindowKind.Prefetchable : WindowKind.Memory;
  return [
    readCardBusWindow(config, first, CARDBUS_MEMORY_WINDOWS),
    readCardBusWindow(config, second, CARDBUS_MEMORY_WINDOWS + 8),
    readCardBusWindow(config, WindowKind.Io, CARDBUS_IO_WINDOWS),
    readCardBusWindow(config, WindowKind.Io, CARDBUS_IO_WINDOWS + 8),
  ];
}

export function readBridge(func: PciFunction): Bridge {
  const bridge = new Bridge();
  bridge.primary = func.config.read8(BUS_NUMBERS);
  bridge.secondary = func.config.read8(BUS_NUMBERS + 1);
  bridge.subordinate = func.config.read8(BUS_NUMBERS + 2);
  bridge.windows = readWindows(func);
  return bridge;
}

/** Base and limit read zero in a window that a bridge lacks, or that was never set up. */
export function isBlank(window: Window): bool {
  return window.range.first === 0 && window.range.size <= (window.kind === WindowKind.Io ? IO_GRANULE : MEMORY_GRANULE);
}

/** Reading ahead has side effects on memory that is not prefetchable, so it must not lie in that window. */
export function suits(window: Window, kind: WindowKind): bool {
  return window.kind === kind || (window.kind === WindowKind.Memory && kind !== WindowKind.Io);
}

export function windowKindOf(bar: Bar): WindowKind {
  if (bar.isIo) return WindowKind.Io;
  return bar.prefetchable || bar.kind === BarKind.Rom ? WindowKind.Prefetchable : WindowKind.Memory;
}

/** Hosts that translate addresses, such as the Raspberry Pi 5, give out bus addresses from 0 on. */
export function forwardsFromZero(func: PciFunction, bar: Bar): bool {
  const windows = func.bridge!.windows;
  for (let i = 0; i < windows.length; i++) {
    const window = windows[i];
    if (!suits(window, windowKindOf(bar)) || !window.range.contains(0, bar.last)) continue;
    // Every bridge has the plain memory window, so once it decodes, that one is meant.
    if (!isBlank(window) || (window.kind === WindowKind.Memory && (COMMAND.read(func.config) & MEMORY_SPACE) !== 0))
      return true;
  }
  return false;
}

export function isBelow(func: PciFunction, bridge: PciFunction): bool {
  for (let above = func.parent; above !== null; above = above!.parent) if (above === bridge) return true;
  return false;
}

export function windowName(kind: WindowKind): string {
  return kind === WindowKind.Io ? "I/O" : kind === WindowKind.Memory ? "memory" : "prefetchable";
}
