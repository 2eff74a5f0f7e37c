// What the writers render: the machine, narrowed to what the user has selected.

import { Outcome } from "../check/request";
import { segmentOf } from "../pci/config/address";
import { Finding, NO_ADDRESS, Severity } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Selector } from "../pci/model/selector";

export enum Format {
  Text,
  Json,
  Dump,
  Tree,
  /** Those of `lspci -m` and `-mm`. */
  ObsoleteMachine,
  Machine,
}

/** How much of the way to a function its address shows: nothing, or as in `lspci -P` and `-PP`. */
export enum Path {
  None,
  Bridges,
  Buses,
}

/** lspci's -D, -P and -nn. */
export class Style {
  domains: bool = false;
  path: Path = Path.None;
  /** The other formats always have numbers beside names. */
  numbers: bool = false;
}

export class Report {
  /** The selected functions, and the findings about them or about the whole machine. */
  functions: PciFunction[];
  findings: Finding[] = [];
  /** Of the option `check`. */
  outcomes: Outcome[] | null = null;
  /** As in lspci, addresses show their segment only on a machine that has another one than 0. */
  showSegments: bool = false;

  constructor(
    public machine: Machine,
    public selector: Selector,
    public verbose: i32,
    public numeric: bool,
    public style: Style = new Style(),
  ) {
    this.functions = selector.select(machine.functions);
    const count = machine.functions.length;
    this.showSegments = style.domains || (count > 0 && segmentOf(machine.functions[count - 1].address) !== 0);
    const findings = machine.findings;
    for (let i = 0; i < findings.length; i++) if (this.concerns(findings[i])) this.findings.push(findings[i]);
  }

  /** A driver that never ran has tested nothing, which is no pass. */
  get failsStrictly(): bool {
    return this.findings.some(
      (finding: Finding): bool => finding.severity === Severity.Error || finding.code === "driver-unused",
    );
  }

  private concerns(finding: Finding): bool {
    if (!this.selector.active || finding.address === NO_ADDRESS) return true;
    const func = this.machine.find(finding.address);
    return func === null ? this.selector.matchesUnlisted(finding.address) : this.selector.matches(func);
  }
}
