// A model without hardware, for judging the same machine again and again.

import { ConfigSpace } from "../../kernel/pci/config/space";
import { Severity, Topic } from "../../kernel/pci/model/findings";
import { Bar, BarKind, PciFunction } from "../../kernel/pci/model/function";
import { Machine } from "../../kernel/pci/model/machine";
import { HEADER_SIZE } from "../../kernel/pci/registers/header";
import { applyRules } from "../../kernel/pci/rules/catalog";

const machine = new Machine();

/** A function with one BAR, and a header of zeros. */
export function add(address: u32, base: u32, size: u32): void {
  const config = new ConfigSpace(address);
  config.length = HEADER_SIZE;
  for (let offset: u32 = 0; offset < HEADER_SIZE; offset += 4) config.remember(offset, 0);
  const func = new PciFunction(config);
  func.bars.push(new Bar(0, 0x10, BarKind.Memory32));
  func.bars[0].address = base;
  func.bars[0].size = size;
  machine.functions.push(func);
}

export function removeLast(): void {
  machine.functions.pop();
}

export function noteLoop(address: u32): void {
  machine.find(address)!.noteFault(Topic.Capabilities, Severity.Error, "capability-loop", "");
}

export function reportStorm(address: u32): void {
  machine.report(Severity.Warning, "irq-storm", address, "");
}

/** Judges the functions from this index on. Returns all of the machine's findings. */
export function judgeFrom(index: i32): string {
  applyRules(machine, machine.functions.slice(index));
  const lines: string[] = [];
  for (let i = 0; i < machine.findings.length; i++) {
    lines.push(`${machine.findings[i].address} ${machine.findings[i].code}`);
  }
  return lines.join();
}
