// The Field, IndexField and BankField declarations, and the way from their units to a region.

import { toInteger } from "./conversions";
import { completeDeclaration } from "./declarations";
import { configAddress } from "./devices";
import { Basis, doubtAbout } from "./doubts";
import { enter, fail, failed, heapBytes, leave, resume, steps } from "./evaluation";
import { evaluateInteger } from "./expressions";
import { ACCESS_TYPE_MASK, Field } from "./fields";
import { Frame } from "./frame";
import { Space } from "./host";
import { declareChild, requireName } from "./names";
import { readNode, storeIn } from "./objects";
import { Op } from "./opcodes";
import { writesAllowed } from "./shadow";
import { skipOperands } from "./skip";
import { Node, NodeType, referenceTo } from "./tree";
import { integer } from "./values";

const RESERVED_FIELD: u32 = 0x00;
const ACCESS_FIELD: u32 = 0x01;
const CONNECT_FIELD: u32 = 0x02;
const EXTENDED_ACCESS_FIELD: u32 = 0x03;
const LIST_BYTES: u64 = 64;

/** What the units of one declaration share: the way to their bits. */
class FieldList {
  /** The region; for an IndexField, the index register. */
  first: Node | null = null;
  /** The data register of an IndexField, or the bank register of a BankField. */
  second: Node | null = null;
  bank: u64 = 0;
  private isResolved: bool = false;

  constructor(
    public op: Op,
    private scope: Node,
    private code: usize,
    private codeEnd: usize,
  ) {
    heapBytes.spend(LIST_BYTES);
  }

  readOperands(frame: Frame): void {
    this.first = requireName(frame);
    if (this.op !== Op.Field) this.second = requireName(frame);
    if (this.op === Op.BankField) this.bank = evaluateInteger(frame);
    this.isResolved = !failed();
  }

  /** Evaluates the operands if that was put off, and tells whether the units are ready for use. */
  resolve(): bool {
    if (!this.isResolved && enter()) {
      this.readOperands(new Frame(this.scope, this.code, this.codeEnd));
      leave();
    }
    return !failed();
  }
}

class FieldUnit extends Field {
  constructor(
    private list: FieldList,
    bitOffset: u64,
    bitLength: u32,
    flags: u32,
  ) {
    super(bitOffset, bitLength, flags);
  }

  access(offset: u64, isWrite: bool, data: u64): u64 {
    const list = this.list;
    if (!list.resolve() || !enter()) return 0;
    let result: u64 = 0;
    if (list.op === Op.IndexField) {
      writeRegister(list.first!, offset);
      if (isWrite) writeRegister(list.second!, data);
      else result = toInteger(readNode(list.second!));
    } else {
      if (list.op === Op.BankField) writeRegister(list.second!, list.bank);
      result = accessRegion(list.first!, offset, this.accessBits / 8, isWrite, data);
    }
    if (!isWrite && !writesAllowed && list.op !== Op.Field)
      doubtAbout(list.op === Op.IndexField ? list.second! : list.first!, Basis.Unselected);
    leave();
    return result;
  }
}

function writeRegister(register: Node, data: u64): void {
  storeIn(referenceTo(register), integer(data));
}

function accessRegion(node: Node, offset: u64, bytes: u32, isWrite: bool, data: u64): u64 {
  if (!completeDeclaration(node)) return 0;
  const region = node.region;
  if (region === null) {
    fail(`has a field in ${node.path()}, which is no operation region`);
    return 0;
  }
  // Found anew for each access, since buses may be renumbered in between.
  if (region.space === Space.Config) region.device = configAddress(node);
  return region.access(offset, bytes, isWrite, data);
}

export function declareFieldList(frame: Frame, op: Op): void {
  const outer = frame.openBlock();
  const list = new FieldList(op, frame.scope, frame.at, frame.end);
  if (frame.isInMethod) list.readOperands(frame);
  else skipOperands(frame, op === Op.Field ? "s" : op === Op.IndexField ? "ss" : "sst");
  declareUnits(frame, list);
  frame.closeBlock(outer);
}

function declareUnits(frame: Frame, list: FieldList): void {
  let flags = frame.byte();
  let offset: u64 = 0;
  while (frame.hasMore && steps.spend(1)) {
    const kind = frame.peek();
    if (frame.accept(RESERVED_FIELD)) {
      offset += frame.length();
    } else if (frame.accept(ACCESS_FIELD) || frame.accept(EXTENDED_ACCESS_FIELD)) {
      flags = (flags & ~ACCESS_TYPE_MASK) | (frame.byte() & ACCESS_TYPE_MASK);
      frame.skip(kind === ACCESS_FIELD ? 1 : 2);
    } else if (frame.accept(CONNECT_FIELD)) {
      skipOperands(frame, "s");
    } else {
      const name = frame.dword();
      const field = new FieldUnit(list, offset, frame.length(), flags);
      offset += field.bitLength;
      if (!failed()) declareUnit(frame, name, field);
    }
  }
}

function declareUnit(frame: Frame, name: u32, field: Field): void {
  const node = declareChild(frame, frame.scope, name, NodeType.FieldUnit);
  if (node !== null) node.field = field;
  // Tables often repeat a unit's name, and the units after it are still good.
  else if (!frame.isInMethod && frame.loopDepth === 0) resume();
}
