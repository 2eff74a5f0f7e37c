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
import { Node, NodeType } from "./tree";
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

function isBelowDevice(node: Node): bool {
  for (let above = node.parent; above !== null; above = above!.parent) if (above.type === NodeType.Device) return true;
  return false;
}

/** Moves past the failed term at `start`; if its extent is unknown, past the rest of the block. */
export function recover(frame: Frame, start: usize): void {
  const failure = describeFailure(frame.scope, TABLE_CODE);
  resume();
  const end = endOfTerm(frame, start);
  frame.at = start;
  const op = frame.opcode();
  const isGarbled = end === 0;
  const isCondition = op === Op.If || op === Op.While;
  const isScope = !isGarbled && (op === Op.Scope || (op === Op.Device && isNewDevice(frame)));
  frame.at = isGarbled ? frame.end : end;
  const mayHoldRoot = (isGarbled || isCondition || isScope) && mentionsRoot(start, frame.at);
  // Garbled code may be the rest of a root, unless it lies in a device that is itself inside one.
  if (mayHoldRoot || (isGarbled && !isBelowDevice(frame.scope))) recordLoss(ROOTS, failure);
  else if ((isGarbled || isCondition) && mentions(start, frame.at, PRT)) recordLoss(ROUTING_TABLES, failure);
  resume();
}

/** For the If at the start of `frame`, once its condition is known and before either branch runs. */
export function weighCondition(frame: Frame, doubt: Doubt): void {
  const start = frame.at;
  const end = endOfTerm(frame, start);
  if (end === 0 || !steps.spend((end - start) / BYTES_PER_STEP)) return;
  if (mentionsRoot(start, end)) recordDoubt(ROOTS, frame.scope, doubt, TABLE_CODE);
  if (mentions(start, end, PRT)) recordDoubt(ROUTING_TABLES, frame.scope, doubt, TABLE_CODE);
}
