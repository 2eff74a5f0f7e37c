// The conformance check: the static rules on the machine as it was found, and then the active ones.

import { reportDriverLog } from "../drivers/selftest";
import { isReplay } from "../pci/config/capture";
import { IrqMode } from "../pci/interrupts/mode";
import { Finding } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Selector } from "../pci/model/selector";
import { Result, Rule, Verdict } from "../pci/rules/rule";
import { Survey } from "../pci/rules/survey";
import { Batch } from "./batch";
import { Bench } from "./bench";
import { Branch, branchesOf } from "./branches";
import { ACTIVE_RULES, STATIC_RULES } from "./catalog";
import { CheckRequest, Outcome } from "./request";
import { ActiveRule } from "./trial";

function judge(rule: Rule, functions: PciFunction[], verdict: Verdict, outcomes: Outcome[]): void {
  for (let i = 0; i < functions.length; i++) {
    if (!verdict.reach(rule, functions[i])) continue;
    const isSilent = verdict.findings.length === 0;
    const message = isSilent
      ? ""
      : verdict.findings.map<string>((finding: Finding): string => finding.message).join(". ");
    outcomes.push(new Outcome(rule, functions[i], verdict.result, message));
  }
}

/** A virtual function depends on its physical one as if that were a bridge. */
function depthOf(func: PciFunction): i32 {
  let depth = func.physical !== null ? 1 : 0;
  for (let above = func.parent; above !== null; above = above!.parent) depth++;
  return depth;
}

/** Only functions at one depth can share a rule's waits. */
function batchesFor(rule: ActiveRule, functions: PciFunction[], bench: Bench): Batch[] {
  const batches = new Map<i32, Batch>();
  for (let i = 0; i < functions.length; i++) {
    if (!rule.covers(functions[i])) continue;
    const key = rule.hasWaits ? depthOf(functions[i]) : i;
    if (!batches.has(key)) batches.set(key, new Batch(bench, rule));
    batches.get(key).add(functions[i]);
  }
  return batches.values();
}

function byFunction(a: Outcome, b: Outcome): i32 {
  return i32(a.func.address > b.func.address) - i32(a.func.address < b.func.address);
}

function tryRule(rule: ActiveRule, functions: PciFunction[], bench: Bench, outcomes: Outcome[]): void {
  const batches = batchesFor(rule, functions, bench);
  for (let i = 0; i < batches.length; i++) {
    batches[i].run();
    for (let j = 0; j < batches[i].trials.length; j++) outcomes.push(batches[i].trials[j].outcome);
  }
}

/** Returns each rule's outcomes. Those without waits go through one branch after the other. */
function tryRules(rules: ActiveRule[], functions: PciFunction[], bench: Bench): Outcome[][] {
  const found = rules.map<Outcome[]>((): Outcome[] => []);
  const hasQuickOnes = rules.some((rule: ActiveRule): bool => !rule.hasWaits);
  const branches = hasQuickOnes ? branchesOf(functions) : ([] as Branch[]);
  for (let i = 1; i < branches.length; i++) branches[i].pause(bench);
  for (let i = 0; i < branches.length; i++) {
    branches[i].resume();
    for (let j = 0; j < rules.length; j++) {
      if (!rules[j].hasWaits) tryRule(rules[j], branches[i].functions, bench, found[j]);
    }
    branches[i].pause(bench);
  }
  for (let j = 0; j < rules.length; j++) {
    if (!rules[j].hasWaits) continue;
    for (let i = 0; i < branches.length; i++) if (branches[i].isSubjectTo(rules[j])) branches[i].resume();
    tryRule(rules[j], functions, bench, found[j]);
  }
  for (let i = 0; i < branches.length; i++) branches[i].resume();
  return found;
}

/** So that a rule that was asked for by name does not seem to have passed. */
function excuse(rule: ActiveRule, functions: PciFunction[], outcomes: Outcome[]): void {
  for (let i = 0; i < functions.length; i++) {
    if (rule.covers(functions[i]))
      outcomes.push(new Outcome(rule, functions[i], Result.Skip, "It needs a live function, not a dump"));
  }
}

/** In the order of the catalogue, and for each rule in order of address. */
export function runCheck(machine: Machine, selector: Selector, request: CheckRequest, irqMode: IrqMode): Outcome[] {
  const functions = selector.select(machine.functions);
  const outcomes: Outcome[] = [];
  const verdict = new Verdict(new Survey(machine, functions), true);
  for (let i = 0; i < STATIC_RULES.length; i++) {
    if (request.includes(STATIC_RULES[i])) judge(STATIC_RULES[i], functions, verdict, outcomes);
  }
  if (isReplay()) {
    for (let i = 0; i < ACTIVE_RULES.length; i++) {
      if (request.wanted.includes(ACTIVE_RULES[i].id)) excuse(ACTIVE_RULES[i], functions, outcomes);
    }
    return outcomes;
  }
  const bench = new Bench(machine, request, selector, irqMode);
  bench.open();
  const wanted: ActiveRule[] = [];
  for (let i = 0; i < ACTIVE_RULES.length; i++) if (request.includes(ACTIVE_RULES[i])) wanted.push(ACTIVE_RULES[i]);
  const found = tryRules(wanted, functions, bench);
  bench.close();
  for (let i = 0; i < found.length; i++) {
    found[i].sort(byFunction);
    for (let j = 0; j < found[i].length; j++) outcomes.push(found[i][j]);
  }
  request.observer.finish();
  reportDriverLog(machine);
  return outcomes;
}
