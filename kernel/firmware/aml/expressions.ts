// Terms that yield a value. Each reads its operands from the code, left to right, and then acts.

import { now } from "../../hw/clock";
import { failType, parseInteger, toBuffer, toInteger, toText } from "./conversions";
import { enter, fail, leave, steps } from "./evaluation";
import { Frame } from "./frame";
import { readLiteral } from "./literals";
import { callFromCode, loadFromObject, loadListedTable } from "./methods";
import { findName, findPath, requireName } from "./names";
import { asData, dereference, objectType, readNode, storeIn, ultimateTarget } from "./objects";
import { failUnsupported, isVariable, Op } from "./opcodes";
import {
  binary,
  compare,
  concatenate,
  concatenateTemplates,
  indexInto,
  mid,
  satisfies,
  sizeOf,
  stringInBuffer,
  unary,
} from "./operators";
import { startsName } from "./spelling";
import { NodeType, referenceTo } from "./tree";
import { integer, logical, NONE, Type, Value } from "./values";

const TIMER_TICKS_PER_MICROSECOND: u64 = 10;

export function evaluate(frame: Frame): Value {
  if (!enter()) return NONE;
  const value = startsName(frame.peek()) ? evaluateName(frame) : evaluateOpcode(frame, frame.opcode());
  leave();
  return value;
}

export function evaluateData(frame: Frame): Value {
  return asData(evaluate(frame));
}

export function evaluateInteger(frame: Frame): u64 {
  return toInteger(evaluateData(frame));
}

/** A SuperName or Target, as a reference. NONE stands for an omitted target and for the debug object. */
export function readTarget(frame: Frame): Value {
  if (startsName(frame.peek())) {
    const node = requireName(frame);
    return node !== null ? referenceTo(node) : NONE;
  }
  const start = frame.at;
  const op = frame.opcode();
  if (op === Op.Zero || op === Op.Debug) return NONE;
  if (isVariable(op)) return referenceTo(frame.variable(op));
  if (op === Op.DerefOf) return readReference(frame);
  frame.at = start;
  return evaluate(frame);
}

function evaluateName(frame: Frame): Value {
  const node = requireName(frame);
  if (node === null) return NONE;
  return node.type === NodeType.Method ? callFromCode(frame, node) : readNode(node);
}

function evaluateOpcode(frame: Frame, op: Op): Value {
  if (isVariable(op)) return readNode(frame.variable(op));
  const literal = readLiteral(frame, op);
  return literal !== null ? literal : evaluateArithmetic(frame, op);
}

/** Most operators end in an optional target, which also receives their result. */
function deliver(frame: Frame, result: Value, convert: bool = true): Value {
  return storeIn(readTarget(frame), result, convert);
}

function evaluateArithmetic(frame: Frame, op: Op): Value {
  switch (op) {
    case Op.Add:
    case Op.Subtract:
    case Op.Multiply:
    case Op.Mod:
    case Op.ShiftLeft:
    case Op.ShiftRight:
    case Op.And:
    case Op.Nand:
    case Op.Or:
    case Op.Nor:
    case Op.Xor:
      return deliver(frame, integer(binary(op, evaluateInteger(frame), evaluateInteger(frame))));
    case Op.Not:
    case Op.FindSetLeftBit:
    case Op.FindSetRightBit:
    case Op.FromBcd:
    case Op.ToBcd:
      return deliver(frame, integer(unary(op, evaluateInteger(frame))));
    case Op.Divide: {
      const dividend = evaluateInteger(frame);
      const divisor = evaluateInteger(frame);
      deliver(frame, integer(binary(Op.Mod, dividend, divisor)));
      return deliver(frame, integer(binary(Op.Divide, dividend, divisor)));
    }
    case Op.Increment:
    case Op.Decrement: {
      const target = ultimateTarget(readTarget(frame));
      const old = toInteger(dereference(target));
      return storeIn(target, integer(op === Op.Increment ? old + 1 : old - 1));
    }
    case Op.LAnd:
    case Op.LOr: {
      // AML has no short circuit: both sides run.
      const left = evaluateInteger(frame) !== 0;
      const right = evaluateInteger(frame) !== 0;
      return logical(op === Op.LAnd ? left && right : left || right);
    }
    case Op.LNot:
      return logical(evaluateInteger(frame) === 0);
    case Op.LEqual:
    case Op.LGreater:
    case Op.LLess: {
      const order = compare(evaluateData(frame), evaluateData(frame));
      return logical(op === Op.LEqual ? order === 0 : op === Op.LLess ? order < 0 : order > 0);
    }
  }
  return evaluateObjectOperator(frame, op);
}

