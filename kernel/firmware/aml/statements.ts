// Blocks and control flow. The same code runs a method's body and loads a table.

import { delay } from "../../hw/clock";
import { runDeclaration } from "./declarations";
import { setStatementDoubt, statementDoubt, stronger } from "./doubts";
import { enter, fail, failed, leave, steps, waiting } from "./evaluation";
import { evaluate, evaluateInteger, readTarget } from "./expressions";
import { Flow, Frame } from "./frame";
import { MAX_DOUBTFUL_ITERATIONS, MAX_LOOP_ITERATIONS } from "./limits";
import { Op } from "./opcodes";
import { recover, weighCondition } from "./recovery";
import { isWaitingInVain } from "./shadow";

/** Runs terms up to the end of the frame's current block. */
export function runBlock(frame: Frame): void {
  if (!enter()) return;
  let condition = statementDoubt;
  let strongest = condition;
  while (frame.hasMore && frame.flow === Flow.Normal && !failed()) {
    const start = frame.at;
    setStatementDoubt(condition);
    if (steps.spend(1)) runTerm(frame);
    if (frame.resumeAfter(Flow.IntoElse)) condition = statementDoubt;
    strongest = stronger(strongest, statementDoubt);
    // A table goes on after a bad term. Inside a loop, the whole loop is that term.
    if (failed() && !frame.isInMethod && frame.loopDepth === 0) recover(frame, start);
  }
  setStatementDoubt(strongest);
  leave();
}

function runTerm(frame: Frame): void {
  const start = frame.at;
  const op = frame.opcode();
  if (runDeclaration(frame, op) || runControl(frame, op) || runRequest(frame, op)) return;
  frame.at = start;
  // Windows returns the last value from a method that has no Return, and firmware has come to rely on it.
  frame.result = evaluate(frame);
}

function runControl(frame: Frame, op: Op): bool {
  if (op === Op.If) runIf(frame);
  else if (op === Op.Else) frame.at = frame.blockEnd();
  else if (op === Op.While) runWhile(frame);
  else if (op === Op.Return) {
    frame.result = evaluate(frame);
    if (frame.isInMethod) frame.flow = Flow.Return;
    else fail("has a Return outside a method");
  } else if (op === Op.Break || op === Op.Continue) {
    if (frame.loopDepth > 0) frame.flow = op === Op.Break ? Flow.Break : Flow.Continue;
    else fail("has a Break or Continue outside a loop");
  } else return op === Op.Noop || op === Op.BreakPoint;
  return true;
}

/** An Else that is due runs from here. Any other is left for `runControl` to skip. */
function runIf(frame: Frame): void {
  const start = frame.at - 1;
  const outer = frame.openBlock();
  const isTrue = evaluateInteger(frame) !== 0;
  const doubt = statementDoubt;
  if (doubt !== null && !frame.isInMethod && !failed()) weighCondition(new Frame(frame.scope, start, outer), doubt);
  if (isTrue) runBlock(frame);
  frame.closeBlock(outer);
  if (isTrue || failed() || !frame.accept(Op.Else)) return;
  frame.openBlock();
  // An Else that ends its block can run on as part of it, so a long Switch or ElseIf chain takes no depth.
  if (frame.end === outer) {
    frame.flow = Flow.IntoElse;
    return;
  }
  runBlock(frame);
  frame.closeBlock(outer);
}

function runWhile(frame: Frame): void {
  const outer = frame.openBlock();
  const predicate = frame.at;
  frame.loopDepth++;
  for (let turns: u32 = 0; frame.flow === Flow.Normal && !failed(); turns++) {
    frame.at = predicate;
    if (evaluateInteger(frame) === 0) break;
    if (turns >= (statementDoubt !== null ? MAX_DOUBTFUL_ITERATIONS : MAX_LOOP_ITERATIONS))
      fail("exceeds the limit on loop iterations");
    runBlock(frame);
    frame.resumeAfter(Flow.Continue);
  }
  frame.resumeAfter(Flow.Break);
  frame.loopDepth--;
  frame.closeBlock(outer);
}

/** What firmware asks of the operating system. */
function runRequest(frame: Frame, op: Op): bool {
  if (op === Op.Sleep || op === Op.Stall) {
    const microseconds = min<u64>(evaluateInteger(frame), u32.MAX_VALUE) * (op === Op.Sleep ? 1000 : 1);
    if (!isWaitingInVain() && waiting.spend(microseconds)) delay(u32(microseconds));
  } else if (op === Op.Notify) {
    readTarget(frame);
    evaluate(frame);
  } else if (op === Op.Release || op === Op.Signal || op === Op.Reset) readTarget(frame);
  else if (op === Op.Fatal) fail("reports a fatal error");
  else return false;
  return true;
}
