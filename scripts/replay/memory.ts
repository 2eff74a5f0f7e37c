// The physical address space of the simulated PC.

import type { SimulatedBus } from "./bus.ts";
import type { Ports } from "./ports.ts";

export const WINDOW_SIZE: number = 2 ** 28;
const BUS_SIZE = 2 ** 20;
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
  private readonly declared: EcamWindow[] = [];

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
    const base = DECLARED_WINDOWS + 2 * WINDOW_SIZE * this.declared.length;
    this.declared.push({ base, segment, firstBus: 0, lastBus: 0xff });
    return base;
  }

  read(address: number, size: number): number {
    if (address + size <= this.ram.length) return size === 1 ? this.ram[address] : this.ram.readUIntLE(address, size);
    const { segment, base } = this.windowAt(address);
    const at = address - base;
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
    const { segment, base } = this.windowAt(address);
    const at = address - base;
    if (at < WINDOW_SIZE) this.bus.write(segment, at >>> 12, at & 0xfff, size, value, this.ports.now);
  }

  /** Where nothing answers, one of segment -1. */
  private windowAt(address: number): Pick<EcamWindow, "base" | "segment"> {
    const holds = ({ base, firstBus, lastBus }: EcamWindow): boolean =>
      address >= base + firstBus * BUS_SIZE && address < base + (lastBus + 1) * BUS_SIZE;
    const window =
      address >= DECLARED_WINDOWS
        ? this.declared[Math.floor((address - DECLARED_WINDOWS) / (2 * WINDOW_SIZE))]
        : this.windows.find(holds);
    return window ?? { base: address, segment: -1 };
  }
}
