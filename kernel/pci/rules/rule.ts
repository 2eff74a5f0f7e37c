// A static rule judges the model and writes no register. A scan takes its findings, and a check its result.

import { Finding, Severity, Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { Survey } from "./survey";

/** What static rules share with the active ones of check/. */
export abstract class Requirement {
  constructor(
    /** Users' baselines name it, so it never changes. */
    public id: string,
    public statement: string,
    /** Who says so. */
    public source: string,
    public appliesTo: (func: PciFunction) => bool,
  ) {}
}

export class Rule extends Requirement {
  constructor(
    id: string,
    statement: string,
    source: string,
    appliesTo: (func: PciFunction) => bool,
    public judge: (func: PciFunction, verdict: Verdict) => void,
  ) {
    super(id, statement, source, appliesTo);
  }
}

export function anyFunction(_func: PciFunction): bool {
  return true;
}

export function hasHeader(func: PciFunction): bool {
  return func.hasHeader;
}

/** From the best to the worst. */
export enum Result {
  Pass,
  Skip,
  Warn,
  Fail,
}

/** What a judge says of one function. One object serves all rules in turn, so a function that passes costs no memory. */
export class Verdict {
  result: Result = Result.Pass;
  /** The reasons for the result. */
  findings: Finding[] = [];
  private func: PciFunction | null = null;

  constructor(
    public survey: Survey,
    /** For a check: a rule also tells of what costs the machine nothing today. */
    public isThorough: bool = false,
  ) {}

  /** Replaces the last verdict. False if the rule does not apply to the function. */
  reach(rule: Rule, func: PciFunction): bool {
    if (!rule.appliesTo(func)) return false;
    this.func = func;
    this.result = Result.Pass;
    if (this.findings.length > 0) this.findings = [];
    rule.judge(func, this);
    return true;
  }

  /** The rule is broken. The severity tells whether that breaks the machine. */
  fail(severity: Severity, code: string, message: string): void {
    this.add(Result.Fail, severity, code, message);
  }

  /** No specification forbids it, but the user should know. */
  warn(severity: Severity, code: string, message: string): void {
    this.add(Result.Warn, severity, code, message);
  }

  // What only a check reports needs no code and no severity.

  violate(message: string): void {
    this.add(Result.Fail, Severity.Info, "", message);
  }

  advise(message: string): void {
    this.add(Result.Warn, Severity.Info, "", message);
  }

  skip(reason: string): void {
    this.add(Result.Skip, Severity.Info, "", reason);
  }

  /** Takes over what the scan has met. Its notes on bytes that a dump lacks leave the rule undecided. */
  adopt(topic: Topic): void {
    const faults = this.func!.faults;
    for (let i = 0; faults !== null && i < faults.length; i++) {
      const fault = faults[i];
      const result = fault.severity === Severity.Info ? Result.Skip : Result.Fail;
      if (fault.topic === topic) this.add(result, fault.severity, fault.code, fault.message);
    }
  }

  private add(result: Result, severity: Severity, code: string, message: string): void {
    const finding = new Finding(severity, code, this.func!.address, message);
    finding.isJudged = true;
    this.findings.push(finding);
    if (result > this.result) this.result = result;
  }
}
