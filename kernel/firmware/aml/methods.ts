// Code that runs in a frame of its own: methods, the one that the interpreter provides, and tables loaded on demand.

import { hasSignature } from "../../util/bytes";
import { failType } from "./conversions";
import { completeDeclaration } from "./declarations";
import { blame, fail, failed } from "./evaluation";
import { evaluate, evaluateData, readTarget } from "./expressions";
import { Frame } from "./frame";
import { findPath, requireName } from "./names";
import { readNode, storeIn } from "./objects";
import { Op } from "./opcodes";
import { runBlock } from "./statements";
import { findListedTable, openTable, readTableBytes, tableInBuffer } from "./tables";
import { Node, NodeType, referenceTo, removeChild, root } from "./tree";
import { logical, NONE, Type, Value } from "./values";

let lastCall: u32 = 0;

/** Firmware is tested with Windows and takes its least tested paths for anything else, so every version is claimed. */
function supportsInterface(name: Value): Value {
  if (name.type !== Type.String) failType(name, "a string");
  return logical(hasSignature(name.bytes, 0, "Windows 20") || hasSignature(name.bytes, 0, "Extended Address Space"));
}

function newCall(method: Node): Frame {
  const frame = new Frame(method, method.code + 1, method.codeEnd);
  frame.call = ++lastCall;
  return frame;
}

function run(method: Node, frame: Frame): Value {
  if (failed()) return NONE;
  if (method.code === 0) return supportsInterface(frame.variable(Op.Arg0).value);
  const wasRunning = method.isRunning;
  method.isRunning = true;
  runBlock(frame);
  method.isRunning = wasRunning;
  const declared = frame.declared;
  if (declared !== null) while (declared.length > 0) removeChild(declared.pop());
  blame(method);
  return frame.result;
}

/** Arguments are not copied: a method can change its caller's buffer or package. */
export function callFromCode(caller: Frame, method: Node): Value {
  const frame = newCall(method);
  for (let i = 0; i < method.argumentCount; i++) frame.variable(Op.Arg0 + i).value = evaluate(caller);
  return run(method, frame);
}

/** Firmware may write any predefined object as a method or as plain data. */
export function evaluateObject(node: Node, values: Value[] | null = null): Value {
  if (node.type !== NodeType.Method) return readNode(node);
  const frame = newCall(node);
  for (let i = 0; values !== null && i < values.length; i++) frame.variable(Op.Arg0 + i).value = values[i];
  return run(node, frame);
}

/** Load. Nothing can be unloaded, so "true" serves as the table's handle. */
export function loadFromObject(frame: Frame): Value {
  const source = requireName(frame);
  if (source === null || !completeDeclaration(source)) return NONE;
  const region = source.region;
  const table = tableInBuffer(region !== null ? readTableBytes(region) : readNode(source));
  const handle = readTarget(frame);
  if (table !== null) runBlock(openTable(table, root()));
  return storeIn(handle, logical(true));
}

function nodeNamedBy(path: Value, scope: Node): Node | null {
  const node = findPath(scope, path.bytes);
  if (node === null) fail("gives LoadTable a path that names no object");
  return node;
}

/** LoadTable, which is false if firmware lists no such table. */
export function loadListedTable(frame: Frame): Value {
  const table = findListedTable(evaluateData(frame), evaluateData(frame), evaluateData(frame));
  const scopePath = evaluateData(frame);
  const parameterPath = evaluateData(frame);
  const parameter = evaluateData(frame);
  const scope = table !== null ? nodeNamedBy(scopePath, root()) : null;
  if (scope === null) return logical(false);
  runBlock(openTable(table!, scope));
  const target = parameterPath.bytes.length > 0 ? nodeNamedBy(parameterPath, scope) : null;
  if (target !== null) storeIn(referenceTo(target), parameter);
  return logical(true);
}
