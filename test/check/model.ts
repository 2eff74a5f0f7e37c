// A function whose every bit is stated here, from the specification, and not taken from the kernel's tables.

import { SimulatedFunction } from "../../scripts/replay/function.ts";
import { addressOf } from "../support/simulate.ts";

/** By offset: a dword's value, its writable bits, and its write-1-to-clear bits. */
export type Layout = Record<number, [value: number, writable?: number, clearable?: number]>;

// Where the capabilities lie, in every function that has them.
export const [PM, MSI, MSIX, EXPRESS, AER, ROUTING, SERIAL, SRIOV] = [
  0x40, 0x50, 0x70, 0x80, 0x100, 0x140, 0x150, 0x180,
];
export const ALL = 0xffffffff;

export class Model extends SimulatedFunction {
  readonly writable = Buffer.alloc(4096);
  readonly clearable = Buffer.alloc(4096);
  /** What a reset leaves, in the bits that software can change. */
  readonly defaults = Buffer.alloc(4096);
  /** Misbehaviour that no mask can express. */
  readonly quirks = new Set<string>();
  isPresent = () => true;
  afterWrite = (_offset: number, _size: number, _value: number, _before: number) => {};
  declare readonly bytes: Buffer;

  constructor(address: string, layout: Layout) {
    super(addressOf(address), Buffer.alloc(4096));
    for (const [key, [value, writable = 0, clearable = 0]] of Object.entries(layout)) {
      for (const [buffer, dword] of [
        [this.bytes, value],
        [this.writable, writable],
        [this.clearable, clearable],
      ] as const)
        buffer.writeUInt32LE(dword >>> 0, Number(key));
    }
  }

  get(offset: number, size = 4) {
    return this.bytes.readUIntLE(offset, size);
  }

  has(offset: number, bits: number) {
    return (this.get(offset, Math.min(4, 4096 - offset)) & bits) !== 0;
  }

  /** As the hardware does it, whatever software may write. */
  set(offset: number, size: number, value: number) {
    this.bytes.writeUIntLE(value >>> 0, offset, size);
    return this;
  }

  raise(offset: number, bits: number) {
    return this.set(offset, 4, this.get(offset) | bits);
  }

  lower(offset: number, bits: number) {
    return this.set(offset, 4, this.get(offset) & ~bits);
  }

  /** Makes bits plain storage. */
  loosen(offset: number, bits: number) {
    this.freeze(offset, bits).writable.writeInt32LE(this.writable.readInt32LE(offset) | bits, offset);
    return this;
  }

  /** Makes bits read-only. */
  freeze(offset: number, bits: number) {
    for (const mask of [this.writable, this.clearable]) mask.writeInt32LE(mask.readInt32LE(offset) & ~bits, offset);
    return this;
  }

  /** Of the bytes from `first` to before `end`. */
  reset(first: number, end: number) {
    for (let at = first; at < end; at++) {
      const changing = this.writable[at] | this.clearable[at];
      this.bytes[at] = (this.bytes[at] & ~changing) | (this.defaults[at] & changing);
    }
  }

  override read(offset: number, size: number) {
    if (!this.isPresent()) return ALL >>> (32 - 8 * size);
    if (this.quirks.has("dword reads only") && offset >= 0x3c && offset < 0x40) return this.get(offset & ~3, size);
    return this.get(offset, size);
  }

  override write(offset: number, size: number, value: number) {
    if (!this.isPresent()) return;
    if (this.quirks.has("dword writes only") && size < 4 && offset >> 2 === 4) {
      this.write(offset & ~3, 4, value << (8 * (offset & 3)));
      return;
    }
    const before = this.get(offset, size);
    for (let i = 0; i < size; i++) {
      const [at, byte] = [offset + i, (value >>> (8 * i)) & 0xff];
      this.bytes[at] =
        (this.bytes[at] & ~this.writable[at] & ~(byte & this.clearable[at])) | (byte & this.writable[at]);
    }
    const state = this.get(PM + 4, 1) & 3;
    if (offset === PM + 4 && (state === 1 || state === 2) && !this.quirks.has("any state"))
      this.lower(PM + 4, 3).raise(PM + 4, before & 3);
    this.afterWrite(offset, size, value, before);
  }
}

const ERRORS = 0xf9000000;
/** The uncorrectable and the correctable errors that every function with a link has. */
const [UNCORRECTABLE, CORRECTABLE] = [0x00155010, 0x31c0];

