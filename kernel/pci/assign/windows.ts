// Finds out which windows a bridge has, and writes them. The caller has turned the bridge's decode off.

import { Range } from "../../util/range";
import { ConfigSpace } from "../config/space";
import { PciFunction, Window, WindowKind } from "../model/function";
import { HeaderType } from "../registers/header";
import {
  CARDBUS_IO_GRANULE,
  CARDBUS_IO_WINDOWS,
  CARDBUS_MEMORY_GRANULE,
  CARDBUS_MEMORY_WINDOWS,
  IO_GRANULE,
  IO_UPPER,
  IO_WINDOW,
  MEMORY_GRANULE,
  MEMORY_WINDOW,
  PREFETCHABLE_UPPER,
  PREFETCHABLE_WINDOW,
} from "../scan/bridge";

// Base above limit, so that the test opens nothing, and unlike what a read-only closed window holds.
const IO_TEST: u32 = 0xe0f0;
const PREFETCHABLE_TEST: u32 = 0xffe0fff0;

export function granuleOf(func: PciFunction, kind: WindowKind): u64 {
  if (func.headerType === HeaderType.CardBus)
    return kind === WindowKind.Io ? CARDBUS_IO_GRANULE : CARDBUS_MEMORY_GRANULE;
  return kind === WindowKind.Io ? IO_GRANULE : MEMORY_GRANULE;
}

/** A CardBus bridge gets its first memory window as the prefetchable one, and uses only its first I/O window. */
export function windowOf(func: PciFunction, kind: WindowKind): Window {
  return func.bridge!.windows[func.headerType === HeaderType.CardBus ? 2 - kind : kind];
}

/** An optional window that is missing reads zero by the specification, but in QEMU it reads closed. Both are read-only. */
export function hasWindow(func: PciFunction, kind: WindowKind): bool {
  const config = func.config;
  if (func.headerType === HeaderType.CardBus || kind === WindowKind.Memory) return true;
  if (kind === WindowKind.Io) {
    config.write(IO_WINDOW, 2, IO_TEST);
    return (config.read16(IO_WINDOW) & 0xf0f0) === IO_TEST;
  }
  if (windowOf(func, kind).bits === 64) return true;
  config.write(PREFETCHABLE_WINDOW, 4, PREFETCHABLE_TEST);
  return (config.read32(PREFETCHABLE_WINDOW) & 0xfff0fff0) === PREFETCHABLE_TEST;
}

/** Each write makes a hypervisor rebuild its memory map, so a register that is right already is left alone. */
function put(config: ConfigSpace, offset: u32, mask: u32, value: u32): void {
  if ((config.read32(offset) & mask) !== (value & mask)) config.write(offset, mask > 0xffff ? 4 : 2, value & mask);
}

function writeBridgeWindow(config: ConfigSpace, window: Window, base: u64, limit: u64): void {
  if (window.kind === WindowKind.Io) {
    put(config, IO_WINDOW, 0xf0f0, u32(((base >> 8) & 0xff) | (limit & 0xff00)));
    if (window.bits === 32) put(config, IO_UPPER, 0xffffffff, u32(((base >> 16) & 0xffff) | (limit & 0xffff0000)));
    return;
  }
  const offset = window.kind === WindowKind.Memory ? MEMORY_WINDOW : PREFETCHABLE_WINDOW;
  put(config, offset, 0xfff0fff0, u32(((base >> 16) & 0xffff) | (limit & 0xffff0000)));
  if (window.bits !== 64) return;
  put(config, PREFETCHABLE_UPPER, 0xffffffff, u32(base >> 32));
  put(config, PREFETCHABLE_UPPER + 4, 0xffffffff, u32(limit >> 32));
}

/** Writes the ranges of the model. An empty one is closed, with its base above its limit. */
export function writeWindows(func: PciFunction): void {
  const windows = func.bridge!.windows;
  for (let i = 0; i < windows.length; i++) {
    const window = windows[i];
    const range = window.range.isEmpty
      ? new Range(window.kind === WindowKind.Io ? 0xffff : 0xffffffff, 0)
      : window.range;
    if (func.headerType === HeaderType.Bridge) {
      writeBridgeWindow(func.config, window, range.first, range.last);
      continue;
    }
    const offset = i < 2 ? CARDBUS_MEMORY_WINDOWS + 8 * i : CARDBUS_IO_WINDOWS + 8 * (i - 2);
    const mask = -u32(granuleOf(func, window.kind));
    put(func.config, offset, mask, u32(range.first));
    put(func.config, offset + 4, mask, u32(range.last));
  }
}
