// Method calls, and the one method that the interpreter itself provides.

import { hasSignature } from "../../util/bytes";
import { failType } from "./conversions";
import { blame, failed } from "./evaluation";
import { evaluate } from "./expressions";
import { Frame } from "./frame";
import { readNode } from "./objects";
import { Op } from "./opcodes";
import { runBlock } from "./statements";
import { Node, NodeType, removeNewest } from "./tree";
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
  if (declared !== null) while (declared.length > 0) removeNewest(declared.pop());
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
