// Reading and writing objects, directly or through references (ACPI 6.5, section 19.3.5.8).

import { failType, toBuffer, toInteger, toText } from "./conversions";
import { completeDeclaration } from "./declarations";
import { inherit } from "./doubts";
import { fail, failed, steps } from "./evaluation";
import { readField, writeField } from "./fields";
import { Node, NodeType, nodeOf, referenceTo } from "./tree";
import { BYTES_PER_STEP, ItemReference, integer, markChanged, NONE, storedForm, Type, Value } from "./values";

function isVariable(node: Node): bool {
  return node.type === NodeType.Local || node.type === NodeType.Argument;
}

function isField(node: Node): bool {
  return node.type === NodeType.FieldUnit || node.type === NodeType.BufferField;
}

function held(value: Value): Value {
  inherit(value.doubt);
  return value;
}

/** What has no value of its own, such as a device or a method, reads as a reference to itself. */
export function readNode(node: Node): Value {
  if (!completeDeclaration(node)) return NONE;
  if (node.type === NodeType.Data || isVariable(node)) return held(node.value);
  return isField(node) ? readField(node.field!) : referenceTo(node);
}

export function dereference(reference: Value): Value {
  if (reference.type === Type.NodeReference) return readNode(nodeOf(reference)!);
  if (reference.type !== Type.ItemReference) {
    failType(reference, "a reference");
    return NONE;
  }
  const item = reference as ItemReference;
  const container = held(item.container);
  return container.hasBytes ? integer(container.bytes[item.index]) : held(container.elements[item.index]);
}

/** Firmware often leaves out a DerefOf where an operator needs data, and other interpreters let it. */
export function asData(value: Value): Value {
  return value.isReference ? dereference(value) : value;
}

/** Sees through a variable that holds a reference. */
export function ultimateTarget(target: Value): Value {
  const node = nodeOf(target);
  return node !== null && isVariable(node) && node.value.isReference ? node.value : target;
}

export function objectType(target: Value): u64 {
  if (target.type === Type.ItemReference && (target as ItemReference).container.hasBytes) return NodeType.BufferField;
  const node = nodeOf(target);
  if (node !== null && node.type !== NodeType.Data && !isVariable(node)) return node.type;
  const value = dereference(target);
  if (value.type === Type.NodeReference) return nodeOf(value)!.type;
  return value.type <= Type.Package ? value.type : Type.None;
}

/** A named buffer keeps its length, and the fields that were created in it stay attached. */
function overwriteBuffer(buffer: Value, source: Uint8Array): void {
  const target = buffer.bytes;
  if (!steps.spend(target.length / BYTES_PER_STEP)) return;
  const count = min(target.length, source.length);
  memory.copy(target.dataStart, source.dataStart, count);
  memory.fill(target.dataStart + count, 0, target.length - count);
  markChanged(buffer);
}

function replaceValue(node: Node, value: Value): void {
  const copy = storedForm(value);
  if (!failed()) node.value = copy;
}

function storeConverted(node: Node, value: Value): void {
  const old = node.value;
  if (old.type === Type.Integer) replaceValue(node, integer(toInteger(asData(value))));
  else if (old.type === Type.String) replaceValue(node, toText(asData(value)));
  else if (old.type !== Type.Buffer) replaceValue(node, value);
  else if (old.bytes.length === 0) replaceValue(node, toBuffer(asData(value)));
  else overwriteBuffer(old, toBuffer(asData(value)).bytes);
}

function storeInNode(node: Node, value: Value, convert: bool): void {
  if (!completeDeclaration(node)) return;
  if (isField(node)) writeField(node.field!, asData(value));
  else if (node.type === NodeType.Data && convert) storeConverted(node, value);
  else if (node.type === NodeType.Data || isVariable(node)) replaceValue(node, value);
  else fail(`stores to ${node.path()}, which holds no data`);
}

function storeInItem(item: ItemReference, value: Value): void {
  const container = item.container;
  if (container.hasBytes) {
    const data = asData(value);
    const byte = u8(toInteger(data.type === Type.String ? toBuffer(data) : data));
    if (!failed()) container.bytes[item.index] = byte;
  } else {
    const copy = storedForm(value);
    if (!failed()) container.elements[item.index] = copy;
  }
  markChanged(container);
}

/** With `convert`, a named target keeps its type; without, it takes the value's. Returns the value. */
export function storeIn(target: Value, value: Value, convert: bool = true): Value {
  if (target === NONE || failed()) return value;
  if (value.type === Type.None) {
    failType(value, "something to store");
  } else if (target.type === Type.NodeReference) {
    const node = nodeOf(target)!;
    // An argument that holds a reference stands for the caller's object. A local that holds one does not.
    const isPassedByReference = node.type === NodeType.Argument && node.value.type === Type.NodeReference;
    storeInNode(isPassedByReference ? nodeOf(node.value)! : node, value, convert && !isPassedByReference);
  } else if (target.type === Type.ItemReference) {
    storeInItem(target as ItemReference, value);
  } else {
    failType(target, "a target");
  }
  return value;
}
