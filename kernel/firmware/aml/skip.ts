// Finds the end of a term without running it.

import { enter, failed, leave } from "./evaluation";
import { Frame } from "./frame";
import { findName } from "./names";
import { failUnsupported, fixedFieldBits, isVariable, Op } from "./opcodes";
import { skipName, startsName } from "./spelling";
import { NodeType } from "./tree";

const TERM: i32 = 0x74;
const TARGET: i32 = 0x73;
const BLOCK: i32 = 0x62;
const STRING: i32 = 0x7a;
const DIGIT_ZERO: i32 = 0x30;

/**
 * An opcode's operands, one character each. t: a term. s: a name or target, which is never a call.
 * b: a block with its length. z: a string. A digit: that many bytes.
 */
function shapeOf(op: Op): string | null {
  if (op === Op.Zero || op === Op.One || op === Op.Ones || isVariable(op)) return "";
  if (op === Op.Byte) return "1";
  if (op === Op.Word) return "2";
  if (op === Op.DWord) return "4";
  if (op === Op.QWord) return "8";
  if (op === Op.String) return "z";
  if (op >= Op.Scope && op <= Op.Method) return "b";
  if ((op >= Op.If && op <= Op.While) || (op >= Op.Field && op <= Op.BankField)) return "b";
  if (op === Op.Name || op === Op.Notify || op === Op.Wait) return "st";
  if (op === Op.Alias || op === Op.CondRefOf || op === Op.Load) return "ss";
  if (op === Op.External || op === Op.Acquire) return "s2";
  if (op === Op.Mutex) return "s1";
  if (op === Op.OperationRegion) return "s1tt";
  if (op === Op.DataTableRegion) return "sttt";
  if (op === Op.CreateField || op === Op.Mid) return "ttts";
  if (op === Op.Divide) return "ttss";
  if (op === Op.Match) return "t1t1tt";
  if (op === Op.LoadTable) return "tttttt";
  if (op === Op.Fatal) return "14t";
  if (op === Op.RefOf || op === Op.Increment || op === Op.Decrement) return "s";
  if (op === Op.SizeOf || op === Op.ObjectType || op === Op.Event || op === Op.Unload) return "s";
  if (op === Op.Signal || op === Op.Reset || op === Op.Release) return "s";
  if (op === Op.DerefOf || op === Op.LNot || op === Op.Return || op === Op.Stall || op === Op.Sleep) return "t";
  if (op >= Op.LAnd && op <= Op.LLess) return "tt";
  if (op === Op.Store || op === Op.CopyObject || op === Op.FromBcd || op === Op.ToBcd) return "ts";
  if ((op >= Op.Not && op <= Op.FindSetRightBit) || (op >= Op.ToBuffer && op <= Op.ToInteger)) return "ts";
  if ((op >= Op.Add && op <= Op.Index) || op === Op.ToString || fixedFieldBits(op) !== 0) return "tts";
  if (op === Op.Continue || op === Op.Break || op === Op.Noop || op === Op.BreakPoint) return "";
  return op === Op.Revision || op === Op.Debug || op === Op.Timer ? "" : null;
}

export function skipOperands(frame: Frame, shape: string): void {
  for (let i = 0; i < shape.length && !failed(); i++) {
    const operand = shape.charCodeAt(i);
    if (operand === TARGET && startsName(frame.peek())) skipName(frame);
    else if (operand === TERM || operand === TARGET) skipTerm(frame);
    else if (operand === BLOCK) frame.at = frame.blockEnd();
    else if (operand === STRING) frame.skipString();
    else frame.skip(operand - DIGIT_ZERO);
  }
}

export function skipTerm(frame: Frame): void {
  if (!enter()) return;
  if (startsName(frame.peek())) {
    // Only a method's declaration tells how many of the following terms are its arguments.
    const node = findName(frame);
    if (node !== null && node.type === NodeType.Method) {
      for (let count = node.argumentCount; count > 0; count--) skipTerm(frame);
    }
  } else {
    const op = frame.opcode();
    const shape = shapeOf(op);
    if (shape !== null) skipOperands(frame, shape);
    else failUnsupported(op);
  }
  leave();
}
