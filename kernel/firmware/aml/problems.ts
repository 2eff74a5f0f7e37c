// What went wrong, as far as it bears on a fact in the report. A failure that costs no fact is not kept.

import { Basis, Doubt, doubts } from "./doubts";
import { describeFailure, failed } from "./evaluation";
import { hasAskedForSmi } from "./shadow";
import { Subject } from "./subject";

const MAX_CAUSES: i32 = 3;
const MAX_PATHS: i32 = 8;

export class Fact {
  /** It was asked for since the problems were last reported. */
  isWanted: bool = false;

  /** Each text ends a sentence after "so". */
  constructor(
    public whenLost: string,
    public whenInDoubt: string,
    public mayWarn: bool = true,
  ) {}
}

export const SETUP = new Fact("firmware may not be set up in full", "firmware may not be set up in full", false);
export const ROOTS = new Fact("root buses are found by probing", "the list of root bridges may differ");
export const WINDOWS = new Fact("the root's windows are unknown", "the root's buses and windows may differ");
export const CLAIMS = new Fact("the device's addresses are not kept free", "other addresses may be taken");
export const ROUTES = new Fact("the next source of interrupt routes is used", "interrupt routes may differ");
/** Which bridges have a _PRT. Unlike what is in those, it does not depend on the interrupt model. */
export const ROUTING_TABLES = new Fact("a routing table may be missing", "the machine may have other routing tables");
export const CONTROL = new Fact("firmware keeps control", "firmware's answer may differ");
const FACTS = [SETUP, ROOTS, WINDOWS, CLAIMS, ROUTES, ROUTING_TABLES, CONTROL];

export enum Harm {
  Zeros,
  Assumed,
  Unreliable,
  Lost,
}

/** One harm to one fact, however many objects suffer it. */
export class Problem {
  /** For a loss, each cause. For a doubt, the first cause, and then only the objects' paths. */
  clauses: string[] = [];
  isFull: bool = false;

  constructor(
    public fact: Fact,
    public harm: Harm,
  ) {}

  get isWarning(): bool {
    return this.fact.mayWarn && this.harm >= Harm.Unreliable;
  }

  add(clause: string): void {
    if (this.clauses.includes(clause)) return;
    if (this.clauses.length < (this.harm === Harm.Lost ? MAX_CAUSES : MAX_PATHS)) this.clauses.push(clause);
    else this.isFull = true;
  }

  message(): string {
    const isLoss = this.harm === Harm.Lost;
    const text = `${this.clauses[0]}, so ${isLoss ? this.fact.whenLost : this.fact.whenInDoubt}`;
    if (this.clauses.length === 1) return text;
    const others = this.clauses.slice(1).join(isLoss ? "; " : ", ");
    return `${text}. ${isLoss ? "Also" : "The same goes for"} ${others}${this.isFull ? ", and more" : ""}`;
  }
}

export const problems: Problem[] = [];

export function forgetProblems(fact: Fact | null = null): void {
  for (let i = problems.length - 1; i >= 0; i--) if (fact === null || problems[i].fact === fact) problems.splice(i, 1);
}

/** The problems of the facts that were asked for since the last call. */
export function takeWantedProblems(): Problem[] {
  const wanted = problems.filter((problem: Problem) => problem.fact.isWanted);
  for (let i = 0; i < FACTS.length; i++) FACTS[i].isWanted = false;
  return wanted;
}

function problemOf(fact: Fact, harm: Harm): Problem | null {
  for (let i = 0; i < problems.length; i++)
    if (problems[i].fact === fact && problems[i].harm === harm) return problems[i];
  return null;
}

export function isReliable(fact: Fact): bool {
  return problemOf(fact, Harm.Lost) === null && problemOf(fact, Harm.Unreliable) === null;
}

function openProblem(fact: Fact, harm: Harm): Problem {
  if (problemOf(fact, harm) === null) problems.push(new Problem(fact, harm));
  return problemOf(fact, harm)!;
}

export function recordLoss(fact: Fact, clause: string): void {
  openProblem(fact, Harm.Lost).add(clause);
}

/** `role` goes before the subject's path. */
export function recordDoubt(fact: Fact, subject: Subject, doubt: Doubt | null, role: string = ""): void {
  if (doubt === null) return;
  const harm = doubt.isGrave ? Harm.Unreliable : doubt.basis === Basis.Zeros ? Harm.Zeros : Harm.Assumed;
  const problem = openProblem(fact, harm);
  if (problem.isFull) return;
  const name = role + subject.path();
  if (problem.clauses.length === 0) problem.add(role + doubt.describe(subject));
  else if (!problem.clauses[0].startsWith(`${name} `)) problem.add(name);
}

export function gravestDoubt(): Doubt | null {
  for (let basis = Basis.Smi; basis >= Basis.Unselected; basis--) if (doubts[basis] !== null) return doubts[basis];
  return null;
}

/** After a failure or a grave doubt. What fails after such a doubt most likely fails because of it. */
export function describeTrouble(subject: Subject): string {
  const grave = gravestDoubt();
  return grave !== null ? grave.describe(subject) : describeFailure(subject);
}

/** Ends an evaluation that `fact` depends on, and tells whether its answer can be used. */
export function settle(subject: Subject, fact: Fact): bool {
  const grave = gravestDoubt();
  const isLost = failed() || (hasAskedForSmi() && doubts[Basis.Smi] !== null);
  if (isLost) recordLoss(fact, describeTrouble(subject));
  else recordDoubt(fact, subject, grave !== null ? grave : doubts[Basis.Assumption]);
  recordDoubt(fact, subject, doubts[Basis.Zeros]);
  return !isLost;
}
