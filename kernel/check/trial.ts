// An active rule, and one run of it on one function.

import { Checks } from "../drivers/checks";
import { Device } from "../drivers/device";
import { now } from "../hw/clock";
import { addressText } from "../pci/config/address";
import { Reset } from "../pci/control/reset";
import { hitByReset, ResetMethod } from "../pci/control/reset-methods";
import { Settings } from "../pci/control/settings";
import { IrqMode } from "../pci/interrupts/mode";
import { PciFunction } from "../pci/model/function";
import { Changes } from "../pci/registers/changes";
import { Requirement, Result } from "../pci/rules/rule";
import { isBelow } from "../pci/scan/bridge";
import { Bench } from "./bench";
import { Landmark } from "./landmark";
import { Mark } from "./marks";
import { MessageTable } from "./message-table";
import { Outcome } from "./request";
import { Row } from "./rows";
import { Subject } from "./subject";

export type Step = (trial: Trial) => void;

/** Its rows are tried before its steps. A step never waits for long: it asks for a pause or a reset, and returns. */
export class ActiveRule extends Requirement {
  rows: Row[] = [];
  steps: Step[] = [];

  constructor(
    id: string,
    statement: string,
    source: string,
    /** What a breach does to a driver. */
    public effect: string,
    appliesTo: (func: PciFunction) => bool,
  ) {
    super(id, statement, source, appliesTo);
  }

  get hasWaits(): bool {
    return this.steps.length > 1;
  }

  /** No rule writes to a function whose header cannot be trusted. */
  covers(func: PciFunction): bool {
    return func.hasHeader && this.appliesTo(func);
  }

  probing(rows: Row[]): ActiveRule {
    this.rows = rows;
    return this;
  }

  doing(steps: Step[]): ActiveRule {
    this.steps = steps;
    return this;
  }
}

/** What the trials that run side by side have in common. */
export class Shared {
  /** To be restored. */
  touched: Set<Subject> = new Set();
  /** In the bridges above the functions. */
  bridgeChanges: Changes = new Changes();
  /** To be run before the next step. */
  resets: Reset[] = [];
  quietUntil: u64 = 0;
}

/** The first few, and how many are left. */
export function listOf(items: string[], separator: string): string {
  const SHOWN = 4;
  if (items.length <= SHOWN) return items.join(separator);
  return `${items.slice(0, SHOWN).join(separator)}${separator}and ${items.length - SHOWN} more`;
}

export class Trial {
  /** No further step is taken. */
  isOver: bool = false;
  // What one step leaves for the next.
  marks: Mark[] = [];
  landmarks: Landmark[] = [];
  table: MessageTable | null = null;
  addresses: Settings | null = null;
  reset: Reset | null = null;
  private result: Result = Result.Pass;
  private reasons: string[] = [];
  private effect: string;

  constructor(
    public rule: ActiveRule,
    public func: PciFunction,
    public bench: Bench,
    public shared: Shared,
  ) {
    this.effect = rule.effect;
  }

  get subject(): Subject {
    return this.bench.subjectOf(this.func);
  }

  get hasFailed(): bool {
    return this.result === Result.Fail;
  }

  get outcome(): Outcome {
    const effect = this.result >= Result.Warn ? `, so ${this.effect}` : "";
    return new Outcome(this.rule, this.func, this.result, listOf(this.reasons, "; ") + effect);
  }

  fail(fault: string): void {
    this.record(Result.Fail, fault);
  }

  warn(fault: string): void {
    this.record(Result.Warn, fault);
  }

  /** Qualifies a pass. */
  note(remark: string): void {
    this.record(Result.Pass, remark);
  }

  skip(reason: string): void {
    this.record(Result.Skip, reason);
    this.isOver = true;
  }

  /** What was read from a function that has died means nothing, so this takes its place. */
  abandon(fault: string): void {
    this.reasons = [];
    this.effect = "a driver that does the same loses the device";
    this.fail(fault);
    this.isOver = true;
  }

  /** Asks that nothing be touched for this long after the step. */
  pause(microseconds: u32): void {
    if (microseconds > 0) this.shared.quietUntil = max(this.shared.quietUntil, now() + microseconds);
  }

  /** Has the functions restored after the trial. Returns why one of them may not be disturbed, or null. */
  involve(functions: PciFunction[]): string | null {
    for (let i = 0; i < functions.length; i++) {
      const why = this.bench.whyForbidden(functions[i]);
      if (why !== null) return `It would disturb ${addressText(functions[i].address)}, which ${why}`;
    }
    for (let i = 0; i < functions.length; i++) this.shared.touched.add(this.bench.subjectOf(functions[i]));
    return null;
  }

  /** Like `involve`, for a trial that cannot go on without them. */
  needs(functions: PciFunction[]): bool {
    const refusal = this.involve(functions);
    if (refusal !== null) this.skip(refusal);
    return refusal === null;
  }

  /** What lies below a bridge, or the virtual functions of a physical one. */
  get dependants(): PciFunction[] {
    const functions = this.bench.machine.functions;
    const found: PciFunction[] = [];
    for (let i = 0; i < functions.length; i++) {
      if (functions[i].physical === this.func || isBelow(functions[i], this.func)) found.push(functions[i]);
    }
    return found;
  }

  /** The reset comes after this step, and is undone after the next. Functions on one bus share a bus reset. */
  planReset(method: ResetMethod): bool {
    const machine = this.bench.machine;
    if (!this.needs(hitByReset(machine, this.func, method))) return false;
    const resets = this.shared.resets;
    for (let i = 0; i < resets.length && method === ResetMethod.Bus; i++) {
      if (resets[i].func.parent === this.func.parent) return true;
    }
    this.reset = new Reset(machine, this.func, method);
    resets.push(this.reset!);
    // Its first step clears Bus Master, which the rule may then set again.
    this.reset!.advance();
    return true;
  }

  /** To wake a function and reach its BARs as a driver would. */
  open(func: PciFunction): Device {
    const checks = new Checks(func.address, this.rule.id);
    return new Device(this.bench.machine, func, IrqMode.None, checks, this.shared.bridgeChanges);
  }

  /** Only the reasons for the worst result are kept. */
  private record(result: Result, reason: string): void {
    if (result > this.result) this.reasons = [];
    if (result >= this.result) this.reasons.push(reason);
    this.result = max(this.result, result);
  }
}
