// Table-level code that fails, or whose condition is in doubt. Vendors' tables are full of it, mostly about devices
// that the board does not have. Loading goes on, and it is a problem only if the code might bear on PCI.

import { Doubt } from "./doubts";
import { describeFailure, failed, resume, steps } from "./evaluation";
import { Frame } from "./frame";
import { mentions, mentionsRoot } from "./ids";
import { findName } from "./names";
import { Op } from "./opcodes";
import { ROOTS, ROUTING_TABLES, recordDoubt, recordLoss } from "./problems";
import { skipTerm } from "./skip";
import { segment } from "./spelling";
import { BYTES_PER_STEP } from "./values";

export const TABLE_CODE = "the table code in ";
export const PRT = segment("_PRT");

/** Where the term at `start` ends, with the Else of an If; 0 if that cannot be told. */
function endOfTerm(frame: Frame, start: usize): usize {
  const ahead = new Frame(frame.scope, start, frame.end);
  const isIf = ahead.peek() === u32(Op.If);
  skipTerm(ahead);
  if (isIf && ahead.peek() === u32(Op.Else)) skipTerm(ahead);
  return failed() ? 0 : ahead.at;
}

/** No system takes a second Device of one name, so nothing is lost with it. */
function isNewDevice(frame: Frame): bool {
  frame.length();
  return findName(frame) === null;
}

/** Moves past the failed term at `start`; if its extent is unknown, past the rest of the block. */
export function recover(frame: Frame, start: usize): void {
  const failure = describeFailure(frame.scope, TABLE_CODE);
  resume(frame.end - start);
  const end = endOfTerm(frame, start);
  frame.at = start;
  const op = frame.opcode();
  const isCondition = op === Op.If || op === Op.While;
  const mayHoldRoot = end !== 0 && (isCondition || op === Op.Scope || (op === Op.Device && isNewDevice(frame)));
  frame.at = end !== 0 ? end : frame.end;
  if (end === 0 || (mayHoldRoot && mentionsRoot(start, end))) recordLoss(ROOTS, failure);
  else if (isCondition && mentions(start, end, PRT)) recordLoss(ROUTING_TABLES, failure);
  resume(frame.end - frame.at);
}

/** For the If at the start of `frame`, once its condition is known and before either branch runs. */
export function weighCondition(frame: Frame, doubt: Doubt): void {
  const start = frame.at;
  const end = endOfTerm(frame, start);
  if (end === 0 || !steps.spend((end - start) / BYTES_PER_STEP)) return;
  if (mentionsRoot(start, end)) recordDoubt(ROOTS, frame.scope, doubt, TABLE_CODE);
  if (mentions(start, end, PRT)) recordDoubt(ROUTING_TABLES, frame.scope, doubt, TABLE_CODE);
}
