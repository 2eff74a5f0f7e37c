// Lets the branches of the tree take turns at decoding. Most writes of a rule make a hypervisor rebuild its memory
// map, which takes the longer the more is mapped.

import { PciFunction } from "../pci/model/function";
import { pauseDecode, resumeDecode } from "../pci/scan/bars";
import { Bench } from "./bench";
import { ActiveRule } from "./trial";

/** Some functions that depend on the same one of a root bus. */
export class Branch {
  functions: PciFunction[] = [];
  private paused: u32 = 0;

  constructor(private top: PciFunction) {}

  /** Real hardware gains nothing by it. */
  pause(bench: Bench): void {
    const top = this.top;
    const mapsSomething = top.bars.length > 0 || top.bridge !== null;
    if (!mapsSomething || bench.isPhysical || bench.whyForbidden(top) !== null) return;
    if (bench.subjectOf(top).lostIn === null) this.paused = pauseDecode(top);
  }

  isSubjectTo(rule: ActiveRule): bool {
    for (let i = 0; i < this.functions.length; i++) if (rule.covers(this.functions[i])) return true;
    return false;
  }

  resume(): void {
    resumeDecode(this.top, this.paused);
    this.paused = 0;
  }
}

function topOf(func: PciFunction): PciFunction {
  let top = func.physical !== null ? func.physical! : func;
  while (top.parent !== null) top = top.parent!;
  return top;
}

export function branchesOf(functions: PciFunction[]): Branch[] {
  const branches = new Map<PciFunction, Branch>();
  for (let i = 0; i < functions.length; i++) {
    const top = topOf(functions[i]);
    if (!branches.has(top)) branches.set(top, new Branch(top));
    branches.get(top).functions.push(functions[i]);
  }
  return branches.values();
}