/** With D3hot, PME from D0 and D3hot, No_Soft_Reset, four maskable vectors of MSI, and a link of 8 GT/s x4. */
export function expressLayout(portType: number, next: number): Layout {
  return {
    [0x04]: [0x00100007, 0x0547, ERRORS],
    [0x0c]: [0, 0xff],
    [0x34]: [PM],
    [0x3c]: [0x010a, 0xff],
    [PM]: [0x48030001 | (MSI << 8)],
    [PM + 4]: [0x0008, 0x0103, 0x8000],
    [MSI]: [0x01840005 | (next << 8), 0x00710000],
    [MSI + 4]: [0, 0xfffffffc],
    [MSI + 8]: [0, ALL],
    [MSI + 12]: [0, 0xffff],
    [MSI + 16]: [0, 0xf],
    [EXPRESS]: [0x00020010 | (portType << 20)],
    [EXPRESS + 4]: [0x00008001],
    [EXPRESS + 8]: [0x2000, 0x70ef, 0x000f0000],
    [EXPRESS + 12]: [0x00400c43],
    [EXPRESS + 16]: [0x00430000, 0x00c3],
    [AER]: [0x00020001 | (ROUTING << 20)],
    [AER + 4]: [0, 0, UNCORRECTABLE],
    [AER + 8]: [0, UNCORRECTABLE],
    [AER + 12]: [0x00040010, UNCORRECTABLE],
    [AER + 16]: [0, 0, CORRECTABLE],
    [AER + 20]: [0x2000, CORRECTABLE],
  };
}

export const PORT: Layout = {
  ...expressLayout(4, EXPRESS),
  [0x00]: [0x00011234],
  [0x08]: [0x06040000],
  [0x0c]: [0x00010000, 0xff],
  [0x18]: [0x00010100, 0xffffff],
  [0x1c]: [0x1010, 0xf0f0, ERRORS],
  [0x20]: [0xc010c000, 0xfff0fff0],
  [0x24]: [0xd001d001, 0xfff0fff0],
  [0x28]: [0, ALL],
  [0x2c]: [0, ALL],
  [0x3c]: [0x010b, 0x004300ff],
  [EXPRESS]: [0x01420010],
  [EXPRESS + 12]: [0x00500c43],
  [EXPRESS + 16]: [0x20430000, 0x00d3],
  // A button, hot-plug, and no Command Completed.
  [EXPRESS + 20]: [0x00040041],
  [EXPRESS + 24]: [0x00400000, 0x1029, 0x01090000],
  [EXPRESS + 28]: [0, 0xf],
  [EXPRESS + 36]: [0x20],
  [EXPRESS + 40]: [0, 0x20],
  [AER + 0x2c]: [0, 7],
  [AER + 0x30]: [0, 0, 0x7f],
  [ROUTING]: [0x0001000d],
  [ROUTING + 4]: [0x001f, 0x001f0000],
};

/** It has the IDs and the registers of QEMU's edu card, so that tspci has a driver for it. */
export const CARD: Layout = {
  ...expressLayout(0, MSIX),
  [0x00]: [0x11e81234],
  [0x08]: [0x00ff0001],
  [0x10]: [0xc0000000, 0xfff00000],
  [0x18]: [0xd000000c, 0xfffff000],
  [0x1c]: [0, ALL],
  [0x20]: [0x1001, 0xffffffe0],
  [0x2c]: [0x00011234],
  [0x30]: [0xc0100000, 0xffff0001],
  // Four vectors at the start of BAR2, and their pending bits at 0x800.
  [MSIX]: [0x00030011 | (EXPRESS << 8), 0xc0000000],
  [MSIX + 4]: [0x0002],
  [MSIX + 8]: [0x0802],
  [EXPRESS + 4]: [0x10008001],
  [ROUTING]: [0x0001000e | (SERIAL << 20)],
  [SERIAL]: [0x00010003 | (SRIOV << 20)],
  [SERIAL + 4]: [0x12345678],
  [SRIOV]: [0x00010010],
  [SRIOV + 8]: [0, 0x19],
  [SRIOV + 12]: [0x00040004],
  [SRIOV + 16]: [0, 0xffff],
  [SRIOV + 20]: [0x00010001],
  [SRIOV + 24]: [0x11e90000],
  [SRIOV + 28]: [0x553],
  [SRIOV + 32]: [1, ALL],
};

export const VIRTUAL: Layout = {
  [0x00]: [ALL],
  [0x04]: [0x00100000, 0x4, ERRORS],
  [0x08]: [0x00ff0001],
  [0x2c]: [0x00011234],
  [0x34]: [EXPRESS],
  [EXPRESS]: [0x00020010],
  [EXPRESS + 4]: [0x00008001],
};

/** It makes use of its exemptions: no error enables, and no link. */
export const INTEGRATED: Layout = {
  [0x00]: [0x00021234],
  [0x04]: [0x00100000, 0x0004],
  [0x08]: [0x08800000],
  [0x2c]: [0x00011234],
  [0x34]: [PM],
  [PM]: [0x00030001 | (EXPRESS << 8)],
  [PM + 4]: [0x0008, 0x0003],
  [EXPRESS]: [0x00920010],
  [EXPRESS + 4]: [0x00008000],
};

export const HOST: Layout = { [0x00]: [0x00031234], [0x04]: [0x0006], [0x08]: [0x06000000] };
