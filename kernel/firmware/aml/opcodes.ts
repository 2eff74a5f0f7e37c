// The opcodes of ACPI 6.5, section 20.3. A two-byte opcode has its prefix in the upper byte.

import { hex } from "../../util/hex";
import { fail } from "./evaluation";

export const EXTENDED_PREFIX: u32 = 0x5b;

export enum Op {
  Zero = 0x00,
  One = 0x01,
  Alias = 0x06,
  Name = 0x08,
  Byte = 0x0a,
  Word = 0x0b,
  DWord = 0x0c,
  String = 0x0d,
  QWord = 0x0e,
  Scope = 0x10,
  Buffer = 0x11,
  Package = 0x12,
  VarPackage = 0x13,
  Method = 0x14,
  External = 0x15,
  Local0 = 0x60,
  Arg0 = 0x68,
  Arg6 = 0x6e,
  Store = 0x70,
  RefOf = 0x71,
  Add = 0x72,
  Concatenate = 0x73,
  Subtract = 0x74,
  Increment = 0x75,
  Decrement = 0x76,
  Multiply = 0x77,
  Divide = 0x78,
  ShiftLeft = 0x79,
  ShiftRight = 0x7a,
  And = 0x7b,
  Nand = 0x7c,
  Or = 0x7d,
  Nor = 0x7e,
  Xor = 0x7f,
  Not = 0x80,
  FindSetLeftBit = 0x81,
  FindSetRightBit = 0x82,
  DerefOf = 0x83,
  ConcatenateResTemplate = 0x84,
  Mod = 0x85,
  Notify = 0x86,
  SizeOf = 0x87,
  Index = 0x88,
  Match = 0x89,
  CreateDWordField = 0x8a,
  CreateWordField = 0x8b,
  CreateByteField = 0x8c,
  CreateBitField = 0x8d,
  ObjectType = 0x8e,
  CreateQWordField = 0x8f,
  LAnd = 0x90,
  LOr = 0x91,
  LNot = 0x92,
  LEqual = 0x93,
  LGreater = 0x94,
  LLess = 0x95,
  ToBuffer = 0x96,
  ToDecimalString = 0x97,
  ToHexString = 0x98,
  ToInteger = 0x99,
  ToString = 0x9c,
  CopyObject = 0x9d,
  Mid = 0x9e,
  Continue = 0x9f,
  If = 0xa0,
  Else = 0xa1,
  While = 0xa2,
  Noop = 0xa3,
  Return = 0xa4,
  Break = 0xa5,
  BreakPoint = 0xcc,
  Ones = 0xff,
  Mutex = 0x5b01,
  Event = 0x5b02,
  CondRefOf = 0x5b12,
  CreateField = 0x5b13,
  LoadTable = 0x5b1f,
  Load = 0x5b20,
  Stall = 0x5b21,
  Sleep = 0x5b22,
  Acquire = 0x5b23,
  Signal = 0x5b24,
  Wait = 0x5b25,
  Reset = 0x5b26,
  Release = 0x5b27,
  FromBcd = 0x5b28,
  ToBcd = 0x5b29,
  Unload = 0x5b2a,
  Revision = 0x5b30,
  Debug = 0x5b31,
  Fatal = 0x5b32,
  Timer = 0x5b33,
  OperationRegion = 0x5b80,
  Field = 0x5b81,
  Device = 0x5b82,
  Processor = 0x5b83,
  PowerResource = 0x5b84,
  ThermalZone = 0x5b85,
  IndexField = 0x5b86,
  BankField = 0x5b87,
  DataTableRegion = 0x5b88,
}

/** Local0 to Local7 and Arg0 to Arg6 have consecutive opcodes. */
export function isVariable(op: Op): bool {
  return op >= Op.Local0 && op <= Op.Arg6;
}

function remarkOn(op: Op): string {
  if (op === Op.Unload) return " (Unload)";
  return op === Op.DataTableRegion ? " (DataTableRegion)" : "";
}

export function failUnsupported(op: Op): void {
  fail(`uses the unsupported opcode 0x${hex(op, 2)}${remarkOn(op)}`);
}

/** The width that a Create...Field opcode implies; zero for any other opcode. */
export function fixedFieldBits(op: Op): u32 {
  if (op === Op.CreateBitField) return 1;
  if (op === Op.CreateByteField) return 8;
  if (op === Op.CreateWordField) return 16;
  if (op === Op.CreateDWordField) return 32;
  return op === Op.CreateQWordField ? 64 : 0;
}
