// Runs an active rule on several functions side by side, so that they share its waits, and then restores them.

import { hasPassed } from "../hw/clock";
import { addressText } from "../pci/config/address";
import { PowerState, powerStateOf, setPowerState } from "../pci/control/power";
import { Reset, runResets } from "../pci/control/reset";
import { hitByReset, ResetMethod } from "../pci/control/reset-methods";
import { NO_ADDRESS } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Bench } from "./bench";
import { probeRows } from "./rows";
import { answers, awaitPresence, Subject } from "./subject";
import { ActiveRule, Shared, Step, Trial } from "./trial";

const DIED = "The function stopped answering";

function byAddress(a: Subject, b: Subject): i32 {
  return i32(a.func.address > b.func.address) - i32(a.func.address < b.func.address);
}

/** None of the functions may lie below another. */
export class Batch {
  trials: Trial[] = [];
  private shared: Shared = new Shared();

  constructor(
    private bench: Bench,
    private rule: ActiveRule,
  ) {}

  add(func: PciFunction): void {
    this.trials.push(new Trial(this.rule, func, this.bench, this.shared));
  }

  run(): void {
    const findings = this.bench.machine.findings.length;
    for (let i = 0; i < this.trials.length; i++) this.begin(this.trials[i]);
    let undone: Reset[] = [];
    for (let i = 0; i < this.rule.steps.length; i++) {
      this.take(this.rule.steps[i]);
      this.undo(undone);
      while (this.shared.quietUntil !== 0 && !hasPassed(this.shared.quietUntil)) {}
      undone = this.reset();
    }
    this.undo(undone);
    this.restore();
    // What a rule has provoked says nothing about the machine.
    this.bench.machine.findings.length = findings;
  }

  private announce(func: PciFunction): void {
    this.bench.request.observer.notice(this.rule, func.address);
  }

  private begin(trial: Trial): void {
    const why = this.bench.whyForbidden(trial.func);
    if (why !== null) trial.skip(`The function ${why}`);
    else if (trial.subject.lostIn !== null) trial.skip(`${DIED} in ${trial.subject.lostIn!}`);
    else if (!answers(trial.func.address)) trial.skip("The function no longer answers");
    if (trial.isOver) return;
    this.announce(trial.func);
    this.shared.touched.add(trial.subject);
    if (powerStateOf(trial.func) !== PowerState.D0) setPowerState(trial.func, PowerState.D0);
    probeRows(trial, this.rule.rows);
  }

  private take(step: Step): void {
    for (let i = 0; i < this.trials.length; i++) {
      const trial = this.trials[i];
      if (trial.isOver) continue;
      this.announce(trial.func);
      if (awaitPresence(trial.func.address)) step(trial);
      else trial.abandon(DIED);
    }
  }

  private reset(): Reset[] {
    const resets = this.shared.resets;
    if (resets.length === 0) return resets.slice();
    this.shared.resets = [];
    for (let i = 0; i < resets.length; i++) {
      this.announce(resets[i].func);
      resets[i].start();
    }
    // While several wait, none can be singled out.
    if (resets.length > 1) this.bench.request.observer.notice(this.rule, NO_ADDRESS);
    runResets(resets);
    for (let i = 0; i < this.trials.length; i++) {
      const reset = this.trials[i].reset;
      if (reset !== null && reset.failure !== null) this.trials[i].abandon(reset.failure!);
    }
    return resets;
  }

  private undo(resets: Reset[]): void {
    for (let i = 0; i < resets.length; i++) {
      this.announce(resets[i].func);
      resets[i].restore();
    }
  }

  /** A bridge comes before what lies below it, and a physical function before its virtual ones. */
  private restore(): void {
    for (let i = 0; i < this.trials.length; i++) {
      const trial = this.trials[i];
      if (!trial.isOver && !awaitPresence(trial.func.address)) trial.abandon(DIED);
      if (trial.table !== null) trial.table!.restore();
    }
    // First, since what it has noted of a bridge may be a rule's doing.
    this.shared.bridgeChanges.undo();
    const subjects = this.shared.touched.values();
    if (subjects.length > 1) subjects.sort(byAddress);
    for (let i = 0; i < subjects.length; i++) {
      if (subjects[i].lostIn !== null) continue;
      this.announce(subjects[i].func);
      if (!subjects[i].restore()) this.mourn(subjects[i]);
    }
  }

  /** A function that has died fails the trials that took part, unless it failed its own already. */
  private mourn(subject: Subject): void {
    const isRevived = this.revive(subject.func) && subject.restore();
    if (!isRevived) subject.lostIn = this.rule.id;
    for (let i = 0; i < this.trials.length; i++) {
      const trial = this.trials[i];
      if (!trial.hasFailed && trial.dependants.includes(subject.func))
        trial.abandon(`${addressText(subject.func.address)} stopped answering`);
    }
  }

  /** So that the next rules can still judge it. */
  private revive(func: PciFunction): bool {
    if (func.parent === null || func.physical !== null || !answers(func.parent!.address)) return false;
    const hit = hitByReset(this.bench.machine, func, ResetMethod.Bus);
    for (let i = 0; i < hit.length; i++) if (this.bench.whyForbidden(hit[i]) !== null) return false;
    const reset = new Reset(this.bench.machine, func, ResetMethod.Bus);
    runResets([reset]);
    reset.restore();
    return reset.failure === null;
  }
}
