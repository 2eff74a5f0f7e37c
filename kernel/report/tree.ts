// The topology, drawn like `lspci -tv`.

import { out } from "../hw/output";
import { busOf, deviceOf, functionOf } from "../pci/config/address";
import { PciFunction } from "../pci/model/function";
import { Report } from "./report";
import { writeName, writeOutcome } from "./words";

/** The columns of the current line at which a branch goes on below. */
const branches: i32[] = [];

/** A selected function is drawn with the bridges that lead to it. */
function isDrawn(report: Report, func: PciFunction): bool {
  if (report.selector.matches(func)) return true;
  const bridge = func.bridge;
  return bridge !== null && lastDrawn(report, bridge.children) >= 0;
}

function lastDrawn(report: Report, functions: PciFunction[]): i32 {
  let index = functions.length - 1;
  while (index >= 0 && !isDrawn(report, functions[index])) index--;
  return index;
}

/** Draws the joint before one of several siblings at `column`. The first continues its parent's line. */
function beginBranch(column: i32, first: bool, last: bool): void {
  for (let at = 0, next = 0; !first && at < column; at++) {
    const crosses = next < branches.length && branches[next] === at;
    out.text(crosses ? "|" : " ");
    if (crosses) next++;
  }
  out.text(first ? (last ? "--" : "+-") : last ? "\\-" : "+-");
  if (!last) branches.push(column);
}

function writeFunction(report: Report, func: PciFunction, bus: u32, column: i32): void {
  // A virtual function may lie on a later bus than its siblings.
  const elsewhere = busOf(func.address) !== bus;
  if (elsewhere) out.hex(busOf(func.address), 2).text(":");
  out.hex(deviceOf(func.address), 2).text(".").hex(functionOf(func.address));
  const bridge = func.bridge;
  if (bridge === null) {
    out.text("  ");
    writeName(report, func);
    out.newline();
    return;
  }
  const several = bridge.subordinate !== bridge.secondary;
  out.text("-[").hex(bridge.secondary, 2);
  if (several) out.text("-").hex(bridge.subordinate, 2);
  out.text("]--");
  writeBus(report, bridge.children, bridge.secondary, column + 11 + (several ? 3 : 0) + (elsewhere ? 3 : 0));
}

function writeBus(report: Report, functions: PciFunction[], bus: u32, column: i32): void {
  const last = lastDrawn(report, functions);
  if (last < 0) out.newline();
  let first = true;
  for (let i = 0; i <= last; i++) {
    if (!isDrawn(report, functions[i])) continue;
    beginBranch(column, first, i === last);
    writeFunction(report, functions[i], bus, column + 2);
    if (i !== last) branches.pop();
    first = false;
  }
}

export function writeTree(report: Report): void {
  const roots = report.machine.roots;
  for (let i = 0; i < roots.length; i++) {
    if (lastDrawn(report, roots[i].children) < 0) continue;
    const segmentDigits = max(4, (35 - i32(clz(roots[i].segment))) >> 2);
    out.text("-[").hex(roots[i].segment, 4).text(":").hex(roots[i].bus, 2).text("]-");
    writeBus(report, roots[i].children, roots[i].bus, 7 + segmentDigits);
  }
  writeOutcome(report);
}
