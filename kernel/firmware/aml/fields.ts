// Reading and writing runs of bits, in accesses of the width that their declaration asks for.

import { littleEndian } from "../../util/bytes";
import { failType } from "./conversions";
import { ignoreDoubts, inherit } from "./doubts";
import { heapBytes, steps } from "./evaluation";
import { integer, integerBytes, lowBits, markChanged, newBytes, Type, Value } from "./values";

// Field flags:  7 | 6 5         | 4    | 3 2 1 0
//               0 | update rule | lock | access type
export const ACCESS_TYPE_MASK: u32 = 0x0f;
const WORD_ACCESS: u32 = 2;
const QWORD_ACCESS: u32 = 4;
const UPDATE_RULE_SHIFT: u32 = 5;
const FIELD_BYTES: u64 = 48;

enum UpdateRule {
  Preserve,
  WriteAsOnes,
  WriteAsZeros,
}

export abstract class Field {
  /** CreateField's result is a buffer however short it is. */
  readsAsBuffer: bool = false;

  constructor(
    public bitOffset: u64,
    public bitLength: u32,
    public flags: u32,
  ) {
    heapBytes.spend(FIELD_BYTES);
  }

  /** One whole access, at the byte `offset`. A read returns the data; a write takes it. */
  abstract access(offset: u64, isWrite: bool, data: u64): u64;

  /** AnyAcc means bytes, which never touch a neighbouring register. */
  get accessBits(): u32 {
    const type = this.flags & ACCESS_TYPE_MASK;
    return type >= WORD_ACCESS && type <= QWORD_ACCESS ? 4 << type : 8;
  }

  get updateRule(): UpdateRule {
    return (this.flags >> UPDATE_RULE_SHIFT) & 3;
  }
}

export class BufferField extends Field {
  constructor(
    private buffer: Value,
    bitOffset: u64,
    bitLength: u32,
    readsAsBuffer: bool,
  ) {
    super(bitOffset, bitLength, 0);
    this.readsAsBuffer = readsAsBuffer;
  }

  access(offset: u64, isWrite: bool, data: u64): u64 {
    if (isWrite) {
      this.buffer.bytes[i32(offset)] = u8(data);
      markChanged(this.buffer);
    } else inherit(this.buffer.doubt);
    return this.buffer.bytes[i32(offset)];
  }
}

/** Up to 64 bits of a value, from bit `at` on. Bits past its end are zero. */
function bitsOf(value: Value, at: u32): u64 {
  if (value.type === Type.Integer) return at < 64 ? value.integer >> u64(at) : 0;
  const shift = u64(at % 8);
  const low = littleEndian(value.bytes, at / 8, 8) >> shift;
  return shift === 0 ? low : low | (littleEndian(value.bytes, at / 8 + 8, 1) << (64 - shift));
}

function insertBits(bytes: Uint8Array, at: u32, count: u32, bits: u64): void {
  for (let i: u32 = 0; i < count; i++) bytes[(at + i) / 8] |= u8(((bits >> u64(i)) & 1) << u64((at + i) % 8));
}

export function readField(field: Field): Value {
  const isWide = field.readsAsBuffer || field.bitLength > 8 * integerBytes;
  const buffer: Value | null = isWide ? newBytes(Type.Buffer, (field.bitLength + 7) / 8) : null;
  const width = field.accessBits;
  let number: u64 = 0;
  for (let done: u32 = 0; done < field.bitLength && steps.spend(1); ) {
    const position = field.bitOffset + done;
    const shift = position % width;
    const count = min(width - u32(shift), field.bitLength - done);
    const bits = (field.access((position - shift) / 8, false, 0) >> shift) & lowBits(count);
    if (buffer !== null) insertBits(buffer.bytes, done, count, bits);
    else number |= bits << u64(done);
    done += count;
  }
  return buffer !== null ? buffer : integer(number);
}

function readToPreserve(field: Field, offset: u64): u64 {
  const wasIgnoring = ignoreDoubts(true);
  const bits = field.access(offset, false, 0);
  ignoreDoubts(wasIgnoring);
  return bits;
}

export function writeField(field: Field, value: Value): void {
  if (!value.isComputational) failType(value, "an integer or buffer");
  const width = field.accessBits;
  for (let done: u32 = 0; done < field.bitLength && steps.spend(1); ) {
    const position = field.bitOffset + done;
    const shift = position % width;
    const offset = (position - shift) / 8;
    const count = min(width - u32(shift), field.bitLength - done);
    const mask = lowBits(count) << shift;
    let others: u64 = field.updateRule === UpdateRule.WriteAsOnes ? lowBits(width) : 0;
    if (count < width && field.updateRule === UpdateRule.Preserve) others = readToPreserve(field, offset);
    field.access(offset, true, (others & ~mask) | ((bitsOf(value, done) << shift) & mask));
    done += count;
  }
}
