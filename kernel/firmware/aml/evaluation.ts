// The state of the one evaluation that runs at a time: its budgets, and its failure.
//
// There are no exceptions. The first `fail` is remembered, and the code goes on with harmless stand-in values
// until it has unwound. Whatever loops or has a side effect therefore asks `failed` first.

import {
  MAX_BYTES,
  MAX_DEPTH,
  MAX_ERRORS,
  MAX_STEPS,
  MAX_TOTAL_BYTES,
  MAX_TOTAL_STEPS,
  MAX_TOTAL_WAIT,
  MAX_WAIT,
} from "./limits";

/** About what the text of a failure takes from the heap. */
const FAILURE_BYTES: u64 = 1024;

/** An object that a message can name. */
export abstract class Subject {
  abstract path(): string;
}

class Budget {
  private used: u64 = 0;
  private limit: u64 = 0;

  constructor(
    private each: u64,
    private total: u64,
    private complaint: string,
  ) {}

  reset(): void {
    this.used = 0;
  }

  renew(extra: u64): void {
    this.limit = max(this.used, min(this.used + this.each + extra, this.total));
  }

  /** A refused request costs nothing, so one absurd size does not starve later evaluations. */
  spend(amount: u64): bool {
    if (amount <= this.limit - this.used) this.used += amount;
    else fail(this.complaint);
    return !failed();
  }

  /** For what is spent whether or not the budget allows it. */
  charge(amount: u64): void {
    this.used += amount;
    this.limit = max(this.limit, this.used);
  }
}

export const steps = new Budget(MAX_STEPS, MAX_TOTAL_STEPS, "exceeds the limit on steps");
export const heapBytes = new Budget(MAX_BYTES, MAX_TOTAL_BYTES, "exceeds the limit on memory");
export const waiting = new Budget(MAX_WAIT, MAX_TOTAL_WAIT, "exceeds the limit on waiting");

let errors: string[] = [];
let cause: string | null = null;
let culprit: Subject | null = null;
let depth: u32 = 0;

export function resetEvaluations(log: string[]): void {
  errors = log;
  steps.reset();
  heapBytes.reset();
  waiting.reset();
}

/** `tableBytes` widens the budgets for loading, whose cost grows with the table. */
export function begin(tableBytes: u64 = 0): void {
  cause = null;
  culprit = null;
  steps.renew(tableBytes);
  heapBytes.renew(tableBytes * 32);
  waiting.renew(0);
}

/** Logs the failure, if there was one, and tells whether all went well. `role` goes before the subject's path. */
export function finish(subject: Subject, role: string = ""): bool {
  const predicate = cause;
  if (predicate === null) return true;
  heapBytes.charge(FAILURE_BYTES);
  if (errors.length < MAX_ERRORS) {
    const inner = culprit;
    const outer = role + subject.path();
    const isNested = inner !== null && inner !== subject;
    const text = isNested ? `${inner!.path()}, needed by ${outer}, ${predicate}` : `${outer} ${predicate}`;
    if (!errors.includes(text)) errors.push(text);
  }
  return false;
}

/** `predicate` completes a sentence whose subject is the object being evaluated. */
export function fail(predicate: string): void {
  if (cause === null) cause = predicate;
}

export function failed(): bool {
  return cause !== null;
}

/** Called while unwinding, so the innermost object gets the blame. */
export function blame(subject: Subject): void {
  if (failed() && culprit === null) culprit = subject;
}

/** Guards every recursion. Only a call that returned true is paired with `leave`. */
export function enter(): bool {
  if (depth >= MAX_DEPTH) fail("exceeds the limit on nesting");
  if (!steps.spend(1)) return false;
  depth++;
  return true;
}

export function leave(): void {
  depth--;
}
