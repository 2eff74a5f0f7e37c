// A 16550 on COM1: 115200 baud, 8N1.

import { deadlineAfter, hasPassed } from "./clock";
import { isUnderHypervisor } from "./cpu";
import { inb, outb, outsb } from "./ports";

const DATA: u16 = 0x3f8;
const INTERRUPT_ENABLE: u16 = DATA + 1;
const FIFO_CONTROL: u16 = DATA + 2;
const INTERRUPT_IDENTITY: u16 = DATA + 2;
const LINE_CONTROL: u16 = DATA + 3;
const MODEM_CONTROL: u16 = DATA + 4;
const LINE_STATUS: u16 = DATA + 5;
const SCRATCH: u16 = DATA + 7;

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

let present: bool = false;
let burst: u32 = 1;
/** The byte that was waiting when the port was opened, or -1. */
let early: i32 = -1;

function shows(status: u8): bool {
  return (inb(LINE_STATUS) & status) !== 0;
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
  if (inb(LINE_STATUS) === 0xff) return false;
  if (shows(ALL_SENT)) return true;
  outb(SCRATCH, 0x5a);
  if (inb(SCRATCH) !== 0x5a) return false;
  if (showsWithin(ALL_SENT, LEFTOVER_LIMIT_MS)) return true;
  outb(FIFO_CONTROL, FIFO_ENABLE | DROP_UNSENT);
  return shows(ROOM_TO_SEND);
}

/**
 * Turning the FIFO on empties the receiver, so a byte that waits there is taken first. A hypervisor would put the next
 * in its place at once. It holds input back while there is no room, though, so there the FIFO can stay off.
 */
function enableFifo(): void {
  if (shows(RECEIVED)) {
    if (isUnderHypervisor()) return;
    early = inb(DATA);
  }
  outb(FIFO_CONTROL, FIFO_ENABLE);
}

export function openUart(): void {
  present = isThere();
  if (!present) return;
  outb(LINE_CONTROL, DIVISOR_LATCH);
  outb(DATA, 1);
  outb(INTERRUPT_ENABLE, 0);
  outb(LINE_CONTROL, EIGHT_N_ONE);
  outb(INTERRUPT_ENABLE, 0);
  outb(MODEM_CONTROL, DTR_AND_RTS);
  enableFifo();
  burst = (inb(INTERRUPT_IDENTITY) & FIFO_WORKS) === FIFO_WORKS ? 16 : 1;
}

/** The next byte that has arrived, or -1. Does not wait. */
export function readUart(): i32 {
  const byte = early;
  early = -1;
  return byte < 0 && present && shows(RECEIVED) ? i32(inb(DATA)) : byte;
}

/** An empty transmitter takes a whole FIFO of bytes for one status read. */
export function writeUart(source: usize, length: u32): void {
  for (let sent: u32 = 0; sent < length && waitFor(ROOM_TO_SEND); sent += burst) {
    outsb(DATA, source + sent, min(burst, length - sent));
  }
}

export function drainUart(): void {
  waitFor(ALL_SENT);
}
