// Terms that create named objects. In a table, their operands are only skipped, and evaluated on first use:
// a scan needs few of them, and by then the names they refer to exist. In a method they are evaluated at once.

import { failType } from "./conversions";
import { inherit, setStatementDoubt, statementDoubt } from "./doubts";
import { blame, enter, fail, failed, leave } from "./evaluation";
import { evaluate, evaluateData, evaluateInteger } from "./expressions";
import { declareFieldList } from "./field-lists";
import { BufferField, Field } from "./fields";
import { Frame } from "./frame";
import { Space } from "./host";
import { declareName, requireName } from "./names";
import { failUnsupported, fixedFieldBits, Op } from "./opcodes";
import { Region } from "./regions";
import { skipOperands } from "./skip";
import { skipName } from "./spelling";
import { runBlock } from "./statements";
import { Node, NodeType, referenceTo } from "./tree";
import { storedForm, Type, Value } from "./values";

/** Processor ID, block address and block length; system level and resource order. */
const PROCESSOR_HEADER_BYTES: u32 = 6;
const POWER_RESOURCE_HEADER_BYTES: u32 = 3;

/** False if the opcode declares nothing. */
export function runDeclaration(frame: Frame, op: Op): bool {
  if (op === Op.Name) declareWithOperands(frame, op, NodeType.Data, "t");
  else if (op === Op.Method) declareMethod(frame);
  else if (op === Op.Device) declareScope(frame, NodeType.Device, 0);
  else if (op === Op.Scope) declareScope(frame, NodeType.Scope, 0);
  else if (op === Op.Processor) declareScope(frame, NodeType.Processor, PROCESSOR_HEADER_BYTES);
  else if (op === Op.PowerResource) declareScope(frame, NodeType.PowerResource, POWER_RESOURCE_HEADER_BYTES);
  else if (op === Op.ThermalZone) declareScope(frame, NodeType.ThermalZone, 0);
  else if (op === Op.OperationRegion) declareWithOperands(frame, op, NodeType.Region, "1tt");
  else if (op === Op.DataTableRegion) declareWithOperands(frame, op, NodeType.Region, "ttt");
  else if (op === Op.Field || op === Op.IndexField || op === Op.BankField) declareFieldList(frame, op);
  else if (op === Op.CreateField || fixedFieldBits(op) !== 0) declareBufferField(frame, op);
  else if (op === Op.Alias) declareAlias(frame);
  else if (op === Op.Event) declareName(frame, NodeType.Event);
  else if (op === Op.Mutex) {
    declareName(frame, NodeType.Mutex);
    frame.skip(1);
  } else if (op === Op.External) {
    skipName(frame);
    frame.skip(2);
  } else return false;
  return true;
}

/** Evaluates operands that were put off, and tells whether the object is ready for use. */
export function completeDeclaration(node: Node): bool {
  if (node.pending !== Op.Zero && enter()) {
    // The declaration stands outside the statement that happens to need it first.
    const outer = statementDoubt;
    setStatementDoubt(null);
    readOperands(new Frame(node.scope!, node.code, node.codeEnd), node.pending, node);
    inherit(outer);
    if (!failed()) node.pending = Op.Zero;
    blame(node);
    leave();
  }
  return !failed();
}

function putOff(frame: Frame, op: Op, node: Node, operands: usize): void {
  node.pending = op;
  node.scope = frame.scope;
  node.code = operands;
  node.codeEnd = frame.end;
}

function readInitialValue(frame: Frame): Value {
  const value = evaluate(frame);
  return statementDoubt !== null ? storedForm(value) : value;
}

function readOperands(frame: Frame, op: Op, node: Node): void {
  if (op === Op.Name) node.value = readInitialValue(frame);
  else if (op === Op.DataTableRegion) failUnsupported(op);
  else if (op !== Op.OperationRegion) node.field = readBufferField(frame, op);
  else node.region = new Region(node, frame.byte(), evaluateInteger(frame), evaluateInteger(frame), statementDoubt);
}

function declareWithOperands(frame: Frame, op: Op, type: NodeType, shape: string): void {
  const node = declareName(frame, type);
  if (node === null) return;
  // Pending even in a method, in case the operands refer to the object itself.
  putOff(frame, op, node, frame.at);
  if (op === Op.OperationRegion && !frame.isInMethod && frame.peek() === u32(Space.Config))
    node.parent!.hasConfigRegion = true;
  if (frame.isInMethod) {
    readOperands(frame, op, node);
    if (!failed()) node.pending = Op.Zero;
  } else skipOperands(frame, shape);
}

/** Scope reopens an object that exists; the others create theirs. */
function declareScope(frame: Frame, type: NodeType, headerBytes: u32): void {
  const outer = frame.openBlock();
  const node = type === NodeType.Scope ? requireName(frame) : declareName(frame, type);
  if (node !== null && frame.skip(headerBytes)) {
    const scope = frame.scope;
    frame.scope = node;
    runBlock(frame);
    frame.scope = scope;
  }
  frame.closeBlock(outer);
}

function declareMethod(frame: Frame): void {
  const outer = frame.openBlock();
  const node = declareName(frame, NodeType.Method);
  if (node !== null) {
    node.code = frame.at;
    node.codeEnd = frame.end;
    // Without its flags byte, it stays as a name that holds nothing.
    if (!frame.skip(1)) node.type = NodeType.Data;
  }
  frame.closeBlock(outer);
}

function declareAlias(frame: Frame): void {
  const original = requireName(frame);
  if (original === null) return;
  const alias = declareName(frame, NodeType.Alias);
  if (alias !== null) alias.reference = referenceTo(original);
}

function readBufferField(frame: Frame, op: Op): Field {
  const buffer = evaluateData(frame);
  if (buffer.type !== Type.Buffer) failType(buffer, "a buffer");
  const index = min<u64>(evaluateInteger(frame), u32.MAX_VALUE);
  const length = op === Op.CreateField ? min<u64>(evaluateInteger(frame), u32.MAX_VALUE) : u64(fixedFieldBits(op));
  const offset = fixedFieldBits(op) >= 8 ? index * 8 : index;
  if (length === 0 || offset + length > u64(buffer.bytes.length) * 8) fail("creates a field outside its buffer");
  return new BufferField(buffer, offset, u32(length), op === Op.CreateField);
}

/** Here the name comes after the operands. */
function declareBufferField(frame: Frame, op: Op): void {
  const operands = frame.at;
  let field: Field | null = null;
  if (frame.isInMethod) field = readBufferField(frame, op);
  else skipOperands(frame, op === Op.CreateField ? "ttt" : "tt");
  const node = declareName(frame, NodeType.BufferField);
  if (node === null) return;
  if (field !== null) node.field = field;
  else putOff(frame, op, node, operands);
}
