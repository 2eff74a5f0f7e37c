// Which functions active rules may touch. Each is saved before the first rule runs.

import { isUnderHypervisor } from "../hw/cpu";
import { IrqMode } from "../pci/interrupts/mode";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Selector } from "../pci/model/selector";
import { consolePath } from "./console";
import { CheckRequest } from "./request";
import { Subject } from "./subject";

export class Bench {
  isPhysical: bool;
  private console: Set<PciFunction> = new Set();
  private subjects: Map<PciFunction, Subject> = new Map();

  constructor(
    public machine: Machine,
    public request: CheckRequest,
    private selector: Selector,
    public irqMode: IrqMode,
  ) {
    this.isPhysical = request.isPhysical || !isUnderHypervisor();
  }

  /** From here to `close`, every read of a subject goes to the hardware. */
  open(): void {
    const functions = this.machine.functions;
    this.console = consolePath(this.machine, this.isPhysical);
    for (let i = 0; i < functions.length; i++) {
      if (this.whyForbidden(functions[i]) !== null) continue;
      this.subjects.set(functions[i], new Subject(functions[i]));
      functions[i].config.setLive(true);
    }
  }

  close(): void {
    const functions = this.subjects.keys();
    for (let i = 0; i < functions.length; i++) functions[i].config.setLive(false);
  }

  /** What follows the function's name in a sentence, or null if rules may write to it. */
  whyForbidden(func: PciFunction): string | null {
    if (!func.hasHeader) return "has no header that can be trusted";
    if (this.isPhysical && !(this.selector.active && this.selector.matches(func)))
      return "must be selected by slot= or id= (-s or -d), since this machine is physical";
    return this.console.has(func) ? "is on the path to the console" : null;
  }

  /** The function must not be forbidden. */
  subjectOf(func: PciFunction): Subject {
    return this.subjects.get(func);
  }
}
