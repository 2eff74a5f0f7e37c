// A 16550, on I/O ports or in memory: 8N1, without interrupts or flow control.

import { deadlineAfter, hasPassed } from "./clock";
import { isUnderHypervisor } from "./cpu";
import { readMemory, writeMemory } from "./physical";
import { inb, outb, outsb } from "./ports";

const DATA: u32 = 0;
const INTERRUPT_ENABLE: u32 = 1;
const FIFO_CONTROL: u32 = 2;
const INTERRUPT_IDENTITY: u32 = 2;
const LINE_CONTROL: u32 = 3;
const MODEM_CONTROL: u32 = 4;
const LINE_STATUS: u32 = 5;
const SCRATCH: u32 = 7;

const DIVISOR_LATCH: u8 = 0x80;
const EIGHT_N_ONE: u8 = 0x03;
const FIFO_ENABLE: u8 = 0x01;
const DROP_UNSENT: u8 = 0x04;
const FIFO_WORKS: u8 = 0xc0;
const DTR_AND_RTS: u8 = 0x03;
const RECEIVED: u8 = 0x01;
const ROOM_TO_SEND: u8 = 0x20;
const ALL_SENT: u8 = 0x40;

/** A reader may stall this long. After that the port counts as dead, and the kernel goes on without it. */
const STALL_LIMIT_MS: u32 = 60_000;
/** For what firmware left in the transmitter: the largest FIFO at the lowest usual speed. */
const LEFTOVER_LIMIT_MS: u32 = 1000;

/** The speed of a PC's UART with a divisor of 1. */
export const TOP_BAUD: u32 = 115_200;

export class SerialPort {
  /** For a port in memory: the bytes of one access, and from one register to the next. 0 for I/O ports. */
  width: u32 = 0;
  stride: u32 = 0;

  /** A divisor of 0 leaves the speed as firmware set it. */
  constructor(
    public address: u64,
    public divisor: u32,
  ) {}

  get isIo(): bool {
    return this.width === 0;
  }
}

export const COM1: SerialPort = new SerialPort(0x3f8, 1);

let port: SerialPort = COM1;
let present: bool = false;
let burst: u32 = 1;
let isBottomless: bool = false;
/** The byte that was waiting when the port was opened, or -1. */
let early: i32 = -1;

function read(register: u32): u8 {
  if (port.isIo) return inb(u16(port.address + register));
  return u8(readMemory(port.address + register * port.stride, port.width));
}

function write(register: u32, value: u8): void {
  if (port.isIo) outb(u16(port.address + register), value);
  else writeMemory(port.address + register * port.stride, port.width, value);
}

function shows(status: u8): bool {
  return (read(LINE_STATUS) & status) !== 0;
}

function showsWithin(status: u8, milliseconds: u32): bool {
  if (shows(status)) return true;
  for (const deadline = deadlineAfter(milliseconds); !hasPassed(deadline); ) if (shows(status)) return true;
  return false;
}

/** Waits on the transmitter alone: many cables have no CTS line. */
function waitFor(status: u8): bool {
  present = present && showsWithin(status, STALL_LIMIT_MS);
  return present;
}

/** Where nothing answers, a read gives all ones or all zeros. A busy UART shows zeros too, but has a scratch register. */
function isThere(): bool {
  if (read(LINE_STATUS) === 0xff) return false;
  if (shows(ALL_SENT)) return true;
  write(SCRATCH, 0x5a);
  if (read(SCRATCH) !== 0x5a) return false;
  if (showsWithin(ALL_SENT, LEFTOVER_LIMIT_MS)) return true;
  write(FIFO_CONTROL, FIFO_ENABLE | DROP_UNSENT);
  return shows(ROOM_TO_SEND);
}

/**
 * Turning the FIFO on empties the receiver, so a byte that waits there is taken first. A hypervisor would put the next
 * in its place at once. It holds input back while there is no room, though, so there the FIFO can stay off.
 */
function enableFifo(): void {
  if (shows(RECEIVED)) {
    if (isUnderHypervisor()) return;
    early = read(DATA);
  }
  write(FIFO_CONTROL, FIFO_ENABLE);
}

/** False if no UART is there. */
export function openUart(wanted: SerialPort): bool {
  port = wanted;
  present = isThere();
  if (!present) return false;
  if (port.divisor !== 0) {
    write(LINE_CONTROL, DIVISOR_LATCH);
    write(DATA, u8(port.divisor));
    write(INTERRUPT_ENABLE, u8(port.divisor >> 8));
  }
  write(LINE_CONTROL, EIGHT_N_ONE);
  write(INTERRUPT_ENABLE, 0);
  write(MODEM_CONTROL, DTR_AND_RTS);
  enableFifo();
  burst = isBottomless ? u32(i32.MAX_VALUE) : (read(INTERRUPT_IDENTITY) & FIFO_WORKS) === FIFO_WORKS ? 16 : 1;
  return true;
}

export function serialPort(): SerialPort {
  return port;
}

/** For a UART on a card whose BAR has moved. 0 if it no longer has an address. */
export function moveUart(address: u64): void {
  port.address = address;
  if (address === 0) present = false;
}

/** The next byte that has arrived, or -1. Does not wait. */
export function readUart(): i32 {
  const byte = early;
  early = -1;
  return byte < 0 && present && shows(RECEIVED) ? i32(read(DATA)) : byte;
}

/** An empty transmitter takes a whole FIFO of bytes for one status read. */
export function writeUart(source: usize, length: u32): void {
  for (let sent: u32 = 0; sent < length && waitFor(ROOM_TO_SEND); sent += burst) {
    const count = min(burst, length - sent);
    if (port.isIo) outsb(u16(port.address), source + sent, count);
    else for (let i: u32 = 0; i < count; i++) write(DATA, load<u8>(source + sent + i));
  }
}

/** For a replay, whose simulated UART takes any number of bytes at once. */
export function sendWithoutPauses(): void {
  isBottomless = true;
}

export function drainUart(): void {
  waitFor(ALL_SENT);
}
