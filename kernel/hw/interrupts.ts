// Hands out vectors, and runs their handlers. A handler runs only where this file is asked to, never in the midst of other code.

import { takeInterrupt, waitForInterrupt } from "./cpu";
import {
  armWakeUp,
  endAtLocalApic,
  hasLocalApic,
  SPURIOUS_VECTOR,
  startLocalApic,
  TIMER_VECTOR,
  timerRunsWhileHalted,
} from "./local-apic";
import { acceptFromPic, endAtPic, maskPic, PIC_FIRST_VECTOR, PIC_INPUTS, startPic } from "./pic";
import { outb } from "./ports";

const FIRST_FREE_VECTOR: u32 = 0x30;
/** Less than one turn of the PIT, so that the clock misses none. */
const LONGEST_HALT_MICROSECONDS: u32 = 40_000;

export abstract class VectorOwner {
  /** Must silence the source, because the EOI follows. */
  abstract service(vector: u32): void;
}

const owners = new StaticArray<VectorOwner | null>(256);
let tickListener: (() => void) | null = null;
let started: bool = false;
let usesLocalApic: bool = false;

/** Where no local APIC's timer can be relied on, channel 0 of the PIT ends each halt, about every millisecond. */
function startPitTicks(): void {
  outb(0x43, 0x34);
  outb(0x40, 0x00);
  outb(0x40, 0x05);
  maskPic(0, false);
}

export function startInterrupts(): void {
  if (started) return;
  started = true;
  startPic();
  usesLocalApic = hasLocalApic();
  if (usesLocalApic) startLocalApic();
  if (!usesLocalApic || !timerRunsWhileHalted()) startPitTicks();
}

export function setOwner(first: u32, count: u32, owner: VectorOwner | null): void {
  for (let vector = first; vector < first + count; vector++) owners[vector] = owner;
}

/** The first of `count` vectors in a row, or 0. MSI needs the first to be a multiple of their number. */
export function claimVectors(count: u32, owner: VectorOwner): u32 {
  for (let first = ((FIRST_FREE_VECTOR + count - 1) / count) * count; first + count <= TIMER_VECTOR; first += count) {
    let free: u32 = 0;
    while (free < count && owners[first + free] === null) free++;
    if (free < count) continue;
    setOwner(first, count, owner);
    return first;
  }
  return 0;
}

/** Calls `listener` once, when the timer next ends a halt. */
export function onNextTick(listener: () => void): void {
  tickListener = listener;
}

/** Halts until the next interrupt, and handles it. That is at most `microseconds` away, or by default a moment. */
export function idle(microseconds: u32 = 0): void {
  startInterrupts();
  if (usesLocalApic) armWakeUp(min(microseconds, LONGEST_HALT_MICROSECONDS));
  handle(waitForInterrupt());
}

/** Handles what has arrived already. Two messages for one vector count as one unless this or `idle` comes between. */
export function takeInterrupts(): void {
  for (let taken: i32 = 0; started && taken < owners.length; taken++) {
    const vector = takeInterrupt();
    if (vector === 0) return;
    handle(vector);
  }
}

function handle(vector: u32): void {
  const irq = vector - PIC_FIRST_VECTOR;
  const fromPic = irq < PIC_INPUTS;
  if (fromPic ? !acceptFromPic(irq) : vector === SPURIOUS_VECTOR) return;
  const owner = owners[vector];
  if (owner !== null) owner.service(vector);
  const listener = tickListener;
  if (listener !== null && (vector === TIMER_VECTOR || vector === PIC_FIRST_VECTOR)) {
    tickListener = null;
    listener();
  }
  if (fromPic) endAtPic(irq);
  else endAtLocalApic();
}
