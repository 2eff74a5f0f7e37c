// What the user asks of a check, and what comes of it.

import { Address } from "../pci/config/address";
import { PciFunction } from "../pci/model/function";
import { Requirement, Result } from "../pci/rules/rule";

/** Is told what is about to be tried, so that there is a trace if the machine does not survive it. */
export class Observer {
  notice(_rule: Requirement, _address: Address): void {}

  finish(): void {}
}

/** A `*` at the end stands for any text. */
export function matchesId(pattern: string, id: string): bool {
  return pattern.endsWith("*") ? id.startsWith(pattern.substring(0, pattern.length - 1)) : id === pattern;
}

function matchesAny(patterns: string[], id: string): bool {
  for (let i = 0; i < patterns.length; i++) if (matchesId(patterns[i], id)) return true;
  return false;
}

export class CheckRequest {
  /** Patterns of rule ids. Without any, all rules are wanted. */
  wanted: string[] = [];
  unwanted: string[] = [];
  /** Take the care that real hardware needs, even under a hypervisor. */
  isPhysical: bool = false;
  observer: Observer = new Observer();

  get isUsed(): bool {
    return this.wanted.length > 0 || this.unwanted.length > 0 || this.isPhysical;
  }

  includes(rule: Requirement): bool {
    return (this.wanted.length === 0 || matchesAny(this.wanted, rule.id)) && !matchesAny(this.unwanted, rule.id);
  }
}

/** What one rule says of one function. */
export class Outcome {
  constructor(
    public rule: Requirement,
    public func: PciFunction,
    public result: Result,
    /** Empty for a plain pass. */
    public message: string,
  ) {}
}
