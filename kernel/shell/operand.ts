// What `get` and `set` act on: a field by its name, or a register in setpci's syntax.

import { addressText } from "../pci/config/address";
import { fieldNames, fieldsOf, findField } from "../pci/model/fields";
import { PciFunction } from "../pci/model/function";
import { PlacedField } from "../pci/registers/survey";
import { hex } from "../util/hex";
import { Line } from "./line";
import { didYouMean, Litter, Request } from "./request";
import { CAPABILITY_NAMES, EXTENDED_NAMES, HEADER_REGISTERS } from "./setpci-names";

const EQUALS: u32 = 0x3d;
/** Far past config space, so that an offset there is told where that ends. */
const LAST_OFFSET: u64 = 0xfffffff;

/** The bytes that `.b`, `.w`, `.l` or `.q` stand for, or 0. */
export function takeWidth(line: Line): u32 {
  return line.take(".l") ? 4 : line.take(".w") ? 2 : line.take(".b") ? 1 : line.take(".q") ? 8 : 0;
}

function isAtEnd(line: Line): bool {
  return line.isAtEndOfWord || line.byteAt(line.at) === EQUALS;
}

/** Moves past `name` only if nothing follows that could be more of a name. */
function takeName(line: Line, name: string): bool {
  const start = line.at;
  if (name.length > 0 && line.take(name.toLowerCase())) {
    const next = line.byteAt(line.at);
    if (isAtEnd(line) || next === 0x2b || next === 0x2e || next === 0x40) return true;
  }
  line.at = start;
  return false;
}

/** The names that mean something for this function. */
export function operandNames(func: PciFunction): string[] {
  const names = fieldsOf(func).map<string>((field: PlacedField): string => field.name);
  for (let i = 0; i < HEADER_REGISTERS.length; i++) {
    if (HEADER_REGISTERS[i].isIn(func.headerType)) names.push(HEADER_REGISTERS[i].name);
  }
  for (let i = 0; i < func.capabilities.length; i++) {
    const capability = func.capabilities[i];
    const known = capability.extended ? EXTENDED_NAMES : CAPABILITY_NAMES;
    if (capability.id >= u32(known.length) || known[capability.id] === "") continue;
    names.push((capability.extended ? "ECAP_" : "CAP_") + known[capability.id]);
  }
  return names;
}

/** One object serves all operands in turn. */
export class Operand {
  /** Null for a register. */
  field: PlacedField | null = null;
  offset: u32 = 0;
  bytes: u32 = 0;
  /** Of the capability that the offset counts from, or -1. */
  private id: i32 = -1;
  private isExtended: bool = false;

  /** Reads the next word, up to any `=`. */
  parse(request: Request, func: PciFunction): bool {
    const line = request.line;
    const start = line.at;
    this.field = null;
    this.id = -1;
    this.bytes = 0;
    if (line.takeHex(LAST_OFFSET)) {
      this.offset = u32(line.value);
      if (this.takeRest(request, func, start) || request.isRefused) return !request.isRefused;
    }
    request.litter += Litter.Some;
    const name = line.wordFrom(start, EQUALS);
    this.field = findField(func, name);
    if (this.field !== null) return true;
    line.at = start;
    this.offset = 0;
    this.bytes = 0;
    if ((this.takeHeaderName(request, func) || this.takeCapability(line)) && this.takeRest(request, func, start))
      return !request.isRefused;
    const isKnown = fieldNames().includes(name);
    if (isKnown) return request.refuse(`${addressText(func.address)} has no field ${name}`);
    const advice = didYouMean(
      name,
      operandNames(func),
      "write it like command.busMaster, COMMAND, 04.w or CAP_MSI+2.w",
    );
    return request.refuse(`${name} is no field or register; ${advice}`);
  }

  private takeHeaderName(request: Request, func: PciFunction): bool {
    for (let i = 0; i < HEADER_REGISTERS.length; i++) {
      const register = HEADER_REGISTERS[i];
      if (!takeName(request.line, register.name)) continue;
      if (!register.isIn(func.headerType)) request.refuse(`${addressText(func.address)} has no ${register.name}`);
      this.offset = register.offset;
      this.bytes = register.bytes;
      return true;
    }
    return false;
  }

  private takeCapability(line: Line): bool {
    this.isExtended = line.take("ecap");
    const known = this.isExtended ? EXTENDED_NAMES : CAPABILITY_NAMES;
    if (this.isExtended || line.take("cap")) {
      if (!line.take("_")) this.id = line.takeHex(0xffff) ? i32(line.value) : -1;
      else for (let id = 0; id < known.length && this.id < 0; id++) if (takeName(line, known[id])) this.id = id;
    }
    return this.id >= 0;
  }

  /** `[+offset][.width][@index]`. False if the word goes on in another way. */
  private takeRest(request: Request, func: PciFunction, start: u32): bool {
    const line = request.line;
    if (line.take("+")) {
      if (!line.takeHex(LAST_OFFSET)) return false;
      this.offset += u32(line.value);
    }
    const width = takeWidth(line);
    if (width !== 0) this.bytes = width;
    const index = line.take("@") ? (line.takeHex(0xff) ? i32(line.value) : -1) : 0;
    if (index < 0 || !isAtEnd(line)) return false;
    const fault = this.place(func, index);
    if (fault !== null) request.refuse(`${line.wordFrom(start, EQUALS)}: ${fault}`);
    return true;
  }

  /** Returns why the function has no such register, or null. */
  private place(func: PciFunction, index: i32): string | null {
    if (this.bytes === 0 || this.bytes > 4) return "it needs the width .b, .w or .l";
    let wanted = this.id < 0 ? -1 : index;
    for (let i = 0; wanted >= 0 && i < func.capabilities.length; i++) {
      const capability = func.capabilities[i];
      const matches = i32(capability.id) === this.id && capability.extended === this.isExtended;
      if (matches && wanted-- === 0) this.offset += capability.offset;
    }
    return wanted >= 0 ? `${addressText(func.address)} has no such capability` : this.faultAt(func, this.offset);
  }

  faultAt(func: PciFunction, offset: u32): string | null {
    if (offset % this.bytes !== 0) return `offset 0x${hex(offset)} is not aligned to its width`;
    if (func.config.has(offset, this.bytes)) return null;
    return `the config space of ${addressText(func.address)} ends at 0x${hex(func.config.length)}`;
  }
}
