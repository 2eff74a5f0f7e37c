// A 16550 on COM1: 115200 baud, 8N1, transmit only.

import { deadlineAfter, hasPassed } from "./clock";
import { inb, outb, outsb } from "./ports";

const DATA: u16 = 0x3f8;
const INTERRUPT_ENABLE: u16 = DATA + 1;
const FIFO_CONTROL: u16 = DATA + 2;
const INTERRUPT_IDENTITY: u16 = DATA + 2;
const LINE_CONTROL: u16 = DATA + 3;
const MODEM_CONTROL: u16 = DATA + 4;
const LINE_STATUS: u16 = DATA + 5;

const DIVISOR_LATCH: u8 = 0x80;
const EIGHT_N_ONE: u8 = 0x03;
const FIFO_ENABLE: u8 = 0x01;
const FIFO_WORKS: u8 = 0xc0;
const DTR_AND_RTS: u8 = 0x03;
const ROOM_TO_SEND: u8 = 0x20;
const ALL_SENT: u8 = 0x40;

/** A reader may stall this long. After that the port counts as dead, and the kernel goes on without it. */
const STALL_LIMIT_MS: u32 = 60_000;

let present = false;
let burst: u32 = 1;

/** Waits on the transmitter alone: many cables have no CTS line. */
function waitFor(status: u8): bool {
  if (!present) return false;
  if ((inb(LINE_STATUS) & status) !== 0) return true;
  const deadline = deadlineAfter(STALL_LIMIT_MS);
  while (present && (inb(LINE_STATUS) & status) === 0) present = !hasPassed(deadline);
  return present;
}

export function openUart(): void {
  present = inb(LINE_STATUS) !== 0xff;
  if (!waitFor(ALL_SENT)) return;
  outb(LINE_CONTROL, DIVISOR_LATCH);
  outb(DATA, 1);
  outb(INTERRUPT_ENABLE, 0);
  outb(LINE_CONTROL, EIGHT_N_ONE);
  outb(INTERRUPT_ENABLE, 0);
  outb(FIFO_CONTROL, FIFO_ENABLE);
  outb(MODEM_CONTROL, DTR_AND_RTS);
  burst = (inb(INTERRUPT_IDENTITY) & FIFO_WORKS) === FIFO_WORKS ? 16 : 1;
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
