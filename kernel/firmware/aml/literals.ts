// Data written out in the code: integers, strings, buffers and packages.

import { steps } from "./evaluation";
import { evaluate, evaluateInteger } from "./expressions";
import { Frame } from "./frame";
import { findName } from "./names";
import { readNode } from "./objects";
import { Op } from "./opcodes";
import { startsName } from "./spelling";
import { bytesFrom, integer, newPackage, Type, Value } from "./values";

/** What the Revision operator reports: the version of this interpreter. */
const INTERPRETER_REVISION: u64 = 1;

function readString(frame: Frame): Value {
  const start = frame.at;
  const length = frame.skipString();
  return bytesFrom(Type.String, length, start, length);
}

function readBuffer(frame: Frame): Value {
  const outer = frame.openBlock();
  const size = evaluateInteger(frame);
  const given = frame.end - frame.at;
  const buffer = bytesFrom(Type.Buffer, max(size, u64(given)), frame.at, given);
  frame.closeBlock(outer);
  return buffer;
}

/** A name in a package is never a call. One that is missing spoils only its own element. */
function readElement(frame: Frame): Value {
  if (!startsName(frame.peek())) return evaluate(frame);
  const start = frame.at;
  const node = findName(frame);
  return node !== null ? readNode(node) : bytesFrom(Type.Missing, frame.at - start, start, frame.at - start);
}

function readPackage(frame: Frame, op: Op): Value {
  const outer = frame.openBlock();
  const value = newPackage(op === Op.Package ? u64(frame.byte()) : evaluateInteger(frame));
  for (let i = 0; i < value.elements.length && frame.hasMore && steps.spend(1); i++) {
    value.elements[i] = readElement(frame);
  }
  frame.closeBlock(outer);
  return value;
}

/** Null if the opcode starts no literal. */
export function readLiteral(frame: Frame, op: Op): Value | null {
  switch (op) {
    case Op.Zero:
    case Op.One:
      return integer(op);
    case Op.Ones:
      return integer(u64.MAX_VALUE);
    case Op.Byte:
      return integer(frame.byte());
    case Op.Word:
      return integer(frame.byte() | (frame.byte() << 8));
    case Op.DWord:
      return integer(frame.dword());
    case Op.QWord:
      return integer(u64(frame.dword()) | (u64(frame.dword()) << 32));
    case Op.Revision:
      return integer(INTERPRETER_REVISION);
    case Op.String:
      return readString(frame);
    case Op.Buffer:
      return readBuffer(frame);
    case Op.Package:
    case Op.VarPackage:
      return readPackage(frame, op);
  }
  return null;
}