function evaluateObjectOperator(frame: Frame, op: Op): Value {
  switch (op) {
    case Op.Store:
    case Op.CopyObject:
      return deliver(frame, evaluate(frame), op === Op.Store);
    case Op.RefOf:
      return readTarget(frame);
    case Op.CondRefOf:
      return evaluateCondRefOf(frame);
    case Op.DerefOf:
      return dereference(readReference(frame));
    case Op.Index:
      return deliver(frame, indexInto(evaluateData(frame), evaluateInteger(frame)));
    case Op.SizeOf:
      return integer(sizeOf(evaluateData(frame)));
    case Op.ObjectType:
      return integer(objectType(ultimateTarget(readTarget(frame))));
    case Op.Match:
      return evaluateMatch(frame);
    // Nothing else runs, so a mutex is always free and no wait is worth its time-out. Zero means success.
    case Op.Acquire:
      readTarget(frame);
      frame.skip(2);
      return integer(0);
    case Op.Wait:
      readTarget(frame);
      evaluate(frame);
      return integer(0);
    case Op.Load:
      return loadFromObject(frame);
    case Op.LoadTable:
      return loadListedTable(frame);
    case Op.Timer:
      return integer(now() * TIMER_TICKS_PER_MICROSECOND);
  }
  return evaluateConversion(frame, op);
}

function evaluateConversion(frame: Frame, op: Op): Value {
  switch (op) {
    case Op.Concatenate:
      return deliver(frame, concatenate(evaluateData(frame), evaluateData(frame)));
    case Op.ConcatenateResTemplate:
      return deliver(frame, concatenateTemplates(evaluateData(frame), evaluateData(frame)));
    case Op.Mid:
      return deliver(frame, mid(evaluateData(frame), evaluateInteger(frame), evaluateInteger(frame)));
    case Op.ToString:
      return deliver(frame, stringInBuffer(evaluateData(frame), evaluateInteger(frame)), false);
    case Op.ToBuffer:
      return deliver(frame, toBuffer(evaluateData(frame)), false);
    case Op.ToDecimalString:
    case Op.ToHexString:
      return deliver(frame, toText(evaluateData(frame), op === Op.ToHexString ? 16 : 10, ","), false);
    case Op.ToInteger: {
      const source = evaluateData(frame);
      const number = source.type === Type.String ? parseInteger(source.bytes, 10) : toInteger(source);
      return deliver(frame, integer(number), false);
    }
  }
  failUnsupported(op);
  return NONE;
}

/** The operand of DerefOf: a reference, or a string that holds a path. */
function readReference(frame: Frame): Value {
  const operand = evaluate(frame);
  if (operand.type !== Type.String) return operand;
  const node = findPath(frame.scope, operand.bytes);
  if (node !== null) return referenceTo(node);
  fail("dereferences a string that names no object");
  return NONE;
}

function evaluateCondRefOf(frame: Frame): Value {
  let reference = NONE;
  if (startsName(frame.peek())) {
    const node = findName(frame);
    if (node !== null) reference = referenceTo(node);
  } else {
    reference = readTarget(frame);
  }
  const target = readTarget(frame);
  if (reference !== NONE) storeIn(target, reference, false);
  return logical(reference !== NONE);
}

function evaluateMatch(frame: Frame): Value {
  const list = evaluateData(frame);
  if (list.type !== Type.Package) failType(list, "a package");
  const firstRelation = frame.byte();
  const firstOperand = evaluateData(frame);
  const secondRelation = frame.byte();
  const secondOperand = evaluateData(frame);
  for (let i = evaluateInteger(frame); i < u64(list.elements.length) && steps.spend(1); i++) {
    const element = list.elements[i32(i)];
    if (satisfies(element, firstRelation, firstOperand) && satisfies(element, secondRelation, secondOperand)) {
      return integer(i);
    }
  }
  return integer(u64.MAX_VALUE);
}
