// What an expression yields, and how it is made and copied within the memory budget.

import { Doubt, statementDoubt, stronger } from "./doubts";
import { enter, failed, heapBytes, leave } from "./evaluation";

export const VALUE_BYTES: u64 = 48;
const ARRAY_OVERHEAD_BYTES: u64 = 80;

/** Up to Package, these are the numbers that the ObjectType operator returns. */
export enum Type {
  None,
  Integer,
  String,
  Buffer,
  Package,
  /** To a named object or a variable: see `referenceTo` and `nodeOf`. */
  NodeReference,
  /** To an element of a package, or a byte of a string or buffer: see `ItemReference`. */
  ItemReference,
  /** A package element that names nothing. `bytes` holds the name, for the error that its use causes. */
  Missing,
}

/** Bulk work on bytes costs one step for this many. */
export const BYTES_PER_STEP: i32 = 16;

const NO_BYTES = new Uint8Array(0);
const NO_ELEMENTS = new StaticArray<Value>(0);

/** Only strings, buffers and packages ever change, so integers and references are shared freely. */
export class Value {
  /** A buffer's contents, or a string's without the NUL. */
  bytes: Uint8Array = NO_BYTES;
  elements: StaticArray<Value> = NO_ELEMENTS;
  /** Left by the statement that stored it. */
  doubt: Doubt | null = null;

  constructor(
    public type: Type,
    public integer: u64 = 0,
  ) {}

  get hasBytes(): bool {
    return this.type === Type.String || this.type === Type.Buffer;
  }

  get isComputational(): bool {
    return this.type === Type.Integer || this.hasBytes;
  }

  get isReference(): bool {
    return this.type >= Type.NodeReference && this.type <= Type.ItemReference;
  }
}

export class ItemReference extends Value {
  constructor(
    public container: Value,
    public index: i32,
  ) {
    super(Type.ItemReference);
    heapBytes.spend(VALUE_BYTES);
  }
}

/** No value: an unset variable or element, an omitted target, or the stand-in after a failure. */
export const NONE = new Value(Type.None);
const ZERO = new Value(Type.Integer, 0);
const ONE = new Value(Type.Integer, 1);

/** 4 or 8. */
export let integerBytes: u32 = 8;

/** The DSDT's revision sets the width for all tables. */
export function setIntegerWidth(revision: u32): void {
  integerBytes = revision < 2 ? 4 : 8;
}

/** The lowest `count` bits, for a count from 1 to 64. */
export function lowBits(count: u32): u64 {
  return u64.MAX_VALUE >> u64(64 - count);
}

export function newValue(type: Type, number: u64 = 0): Value {
  heapBytes.spend(VALUE_BYTES);
  return new Value(type, number);
}

export function integer(number: u64): Value {
  if (number <= 1) return number === 0 ? ZERO : ONE;
  return newValue(Type.Integer, number & lowBits(8 * integerBytes));
}

export function logical(truth: bool): Value {
  return integer(truth ? u64.MAX_VALUE : 0);
}

function reserveArray(count: u64, itemBytes: u64): bool {
  return heapBytes.spend(min<u64>(count, u32.MAX_VALUE) * itemBytes + ARRAY_OVERHEAD_BYTES);
}

/** A string or buffer of zeros; empty on failure. */
export function newBytes(type: Type, length: u64): Value {
  const value = newValue(type);
  if (reserveArray(length, 1)) value.bytes = new Uint8Array(i32(length));
  return value;
}

/** A string or buffer of `length` bytes that starts with the `count` bytes at `source`, as far as they fit. */
export function bytesFrom(type: Type, length: u64, source: usize, count: usize): Value {
  const value = newBytes(type, length);
  memory.copy(value.bytes.dataStart, source, min(count, usize(value.bytes.length)));
  return value;
}

export function newString(text: string): Value {
  const value = newBytes(Type.String, text.length);
  for (let i = 0; i < value.bytes.length; i++) value.bytes[i] = text.charCodeAt(i);
  return value;
}

/** A package of unset elements; empty on failure. */
export function newPackage(length: u64): Value {
  const value = newValue(Type.Package);
  if (reserveArray(length, sizeof<usize>())) value.elements = new StaticArray<Value>(i32(length)).fill(NONE);
  return value;
}

function copyOf(value: Value): Value {
  if (value.hasBytes) return bytesFrom(value.type, value.bytes.length, value.bytes.dataStart, value.bytes.length);
  if (value.type !== Type.Package) return value;
  if (!enter()) return NONE;
  const copy = newPackage(value.elements.length);
  for (let i = 0; i < copy.elements.length && !failed(); i++) copy.elements[i] = copyOf(value.elements[i]);
  leave();
  return copy;
}

/** To be called when a part of a string, buffer or package has been written. */
export function markChanged(container: Value): void {
  container.doubt = stronger(container.doubt, statementDoubt);
}

/** What a store leaves in its target: a deep copy, with the statement's doubt. */
export function storedForm(value: Value): Value {
  if (value.type === Type.Integer && value.doubt !== statementDoubt) {
    const number = newValue(Type.Integer, value.integer);
    number.doubt = statementDoubt;
    return number;
  }
  const copy = copyOf(value);
  if (copy.hasBytes || copy.type === Type.Package) markChanged(copy);
  return copy;
}
