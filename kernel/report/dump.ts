// The format of `lspci -xxxx`, with a Probe line for each BAR and ROM register that has writable bits.

import { out } from "../hw/output";
import { Bar, BarKind, PciFunction } from "../pci/model/function";
import { FIRST_BAR } from "../pci/scan/sizing";
import { Report } from "./report";
import { writeHeadline, writeOutcome } from "./words";

function writeProbe(offset: u32, probe: u32): void {
  out.text("\tProbe ").hex(offset, 2).text(": ").hex(probe, 8).newline();
}

function writeProbes(bars: Bar[]): void {
  for (let i = 0; i < bars.length; i++) {
    const bar = bars[i];
    if (bar.probe === 0) continue;
    writeProbe(bar.offset, u32(bar.probe));
    if (bar.kind === BarKind.Memory64) writeProbe(bar.offset + 4, u32(bar.probe >> 32));
  }
}

/** Without these lines a replay would take them for BARs of unknown size. */
function writeConstants(func: PciFunction): void {
  for (let rest = func.constantRegisters; rest !== 0; rest &= rest - 1) writeProbe(FIRST_BAR + 4 * ctz(rest), 0);
}

function writeRows(func: PciFunction): void {
  for (let row: u32 = 0; row < func.config.length; row += 16) {
    out.hex(row, 2).text(":");
    for (let offset = row; offset < row + 16; offset++) out.byte(0x20).hex(func.config.read8(offset), 2);
    out.newline();
  }
}

export function writeDump(report: Report): void {
  for (let i = 0; i < report.functions.length; i++) {
    const func = report.functions[i];
    writeHeadline(report, func);
    writeProbes(func.bars);
    writeConstants(func);
    if (func.rom !== null) writeProbes([func.rom!]);
    writeProbes(func.virtualBars);
    writeRows(func);
    out.newline();
  }
  writeOutcome(report);
}
