// The state of the one evaluation that runs at a time: its budgets, and its failure.
//
// There are no exceptions. The first `fail` is remembered, and the code goes on with harmless stand-in values
// until it has unwound. Whatever loops or has a side effect therefore asks `failed` first.

import { clearDoubts } from "./doubts";
import { MAX_BYTES, MAX_DEPTH, MAX_STEPS, MAX_TOTAL_BYTES, MAX_TOTAL_STEPS, MAX_TOTAL_WAIT, MAX_WAIT } from "./limits";
import { Subject } from "./subject";

/** About what the text of a failure takes from the heap. */
const FAILURE_BYTES: u64 = 1024;
const HEAP_PER_TABLE_BYTE: u64 = 32;

class Budget {
  private used: u64 = 0;
  private limit: u64 = 0;
  private extraTotal: u64 = 0;

  constructor(
    private each: u64,
    private total: u64,
    private complaint: string,
  ) {}

  reset(extra: u64): void {
    this.used = 0;
    this.extraTotal = extra;
  }

  renew(extra: u64): void {
    this.limit = max(this.used, min(this.used + this.each + extra, this.total + this.extraTotal));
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

/** Numbers the evaluations. */
export let evaluation: u32 = 0;
let loadingBytes: u64 = 0;
let cause: string | null = null;
let culprit: Subject | null = null;
let depth: u32 = 0;

/** `tableBytes` widens them for loading, whose cost grows with the tables. */
export function resetTotals(tableBytes: u64 = 0): void {
  steps.reset(tableBytes);
  heapBytes.reset(tableBytes * HEAP_PER_TABLE_BYTE);
  waiting.reset(0);
}

/** `tableBytes` is the size of the table, if this loads one. */
export function begin(tableBytes: u64 = 0): void {
  evaluation++;
  clearDoubts();
  loadingBytes = tableBytes;
  resume();
}

/** Forgets the failure, and goes on with fresh budgets. */
export function resume(): void {
  cause = null;
  culprit = null;
  steps.renew(loadingBytes);
  heapBytes.renew(loadingBytes * HEAP_PER_TABLE_BYTE);
  waiting.renew(0);
}

/** The failure as a clause. `role` goes before the subject's path. */
export function describeFailure(subject: Subject, role: string = ""): string {
  const inner = culprit;
  const outer = role + subject.path();
  return inner !== null && inner !== subject ? `${inner.path()}, needed by ${outer}, ${cause!}` : `${outer} ${cause!}`;
}

/** `predicate` completes a sentence whose subject is the object being evaluated. */
export function fail(predicate: string): void {
  if (cause !== null) return;
  cause = predicate;
  heapBytes.charge(FAILURE_BYTES);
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
