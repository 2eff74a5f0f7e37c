// Operators as functions of values. They read no code and change no object.

import { ResourceReader, Tag } from "../resources";
import { failType, toBuffer, toBytesOfType, toInteger } from "./conversions";
import { fail, steps } from "./evaluation";
import { failUnsupported, Op } from "./opcodes";
import { BYTES_PER_STEP, bytesFrom, ItemReference, integerBytes, NONE, newValue, Type, Value } from "./values";

enum Relation {
  Always,
  Equal,
  LessOrEqual,
  Less,
  GreaterOrEqual,
  Greater,
}

export function binary(op: Op, left: u64, right: u64): u64 {
  switch (op) {
    case Op.Add:
      return left + right;
    case Op.Subtract:
      return left - right;
    case Op.Multiply:
      return left * right;
    // Wasm takes a shift count modulo 64; AML shifts everything out.
    case Op.ShiftLeft:
      return right < 64 ? left << right : 0;
    case Op.ShiftRight:
      return right < 64 ? left >> right : 0;
    case Op.And:
      return left & right;
    case Op.Nand:
      return ~(left & right);
    case Op.Or:
      return left | right;
    case Op.Nor:
      return ~(left | right);
    case Op.Xor:
      return left ^ right;
  }
  if (right !== 0) return op === Op.Mod ? left % right : left / right;
  fail("divides by zero");
  return 0;
}

/** Reads the digits of a number in one radix as digits in another, which is all there is to BCD. */
function changeRadix(number: u64, from: u64, to: u64): u64 {
  let result: u64 = 0;
  let weight: u64 = 1;
  for (let rest = number; rest !== 0; rest /= from) {
    result += (rest % from) * weight;
    weight *= to;
  }
  return result;
}

export function unary(op: Op, operand: u64): u64 {
  if (op === Op.Not) return ~operand;
  if (op === Op.FindSetLeftBit) return 64 - clz(operand);
  if (op === Op.FindSetRightBit) return operand === 0 ? 0 : ctz(operand) + 1;
  return op === Op.FromBcd ? changeRadix(operand, 16, 10) : changeRadix(operand, 10, 16);
}

/** Negative, zero or positive. The left operand's type decides how the two are compared. */
export function compare(left: Value, right: Value): i32 {
  if (!left.hasBytes) {
    const first = toInteger(left);
    const second = toInteger(right);
    return i32(first > second) - i32(first < second);
  }
  const other = toBytesOfType(right, left.type).bytes;
  const common = min(left.bytes.length, other.length);
  if (!steps.spend(common / BYTES_PER_STEP)) return 0;
  const order = memory.compare(left.bytes.dataStart, other.dataStart, common);
  return order !== 0 ? order : left.bytes.length - other.length;
}

/** One of the two tests of Match. */
export function satisfies(element: Value, relation: u32, operand: Value): bool {
  if (relation === Relation.Always) return element.type !== Type.None;
  if (relation > u32(Relation.Greater)) failUnsupported(Op.Match);
  if (!element.isComputational) return false;
  const order = -compare(operand, element);
  if (relation === Relation.Equal) return order === 0;
  if (relation === Relation.LessOrEqual) return order <= 0;
  if (relation === Relation.Less) return order < 0;
  return relation === Relation.GreaterOrEqual ? order >= 0 : order > 0;
}

function join(type: Type, head: Uint8Array, tail: Uint8Array, spare: i32): Value {
  const result = bytesFrom(type, head.length + tail.length + spare, head.dataStart, head.length);
  if (result.bytes.length > 0) result.bytes.set(tail, head.length);
  return result;
}

export function concatenate(left: Value, right: Value): Value {
  if (left.hasBytes) return join(left.type, left.bytes, toBytesOfType(right, left.type).bytes, 0);
  const tail = toBuffer(newValue(Type.Integer, toInteger(right)));
  return join(Type.Buffer, toBuffer(left).bytes, tail.bytes, 0);
}

function withoutEndTag(template: Value): Uint8Array {
  const bytes = toBuffer(template).bytes;
  if (bytes.length === 0 || !steps.spend(bytes.length / BYTES_PER_STEP)) return bytes;
  const reader = new ResourceReader(bytes);
  while (reader.next()) {}
  if (reader.tag !== Tag.End) fail("has a resource template without an end tag");
  return bytes.subarray(0, reader.start);
}

export function concatenateTemplates(left: Value, right: Value): Value {
  const result = join(Type.Buffer, withoutEndTag(left), withoutEndTag(right), 2);
  // The checksum after the tag stays zero, which counts as valid.
  if (result.bytes.length > 0) result.bytes[result.bytes.length - 2] = Tag.End | 1;
  return result;
}

export function mid(source: Value, index: u64, length: u64): Value {
  const whole = source.hasBytes ? source : toBuffer(source);
  const first = min(index, u64(whole.bytes.length));
  const count = min(length, u64(whole.bytes.length) - first);
  return bytesFrom(whole.type, count, whole.bytes.dataStart + usize(first), usize(count));
}

/** ToString: a buffer's bytes up to the first NUL. */
export function stringInBuffer(source: Value, limit: u64): Value {
  const bytes = toBuffer(source).bytes;
  let length = 0;
  while (length < bytes.length && u64(length) < limit && bytes[length] !== 0) length++;
  return bytesFrom(Type.String, length, bytes.dataStart, length);
}

export function sizeOf(value: Value): u64 {
  if (value.type === Type.Package) return value.elements.length;
  if (value.type === Type.Integer) return integerBytes;
  if (!value.hasBytes) failType(value, "a string, buffer or package");
  return value.bytes.length;
}

export function indexInto(container: Value, index: u64): Value {
  if (container.type === Type.Integer) failType(container, "a string, buffer or package");
  else if (index >= sizeOf(container)) fail("uses an index past the end of an object");
  else return new ItemReference(container, i32(index));
  return NONE;
}
