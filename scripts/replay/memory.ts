// The physical address space of the simulated PC.

import type { SimulatedBus } from "./bus.ts";
import type { Ports } from "./ports.ts";

export const WINDOW_SIZE: number = 2 ** 28;
/** Far above any address that a dump's BARs could be given. Each segment has an ECAM window and one of notes. */
const DECLARED_WINDOWS = 2 ** 50;

/** An ECAM window that firmware tables, laid into RAM, tell the kernel about. */
export interface EcamWindow {
  /** Where bus 0 is, or would be. */
  base: number;
  segment: number;
  firstBus: number;
  lastBus: number;
}

export class PhysicalMemory {
  ram: Buffer;
  readonly windows: EcamWindow[] = [];
  /** The dump does not say where its one function is. */
  isAddressAssumed: boolean = false;
  private readonly bus: SimulatedBus;
  private readonly ports: Ports;
  private readonly declaredSegments: number[] = [];

  constructor(size: number, bus: SimulatedBus, ports: Ports) {
    this.ram = Buffer.alloc(size);
    this.bus = bus;
    this.ports = ports;
  }

  /** RAM grows to hold the bytes. */
  place(address: number, bytes: Buffer): void {
    const end = address + bytes.length;
    if (end > this.ram.length) this.ram = Buffer.concat([this.ram], end);
    this.ram.set(bytes, address);
  }

  /** Returns the address of the segment's ECAM window. Its notes (see kernel/pci/config/capture.ts) follow that. */
  declareSegment(segment: number): number {
    return DECLARED_WINDOWS + 2 * WINDOW_SIZE * (this.declaredSegments.push(segment) - 1);
  }

  read(address: number, size: number): number {
    if (address + size <= this.ram.length) return this.ram.readUIntLE(address, size);
    const [segment, at] = this.locate(address);
    if (at < WINDOW_SIZE) return this.bus.read(segment, at >>> 12, at & 0xfff, size, this.ports.now);
    if ((at & 0xfff) === 4) return Number(this.isAddressAssumed);
    const func = this.bus.find(segment, (at - WINDOW_SIZE) >>> 12);
    return (at & 0xfff) === 0 ? (func?.bytes.length ?? 0) : Number(func?.probes?.has(at & 0xfff) ?? false);
  }

  write(address: number, size: number, value: number): void {
    if (address + size <= this.ram.length) {
      this.ram.writeUIntLE(value % 2 ** (8 * size), address, size);
      return;
    }
    const [segment, at] = this.locate(address);
    if (at < WINDOW_SIZE) this.bus.write(segment, at >>> 12, at & 0xfff, size, value, this.ports.now);
  }

  /** The segment, or -1 where nothing answers, and the offset into its windows. */
  private locate(address: number): [number, number] {
    if (address >= DECLARED_WINDOWS) {
      const index = Math.floor((address - DECLARED_WINDOWS) / (2 * WINDOW_SIZE));
      return [this.declaredSegments[index] ?? -1, address % (2 * WINDOW_SIZE)];
    }
    for (const { base, segment, firstBus, lastBus } of this.windows) {
      const bus = Math.floor((address - base) / 2 ** 20);
      if (firstBus <= bus && bus <= lastBus) return [segment, address - base];
    }
    return [-1, 0];
  }
}
