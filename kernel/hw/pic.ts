// The two cascaded 8259 interrupt controllers.

import { inb, outb } from "./ports";

export const PIC_FIRST_VECTOR: u32 = 0x20;
export const PIC_INPUTS: u32 = 16;
export const CASCADE: u32 = 2;

const PRIMARY: u16 = 0x20;
const SECONDARY: u16 = 0xa0;
/** The chipset's edge/level control: one bit for each input, in two ports. */
const LEVEL_CONTROL: u16 = 0x4d0;

const INITIALIZE: u8 = 0x11;
const MODE_8086: u8 = 0x01;
const END_OF_INTERRUPT: u8 = 0x20;
const READ_IN_SERVICE: u8 = 0x0b;

function controllerOf(irq: u32): u16 {
  return irq < 8 ? PRIMARY : SECONDARY;
}

function updateBit(port: u16, irq: u32, set: bool): void {
  const bit = u8(1) << u8(irq & 7);
  outb(port, set ? inb(port) | bit : inb(port) & ~bit);
}

function initialize(port: u16, firstVector: u32, wiring: u32, unmasked: u32): void {
  outb(port, INITIALIZE);
  outb(port + 1, u8(firstVector));
  outb(port + 1, u8(wiring));
  outb(port + 1, MODE_8086);
  outb(port + 1, u8(~unmasked));
}

/** Moves the inputs off the vectors of the CPU's exceptions, where a BIOS leaves them, and masks them all. */
export function startPic(): void {
  initialize(PRIMARY, PIC_FIRST_VECTOR, 1 << CASCADE, 1 << CASCADE);
  initialize(SECONDARY, PIC_FIRST_VECTOR + 8, CASCADE, 0);
}

export function makePicLevelTriggered(irq: u32): void {
  updateBit(LEVEL_CONTROL + u16(irq >> 3), irq, true);
}

export function maskPic(irq: u32, masked: bool): void {
  updateBit(controllerOf(irq) + 1, irq, masked);
}

/**
 * False for a spurious interrupt: when a request goes away too early, a controller names its input 7 without putting
 * it in service. That needs no EOI, except at the primary for a spurious one that came through the cascade.
 */
export function acceptFromPic(irq: u32): bool {
  outb(controllerOf(irq), READ_IN_SERVICE);
  if (((inb(controllerOf(irq)) >> u8(irq & 7)) & 1) !== 0) return true;
  if (irq >= 8) outb(PRIMARY, END_OF_INTERRUPT);
  return false;
}

export function endAtPic(irq: u32): void {
  if (irq >= 8) outb(SECONDARY, END_OF_INTERRUPT);
  outb(PRIMARY, END_OF_INTERRUPT);
}
