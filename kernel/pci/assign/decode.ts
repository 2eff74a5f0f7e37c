// Switches decode off before anything moves, and on again once everything stands, with the legacy VGA ranges.

import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import {
  BRIDGE_CONTROL,
  bridgeControlOf,
  COMMAND,
  DECODE,
  HeaderType,
  IO_SPACE,
  ISA_ENABLE,
  MEMORY_SPACE,
  PREFETCH_WINDOW_0,
  PREFETCH_WINDOW_1,
  VGA_16_BIT,
  VGA_ENABLE,
} from "../registers/header";
import { pauseDecode, resumeDecode, sizeBars, spacesOf } from "../scan/bars";
import { isBelow } from "../scan/bridge";
import { Fixtures, servesPlatform } from "./fixed";

const VGA_CONTROLLER: u32 = 0x030000;
const OLD_VGA_CONTROLLER: u32 = 0x000100;

function receivesVga(func: PciFunction): bool {
  for (let above = func.parent; above !== null; above = above!.parent) {
    if (!VGA_ENABLE.isSet(BRIDGE_CONTROL.read(above.config))) return false;
  }
  return (COMMAND.read(func.config) & DECODE) !== 0;
}

/** The one that firmware was using, or else the first. */
export function findBootDisplay(machine: Machine): PciFunction | null {
  let first: PciFunction | null = null;
  for (let i = 0; i < machine.functions.length; i++) {
    const func = machine.functions[i];
    if (func.classCode !== VGA_CONTROLLER && func.classCode !== OLD_VGA_CONTROLLER) continue;
    if (receivesVga(func)) return func;
    if (first === null) first = func;
  }
  return first;
}

/** The decode bits of the spaces in which the function has a BAR that may move. */
function movableSpaces(func: PciFunction): u32 {
  let spaces: u32 = 0;
  for (let i = 0; i < func.bars.length; i++) {
    if (!func.bars[i].isFixed) spaces |= func.bars[i].isIo ? IO_SPACE : MEMORY_SPACE;
  }
  return spaces;
}

/** Leaves decode off, except for a space in which a function has nothing to move, like the bridge to the serial port. */
export function stopDecodeAndSize(machine: Machine, fixtures: Fixtures): void {
  for (let i = 0; i < machine.functions.length; i++) {
    const func = machine.functions[i];
    const isPlatform = servesPlatform(func);
    const paused = pauseDecode(func);
    sizeBars(func);
    fixtures.add(func, isPlatform);
    if (func.bridge === null) resumeDecode(func, paused & ~movableSpaces(func));
  }
}

/** ISA mode would hide three quarters of the new I/O window. */
function writeBridgeControl(func: PciFunction, forwardsVga: bool): void {
  const before = BRIDGE_CONTROL.read(func.config);
  const isCardBus = func.headerType === HeaderType.CardBus;
  let control = VGA_ENABLE.update(ISA_ENABLE.update(before, 0), u32(forwardsVga));
  if (isCardBus) control = PREFETCH_WINDOW_1.update(PREFETCH_WINDOW_0.update(control, 1), 0);
  else if (forwardsVga) control = VGA_16_BIT.update(control, 1);
  bridgeControlOf(func.headerType).modifyFrom(before, func.config, 0, control ^ before, control);
}

/** From the leaves up: behind a closed bridge a change costs a hypervisor little. Bus mastering is left to drivers. */
export function startDecode(machine: Machine, display: PciFunction | null): void {
  for (let i = machine.functions.length - 1; i >= 0; i--) {
    const func = machine.functions[i];
    let wanted = func === display ? DECODE : movableSpaces(func);
    if (func.bridge !== null) {
      writeBridgeControl(func, display !== null && (func === display || isBelow(display, func)));
      wanted = DECODE;
    }
    resumeDecode(func, wanted & ~spacesOf(func, true) & ~u32(COMMAND.read(func.config)));
    // Some bridges and displays lack an I/O enable bit, so the report must ask again.
    func.config.forget(COMMAND.offset);
  }
}
