// What the card of the simulated board does: its BARs, interrupts, DMA, errors and resets.

import { AER, CARD, EXPRESS, Model, MSI, MSIX, PM, SRIOV } from "./model.ts";

export interface Upstream {
  /** A memory write, which may be an interrupt message. */
  send(address: number, value: number): void;
  correctableError(): void;
}

const [PENDING_BITS, UNSUPPORTED] = [0x800, 1 << 20];

export class Card extends Model {
  readonly table = Buffer.alloc(64);
  private pending = 0;
  private causes = 0;
  private registers = new Map<number, number>();
  private readonly upstream: Upstream;
  private isDead = false;

  constructor(upstream: Upstream) {
    super("01:00.0", CARD);
    this.upstream = upstream;
    this.defaults.writeUInt16LE(0x2000, EXPRESS + 8);
    this.maskTable();
    this.isPresent = () => !this.isDead;
    this.afterWrite = (offset, size, value, before) => {
      const state = this.get(PM + 4, 1) & 3;
      if (offset === EXPRESS + 8 && size > 1 && value & 0x8000) this.resetBy("FLR");
      if (offset === PM + 4 && state === 3 && this.quirks.has("dies in D3hot")) this.isDead = true;
      if (offset === PM + 4 && state === 0 && (before & 3) === 3 && this.quirks.has("soft reset"))
        this.resetBy("D3hot");
      this.update();
    };
  }

  get assertsPin() {
    return this.requestsPin && (!this.has(4, 0x400) || this.quirks.has("ignores Interrupt Disable"));
  }

  private get requestsPin() {
    const usesMessages = this.has(MSI, 1 << 16) || this.has(MSIX, 1 << 31);
    return this.causes !== 0 && (!usesMessages || this.quirks.has("pin beside messages"));
  }

  resetBy(kind: string) {
    if (this.quirks.has(`ignores ${kind}`)) return;
    this.isDead = this.quirks.has("dies for good") && (kind === "FLR" || this.isDead);
    const virtual = this.get(SRIOV + 8);
    this.reset(0, AER);
    this.reset(this.quirks.has(`${kind} clears sticky`) ? AER : AER + 0x40, 4096);
    if (this.quirks.has("VFs outlast FLR")) this.set(SRIOV + 8, 4, virtual);
    if (!this.quirks.has("table outlasts reset")) this.maskTable();
    [this.causes, this.pending] = [0, 0];
    this.update();
  }

  /** Undefined if no BAR holds the address. */
  access(address: number, isIo: boolean, value?: number): number | undefined {
    const bars = isIo
      ? [[0x20, 0x20]]
      : [
          [0x10, 1 << 20],
          [0x18, 0x1000],
        ];
    const [register, size] =
      bars.find(([at, size]) => Math.floor(this.get(at) / size) === Math.floor(address / size)) ?? [];
    if (register === undefined || this.isDead) return undefined;
    const isAsleep = (this.get(PM + 4, 1) & 3) === 3 && !this.quirks.has("decodes in D3hot");
    const isOff = !this.has(4, isIo ? 1 : 2) && !this.quirks.has(`always decodes ${isIo ? "ports" : "memory"}`);
    if (isAsleep || isOff) return this.refuse();
    if (register === 0x20) return 0x1234;
    return register === 0x10 ? this.accessEdu(address % size, value) : this.accessTable(address % size, value);
  }

  private maskTable() {
    for (let entry = 0; entry < 4; entry++) this.table.writeUInt32LE(1, 16 * entry + 12);
  }

  private refuse() {
    this.raise(EXPRESS + 8, 0x00090000).raise(AER + 16, 0x2000);
    if (!this.quirks.has("no AER log")) this.raise(AER + 4, UNSUPPORTED);
    const isEnabled =
      (this.get(EXPRESS + 8) & 9) === 9 && !this.has(AER + 8, UNSUPPORTED) && !this.has(AER + 20, 0x2000);
    if (isEnabled && !this.quirks.has("no error message")) this.upstream.correctableError();
    return undefined;
  }

  private accessTable(offset: number, value?: number) {
    if (offset >= this.table.length) return offset === PENDING_BITS ? this.pending : 0;
    const isLost = this.quirks.has("no upper address") && offset % 16 === 4;
    if (value !== undefined && !isLost) this.table.writeUInt32LE(value, offset);
    this.update();
    return this.table.readUInt32LE(offset);
  }

  private accessEdu(offset: number, value?: number) {
    if (value === undefined) return offset === 0 ? 0x010000ed : offset === 0x24 ? this.causes : 0;
    this.registers.set(offset, value);
    if (offset === 0x64) this.causes &= ~value;
    if (offset === 0x60) this.interrupt(value);
    if (offset === 0x98 && value & 2 && (this.has(4, 4) || this.quirks.has("DMA without Bus Master"))) {
      for (let at = 0; at < (this.registers.get(0x90) ?? 0); at += 4)
        this.upstream.send((this.registers.get(0x88) ?? 0) + at, 0);
    }
    this.update();
    return 0;
  }

  private interrupt(causes: number) {
    this.causes |= causes;
    if (this.has(MSI, 1 << 16))
      this.message(this.get(MSI + 4), this.get(MSI + 12) + Number(this.quirks.has("wrong data")));
    else if (this.has(MSIX, 1 << 31) && !(this.isMasked && this.quirks.has("no pending bit"))) this.pending = 1;
  }

  private get isMasked() {
    return this.has(MSIX, 1 << 30) || ((this.table[12] & 1) === 1 && !this.quirks.has("ignores the mask"));
  }

  private message(address: number, data: number) {
    if (this.has(4, 4) || this.quirks.has("messages without Bus Master")) this.upstream.send(address, data);
  }

  private update() {
    this.lower(4, 8 << 16);
    if (this.requestsPin && !(this.has(4, 0x400) && this.quirks.has("hides its request"))) this.raise(4, 8 << 16);
    if (!this.pending || !this.has(MSIX, 1 << 31) || this.isMasked) return;
    this.pending = 0;
    this.message(this.table.readUInt32LE(0), this.table.readUInt32LE(8));
  }
}
