// One function on the simulated bus: its bytes, and what a write does to each bit.

import { writeMasksOf } from "./fields.ts";

/** What a write does to one dword. All other bits are read-only. */
export interface WriteRule {
  writable?: number;
  /** Write 1 to clear. */
  clearable?: number;
  /** Of a misaligned BAR: the bits below its size that it holds, and drops while it is probed. Some emulators do that. */
  stray?: number;
}

const ALL = 0xffffffff;
const COMMAND = 0x04;
const HEADER_SIZE = 0x40;
/** What a probe writes, at the least. */
const PROBED_BITS = 0xfffff800;

/** Sizing writes to every function's Command register, which is the same in all. */
let commandRule: WriteRule | undefined;

function ruleIn(masks: Buffer, offset: number): WriteRule {
  return { writable: masks.readUInt32LE(offset), clearable: masks.readUInt32LE(masks.length / 2 + offset) };
}

export class SimulatedFunction {
  /** segment * 0x10000 + (bus << 8 | device << 3 | function), as the bridges were first numbered. */
  readonly address: number;
  /** What lies past the end reads as all ones. */
  readonly bytes: Uint8Array;
  /** By offset: what a BAR or ROM register reads after all ones are written. */
  readonly probes: ReadonlyMap<number, number> | undefined;
  private masks: Buffer | undefined;
  private rules: Map<number, WriteRule> | undefined;

  constructor(address: number, bytes: Uint8Array, probes?: ReadonlyMap<number, number>) {
    this.address = address;
    this.bytes = bytes;
    this.probes = probes;
  }

  get headerType(): number {
    return this.bytes[0x0e] & 0x7f;
  }

  get isBridge(): boolean {
    return (this.headerType === 1 || this.headerType === 2) && this.bytes.length >= HEADER_SIZE;
  }

  /** `now` is the virtual clock in microseconds, for functions that take their time. */
  read(offset: number, size: number, _now: number = 0): number {
    return this.peek(offset, size);
  }

  write(offset: number, size: number, value: number, _now: number = 0): void {
    const { writable = 0, clearable = 0, stray = 0 } = this.ruleAt(offset & ~3);
    const written = (~value & PROBED_BITS) === 0 ? value & ~stray : value;
    for (let i = 0; i < size && offset + i < this.bytes.length; i++) {
      const shift = 8 * ((offset + i) & 3);
      const byte = written >>> (8 * i);
      const kept = this.bytes[offset + i] & ~(writable >>> shift) & ~(byte & (clearable >>> shift));
      this.bytes[offset + i] = kept | (byte & (writable >>> shift));
    }
  }

  /** Overrides what the specifications say about one dword. */
  setRule(offset: number, rule: WriteRule): void {
    this.ownRules().set(offset, rule);
  }

  private peek(offset: number, size: number): number {
    if (offset + size > this.bytes.length) return ALL >>> (32 - 8 * size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = (value << 8) | this.bytes[offset + i];
    return value >>> 0;
  }

  private ruleAt(offset: number): WriteRule {
    return this.ownRules().get(offset) ?? this.specifiedRule(offset);
  }

  /** Most functions of a dump are only read, and most writes go to the header, so no more is looked up than needed. */
  private specifiedRule(offset: number): WriteRule {
    const length = Math.min(offset < HEADER_SIZE ? HEADER_SIZE : Infinity, this.bytes.length & ~3);
    if (offset >= length) return {};
    if (offset === COMMAND) {
      commandRule ??= ruleIn(writeMasksOf(new Uint8Array(HEADER_SIZE)), COMMAND);
      return commandRule;
    }
    if (!this.masks || this.masks.length < 2 * length) this.masks = writeMasksOf(this.bytes.subarray(0, length));
    return ruleIn(this.masks, offset);
  }

  private ownRules(): Map<number, WriteRule> {
    if (!this.rules) {
      this.rules = new Map();
      this.addProbeRules(this.rules);
    }
    return this.rules;
  }

  /** Flag bits stay as they are. In a ROM register, and in the upper half of a BAR, there are none. */
  private addProbeRules(rules: Map<number, WriteRule>): void {
    let upperHalf = -1;
    for (const [offset, probe] of [...(this.probes ?? [])].sort(([a], [b]) => a - b)) {
      const value = this.peek(offset, 4);
      const isBar = offset !== upperHalf && offset !== (this.headerType === 0 ? 0x30 : 0x38);
      const flags = isBar ? (value & 1 ? 0x3 : 0xf) : 0;
      const isWide = isBar && (value & 7) === 4;
      const addressBits = probe & ~flags & (isBar || offset === upperHalf ? ALL : PROBED_BITS);
      const belowSize = addressBits !== 0 || (isWide && probe !== 0) ? (addressBits & -addressBits) - 1 : 0;
      const stray = value & belowSize & ~flags & ~probe;
      rules.set(offset, { writable: (probe & ~(value & flags)) | stray, stray });
      if (isWide) upperHalf = offset + 4;
    }
  }
}
