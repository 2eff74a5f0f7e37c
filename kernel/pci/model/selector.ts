// lspci's selectors: -s [[[[domain]:]bus]:][device][.[function]] and -d [vendor]:[device][:class[:interface]].

import { hexDigit } from "../../util/parse";
import { Address, busOf, deviceOf, functionOf, segmentOf } from "../config/address";
import { PciFunction } from "./function";

/** Hex digits to compare with; an empty pattern, or `*`, matches anything. */
class Pattern {
  private value: u64 = 0;
  private mask: u64 = 0;

  /** False if the text is malformed or above `limit`. With `wildcards`, an `x` stands for any digit. */
  parse(text: string, limit: u32, wildcards: bool = false): bool {
    this.value = 0;
    this.mask = text === "" || text === "*" ? 0 : u64.MAX_VALUE;
    for (let i = 0; i < text.length && text !== "*"; i++) {
      const any = wildcards && (text.charCodeAt(i) | 0x20) === 0x78;
      const digit = any ? 0 : hexDigit(text.charCodeAt(i));
      this.value = (this.value << 4) | u64(digit);
      this.mask = (this.mask << 4) | (any ? 0 : 0xf);
      if (digit < 0 || this.value > u64(limit)) return false;
    }
    return true;
  }

  matches(value: u32): bool {
    return (u64(value) & this.mask) === this.value;
  }
}

function part(parts: string[], index: i32): string {
  return index >= 0 && index < parts.length ? parts[index] : "";
}

export class Selector {
  /** False until a pattern is given. */
  active: bool = false;
  private needsIds: bool = false;
  private segment: Pattern = new Pattern();
  private bus: Pattern = new Pattern();
  private device: Pattern = new Pattern();
  private func: Pattern = new Pattern();
  private vendorId: Pattern = new Pattern();
  private deviceId: Pattern = new Pattern();
  private kind: Pattern = new Pattern();
  private programming: Pattern = new Pattern();

  parseSlot(text: string): bool {
    this.active = true;
    const parts = text.split(":");
    const tail = part(parts, parts.length - 1).split(".");
    if (parts.length > 3 || tail.length > 2) return false;
    return (
      this.segment.parse(part(parts, parts.length - 3), u32.MAX_VALUE) &&
      this.bus.parse(part(parts, parts.length - 2), 0xff) &&
      this.device.parse(part(tail, 0), 0x1f) &&
      this.func.parse(part(tail, 1), 7)
    );
  }

  parseId(text: string): bool {
    this.active = true;
    this.needsIds = true;
    const parts = text.split(":");
    if (parts.length < 2 || parts.length > 4) return false;
    return (
      this.vendorId.parse(part(parts, 0), 0xffff) &&
      this.deviceId.parse(part(parts, 1), 0xffff) &&
      this.kind.parse(part(parts, 2), 0xffff, true) &&
      this.programming.parse(part(parts, 3), 0xff)
    );
  }

  matches(func: PciFunction): bool {
    if (!this.active) return true;
    return (
      this.matchesSlot(func.address) &&
      this.vendorId.matches(func.vendorId) &&
      this.deviceId.matches(func.deviceId) &&
      this.kind.matches(func.kind) &&
      this.programming.matches(func.classCode & 0xff)
    );
  }

  /** For a function that never became ready, and so has no IDs. */
  matchesUnlisted(address: Address): bool {
    return !this.needsIds && this.matchesSlot(address);
  }

  select(functions: PciFunction[]): PciFunction[] {
    if (!this.active) return functions;
    const selected: PciFunction[] = [];
    for (let i = 0; i < functions.length; i++) if (this.matches(functions[i])) selected.push(functions[i]);
    return selected;
  }

  private matchesSlot(address: Address): bool {
    return (
      this.segment.matches(segmentOf(address)) &&
      this.bus.matches(busOf(address)) &&
      this.device.matches(deviceOf(address)) &&
      this.func.matches(functionOf(address))
    );
  }
}
