// The I/O ports of the simulated PC: both configuration mechanisms, the UART, and the timer of the virtual clock.

import type { SimulatedBus } from "./bus.ts";

const CONFIG_ADDRESS = 0xcf8;
const FORWARD = 0xcfa;
const CONFIG_DATA = 0xcfc;
const UART_DATA = 0x3f8;
const UART_IDENTITY = 0x3fa;
const UART_STATUS = 0x3fd;
const EXIT = 0xf4;
const PIT_CHANNEL_2 = 0x42;
const PIT_COMMAND = 0x43;
const PIT_LATCH = 0x80;
const PIT_TICKS_PER_MICROSECOND = 1.193182;
/** Each look at the timer takes this long, so a wait of seconds ends in a few thousand steps. */
const MICROSECONDS_PER_LOOK = 500;

const LARGEST_STEP = 2 ** 28;

/** Unwinds the kernel when it has stopped the machine. */
export class Halted extends Error {}

export class Ports {
  /** The virtual clock, in microseconds. */
  now: number = 0;
  private readonly bus: SimulatedBus;
  private readonly mechanism: number;
  private address: number = 0;
  private forward: number = 0;
  private latched: number = 0;
  private sent: Buffer = Buffer.allocUnsafe(1 << 16);
  private sentLength: number = 0;

  /** `mechanism` is 1 or 2, or 0 for a machine with ECAM alone. */
  constructor(bus: SimulatedBus, mechanism: number) {
    this.bus = bus;
    this.mechanism = mechanism;
  }

  get serialLog(): Buffer {
    return this.sent.subarray(0, this.sentLength);
  }

  read(port: number, size: number): number {
    if (port === UART_STATUS) return 0x60;
    const register = this.selected(port);
    if (register >= 0) return this.bus.read(0, register >>> 8, register & 0xff, size, this.now);
    if (port === CONFIG_ADDRESS && size === this.addressSize) return this.address;
    if (port === FORWARD && this.mechanism === 2) return this.forward;
    if (port === UART_IDENTITY) return 0xc1;
    if (port !== PIT_CHANNEL_2) return 0xffffffff >>> (32 - 8 * size);
    const byte = this.latched & 0xff;
    this.latched >>= 8;
    return byte;
  }

  write(port: number, size: number, value: number): void {
    const register = this.selected(port);
    if (register >= 0) this.bus.write(0, register >>> 8, register & 0xff, size, value, this.now);
    else if (port === CONFIG_ADDRESS && size === this.addressSize) this.address = value;
    else if (port === EXIT) throw new Halted();
    else if (port === FORWARD) this.forward = value;
    else if (port === PIT_COMMAND && value === PIT_LATCH) {
      this.now += MICROSECONDS_PER_LOOK;
      this.latched = -Math.floor(this.now * PIT_TICKS_PER_MICROSECOND) & 0xffff;
    }
  }

  writeBytes(port: number, memory: Uint8Array, start: number, count: number): void {
    if (port !== UART_DATA) return;
    if (this.sentLength + count > this.sent.length) {
      // Pages cost nothing until they are written, and the old copy lingers, so it pays to grow in few steps.
      const larger = Buffer.allocUnsafe(Math.min(16 * this.sent.length, this.sent.length + LARGEST_STEP) + count);
      larger.set(this.serialLog);
      this.sent = larger;
    }
    this.sent.set(memory.subarray(start, start + count), this.sentLength);
    this.sentLength += count;
  }

  private get addressSize(): number {
    return this.mechanism === 1 ? 4 : this.mechanism === 2 ? 1 : 0;
  }

  /** bus << 16 | device << 11 | function << 8 | offset of the config register that a port shows, or -1. */
  private selected(port: number): number {
    if (this.mechanism === 1 && (port & ~3) === CONFIG_DATA && this.address >>> 31 === 1) {
      return (this.address & 0xfffffc) | (port & 3);
    }
    if (this.mechanism !== 2 || port >> 12 !== 0xc || (this.address & 0xf0) === 0) return -1;
    return (this.forward << 16) | ((port & 0xf00) << 3) | ((this.address & 0xe) << 7) | (port & 0xff);
  }
}
