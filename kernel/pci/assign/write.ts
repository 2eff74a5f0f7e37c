// Writes a plan into the registers, while decode is off.

import { Range } from "../../util/range";
import { picInputOf } from "../interrupts/routing";
import { Bar, PciFunction, WindowKind } from "../model/function";
import { Machine } from "../model/machine";
import { HeaderType, INTERRUPT_LINE_OFFSET } from "../registers/header";
import { moveBar } from "../scan/bars";
import { Demands } from "./requests";
import { writeWindows } from "./windows";

/** A replayed BAR whose size is unknown cannot be planned, so it has no address in the plan. */
function forgetUnsized(bars: Bar[]): void {
  for (let i = 0; i < bars.length; i++) if (bars[i].size === 0 && !bars[i].isFixed) bars[i].address = 0;
}

function emptyWindows(func: PciFunction): void {
  const windows = func.bridge!.windows;
  for (let i = 0; i < windows.length; i++) if (!windows[i].isFixed) windows[i].range = new Range(1, 0);
  if (func.headerType !== HeaderType.CardBus) return;
  windows[0].kind = WindowKind.Prefetchable;
  windows[1].kind = WindowKind.Memory;
}

function takeOver(demands: Demands): void {
  for (let i = 0; i < demands.bars.length; i++) {
    const demand = demands.bars[i];
    for (let j = 0; j < demand.bars.length; j++) {
      moveBar(demand.func.config, demand.bars[j], demand.isMet ? demand.requests[j].address : 0);
    }
  }
  for (let i = 0; i < demands.windows.length; i++) {
    const request = demands.windows[i].request;
    if (request.size > 0)
      demands.windows[i].window.range = new Range(request.address, request.address + request.size - 1);
  }
}

export function writePlans(machine: Machine, plans: Demands[]): void {
  const functions = machine.functions;
  for (let i = 0; i < functions.length; i++) {
    const func = functions[i];
    forgetUnsized(func.bars);
    forgetUnsized(func.virtualBars);
    if (func.rom !== null) forgetUnsized([func.rom!]);
    if (func.bridge !== null) emptyWindows(func);
  }
  for (let i = 0; i < plans.length; i++) takeOver(plans[i]);
  for (let i = 0; i < functions.length; i++) if (functions[i].bridge !== null) writeWindows(functions[i]);
}

/** A line that no table tells stays as it is. */
export function writeInterruptLines(machine: Machine, functions: PciFunction[]): void {
  for (let i = 0; i < functions.length; i++) {
    const func = functions[i];
    const line = func.interruptPin === 0 ? 0 : picInputOf(machine, func);
    if (line !== 0 && line !== func.interruptLine) func.config.write(INTERRUPT_LINE_OFFSET, 1, line);
  }
}
