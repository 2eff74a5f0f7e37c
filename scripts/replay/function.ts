// One function on the simulated bus: its bytes, and what a write does to each bit.

/** What a write does to one dword. All other bits are read-only. */
export interface WriteRule {
  writable?: number;
  /** Write 1 to clear. */
  clearable?: number;
}

type Rules = Record<number, WriteRule>;

const ALL = 0xffffffff;
const STATUS_ERRORS = 0xf9000000;
const HEADER_SIZE = 0x40;

const COMMON: Rules = {
  4: { writable: 0x07ff, clearable: STATUS_ERRORS },
  12: { writable: 0xffff },
  60: { writable: 0xff },
};
const BY_HEADER_TYPE: Rules[] = [
  COMMON,
  {
    ...COMMON,
    [0x18]: { writable: ALL },
    [0x1c]: { writable: 0xf0f0, clearable: STATUS_ERRORS },
    [0x20]: { writable: 0xfff0fff0 },
    [0x24]: { writable: 0xfff0fff0 },
    [0x28]: { writable: ALL },
    [0x2c]: { writable: ALL },
    [0x30]: { writable: ALL },
    [0x3c]: { writable: 0x0bff00ff, clearable: 0x04000000 },
  },
  {
    ...COMMON,
    [0x14]: { clearable: STATUS_ERRORS },
    [0x18]: { writable: ALL },
    ...Object.fromEntries([0x1c, 0x20, 0x24, 0x28].map((offset) => [offset, { writable: 0xfffff000 }])),
    ...Object.fromEntries([0x2c, 0x30, 0x34, 0x38].map((offset) => [offset, { writable: 0xfffffffc }])),
    [0x3c]: { writable: 0x07ef00ff },
  },
];

/** By capability ID, and then by offset within the capability: the control registers that an enumerator may write. */
const STANDARD: Record<number, Rules> = {
  [0x01]: { 4: { writable: 0x1f03, clearable: 0x8000 } },
  [0x05]: { 0: { writable: 0x00710000 } },
  [0x10]: {
    [0x08]: { writable: 0x7fff, clearable: 0x000f0000 },
    [0x10]: { writable: 0x0fdb, clearable: 0xc0000000 },
    [0x18]: { writable: 0x17ff, clearable: 0x011f0000 },
    [0x28]: { writable: 0xffff },
  },
  [0x11]: { 0: { writable: 0xc0000000 } },
};
const EXTENDED: Record<number, Rules> = {
  [0x01]: { 4: { clearable: ALL }, 16: { clearable: ALL } },
  [0x10]: { 8: { writable: 0x1f }, 16: { writable: 0xffff }, 32: { writable: ALL } },
};

export class SimulatedFunction {
  /** segment * 0x10000 + (bus << 8 | device << 3 | function), as the bridges were first numbered. */
  readonly address: number;
  /** What lies past the end reads as all ones. */
  readonly bytes: Uint8Array;
  /** By offset: what a BAR or ROM register reads after all ones are written. */
  readonly probes: ReadonlyMap<number, number> | undefined;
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
    const { writable = 0, clearable = 0 } = this.ruleAt(offset & ~3) ?? {};
    for (let i = 0; i < size && offset + i < this.bytes.length; i++) {
      const shift = 8 * ((offset + i) & 3);
      const byte = value >>> (8 * i);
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

  private ruleAt(offset: number): WriteRule | undefined {
    const shared = (BY_HEADER_TYPE[this.headerType] ?? COMMON)[offset];
    return shared && !this.rules ? shared : (this.ownRules().get(offset) ?? shared);
  }

  /** Made on first use, since most functions of a dump are only read. */
  private ownRules(): Map<number, WriteRule> {
    if (!this.rules) {
      this.rules = new Map();
      this.addCapabilityRules(this.rules);
      this.addProbeRules(this.rules);
    }
    return this.rules;
  }

  private addCapabilityRules(rules: Map<number, WriteRule>): void {
    const seen = new Set<number>();
    const visit = (base: number, lowest: number, table: Record<number, Rules>, idSize: number): boolean => {
      if (base < lowest || base >= this.bytes.length || seen.has(base)) return false;
      seen.add(base);
      for (const [offset, rule] of Object.entries(table[this.peek(base, idSize)] ?? {}))
        rules.set(base + Number(offset), rule);
      return true;
    };
    let base = this.peek(this.headerType === 2 ? 0x14 : 0x34, 1) & 0xfc;
    while (visit(base, HEADER_SIZE, STANDARD, 1)) base = this.peek(base + 1, 1) & 0xfc;
    for (base = 0x100; visit(base, 0x100, EXTENDED, 2); ) base = (this.peek(base, 4) >>> 20) & 0xffc;
  }

  /** Flag bits stay as they are. In a ROM register, and in the upper half of a BAR, there are none. */
  private addProbeRules(rules: Map<number, WriteRule>): void {
    let upperHalf = -1;
    for (const [offset, probe] of [...(this.probes ?? [])].sort(([a], [b]) => a - b)) {
      const value = this.peek(offset, 4);
      const isBar = offset !== upperHalf && offset !== (this.headerType === 0 ? 0x30 : 0x38);
      rules.set(offset, { writable: isBar ? probe & ~(value & (value & 1 ? 0x3 : 0xf)) : probe });
      if (isBar && (value & 7) === 4) upperHalf = offset + 4;
    }
  }
}
