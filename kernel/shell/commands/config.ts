// get and set: setpci, with fields by name.

import { out } from "../../hw/output";
import { Handle } from "../../live/handle";
import { readConfig } from "../../pci/config/access";
import { fieldsOf } from "../../pci/model/fields";
import { PciFunction } from "../../pci/model/function";
import { COMMAND, HEADER_SIZE } from "../../pci/registers/header";
import { Operand } from "../operand";
import { Command, Litter, Request } from "../request";

/** Holds nothing from one command to the next. It only saves an allocation. */
const operand = new Operand();

function allOnes(bytes: u32): u32 {
  return u32.MAX_VALUE >> (32 - 8 * bytes);
}

function get(request: Request): void {
  const handle = request.target();
  const isJson = request.line.nextWord() && request.line.takeWord("--json");
  if (handle === null || (!request.line.nextWord() && !request.refuseUsage())) return;
  while (request.line.nextWord() && operand.parse(request, handle.func)) {
    const field = operand.field;
    if (request.line.take("=")) request.refuse("get takes no value; set does");
    else if (field === null) {
      const value = readConfig(handle.func.address, operand.offset, operand.bytes);
      if (value === allOnes(operand.bytes) && !request.isThere(handle)) return;
      (isJson ? out.decimal(value) : out.hex(value, 2 * operand.bytes)).newline();
    } else if (request.isThere(handle)) out.text(field.json()).newline();
    if (request.isRefused) return;
  }
}

/** The bits of a register that clear or start something when they are written back as they read. */
function activeBits(func: PciFunction, offset: u32): u32 {
  const fields = fieldsOf(func);
  let bits: u64 = 0;
  for (let i = 0; i < fields.length; i++) {
    const active = fields[i].mask & (fields[i].register.clearable | fields[i].register.triggers);
    const shift = 8 * (i64(fields[i].offset) - i64(offset));
    if (abs(shift) < 64) bits |= shift < 0 ? active >> u64(-shift) : active << u64(shift);
  }
  return u32(bits);
}

/** BARs, bus numbers and windows lie in the header, and a capability may bring virtual functions or resize a BAR. */
function noteWrite(request: Request, offset: u32): void {
  if (offset > COMMAND.offset + 3 && (offset < HEADER_SIZE || offset > 0xff)) request.live.isStale = true;
}

/** `value[:mask][,value[:mask]...]`, for registers that follow each other. */
function setRegisters(request: Request, handle: Handle, writes: bool): void {
  const line = request.line;
  const func = handle.func;
  const start = line.at;
  const highest = allOnes(operand.bytes);
  for (let offset = operand.offset; line.takeHex(highest); offset += operand.bytes) {
    let value = u32(line.value);
    const isMasked = line.take(":");
    if (isMasked && !line.takeHex(highest)) break;
    const fault = operand.faultAt(func, offset);
    if (fault !== null && !request.refuse(fault)) return;
    if (writes && isMasked) {
      const mask = u32(line.value);
      const kept = readConfig(func.address, offset, operand.bytes) & ~mask & ~activeBits(func, offset);
      value = kept | (value & mask);
      request.litter += Litter.Scan / 8;
    }
    if (writes) {
      func.config.write(offset, operand.bytes, value);
      noteWrite(request, offset);
    }
    if (line.isAtEndOfWord) return;
    if (!line.take(",")) break;
  }
  request.refuse(`${line.wordFrom(start)}: expected hex digits that fit in ${operand.bytes} bytes, and perhaps :mask`);
}

function setAll(request: Request, handle: Handle, writes: bool): void {
  const line = request.line;
  while (!request.isRefused && line.nextWord() && operand.parse(request, handle.func)) {
    const field = operand.field;
    if (!line.take("=")) request.refuseUsage();
    else if (field === null) setRegisters(request, handle, writes);
    else {
      const text = line.wordFrom(line.at);
      const refusal = writes ? field.assign(text) : field.refusal(text);
      if (refusal !== null) request.refuse(refusal);
      else if (writes) noteWrite(request, field.offset);
    }
  }
}

/** Goes through the line twice, so that a mistake anywhere in it writes nothing. */
function set(request: Request): void {
  const handle = request.target();
  if (handle === null || (!request.line.nextWord() && !request.refuseUsage())) return;
  const start = request.line.at;
  setAll(request, handle, false);
  request.line.at = start;
  if (!request.isRefused && request.isThere(handle)) setAll(request, handle, true);
}

export const GET = new Command("get", "FUNCTION NAME...", "read fields, or registers as setpci names them", get);
export const SET = new Command("set", "FUNCTION NAME=VALUE...", "write them; a register also takes VALUE:MASK", set);
