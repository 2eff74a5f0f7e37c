// Keeps one bad term of a table from costing the rest.

import { begin, failed, finish } from "./evaluation";
import { Frame } from "./frame";
import { Op } from "./opcodes";
import { skipTerm } from "./skip";

export const TABLE_CODE = "the table code in ";

/** False once code was passed over that might have declared a device. */
export let isComplete: bool = true;

export function setComplete(complete: bool): void {
  isComplete = complete;
}

/** Whether losing this term loses its own name and nothing else. */
function isLeaf(op: Op): bool {
  return op === Op.Name || op === Op.Method || op === Op.Mutex || op === Op.Event || op === Op.OperationRegion;
}

/** Logs a failure in table-level code and clears it, so that loading goes on. */
export function tolerateFailure(frame: Frame): void {
  finish(frame.scope, TABLE_CODE);
  begin(frame.end - frame.at);
}

/** Moves past the failed term at `start`; if its extent is unknown, past the rest of the block. */
export function recover(frame: Frame, start: usize): void {
  frame.at = start;
  tolerateFailure(frame);
  if (!isLeaf(frame.opcode())) isComplete = false;
  frame.at = start;
  skipTerm(frame);
  if (!failed()) return;
  isComplete = false;
  frame.at = frame.end;
  begin();
}
