import { timestamp } from "./cpu";
import { inb, inl, outb } from "./ports";

const PIT_CHANNEL_2: u16 = 0x42;
const PIT_COMMAND: u16 = 0x43;
const PIT_GATE: u16 = 0x61;
const PIT_RATE_GENERATOR: u8 = 0xb4;
const PIT_LATCH: u8 = 0x80;
const PIT_HZ: u64 = 1_193_182;
const POWER_TIMER_HZ: u64 = 3_579_545;

/** No CPU is this fast, so the time stamp counter ends a wait late, never early, where no timer ticks. */
const BACKSTOP_CYCLES_PER_NANOSECOND: u64 = 10;

let powerTimerPort: u16 = 0;
let started = false;
/** The count, the time stamp and the clock's reading when the timer was last seen to move. */
let lastCount: u32 = 0;
let lastCycles: u64 = 0;
let nanoseconds: u64 = 0;

/** Prefers ACPI's timer to the PIT, which recent chipsets may leave without a clock. Comes before the first wait. */
export function usePowerTimer(port: u16): void {
  powerTimerPort = port;
}

function startPit(): void {
  outb(PIT_GATE, (inb(PIT_GATE) & 0x0c) | 0x01); // Gate on, speaker off.
  outb(PIT_COMMAND, PIT_RATE_GENERATOR);
  outb(PIT_CHANNEL_2, 0);
  outb(PIT_CHANNEL_2, 0);
}

function readCount(): u32 {
  if (powerTimerPort !== 0) return inl(powerTimerPort);
  outb(PIT_COMMAND, PIT_LATCH);
  const low = u32(inb(PIT_CHANNEL_2));
  return ~(low | (u32(inb(PIT_CHANNEL_2)) << 8));
}

/** Microseconds on a clock that starts with the first call. A missed wrap of the counter only slows it. */
export function now(): u64 {
  if (!started) {
    started = true;
    if (powerTimerPort === 0) startPit();
    lastCount = readCount();
    lastCycles = timestamp();
  }
  const count = readCount();
  const cycles = timestamp();
  const step = (count - lastCount) & (powerTimerPort !== 0 ? 0xffffff : 0xffff);
  const byTimer = (u64(step) * 1_000_000_000) / (powerTimerPort !== 0 ? POWER_TIMER_HZ : PIT_HZ);
  const reading = nanoseconds + max(byTimer, (cycles - lastCycles) / BACKSTOP_CYCLES_PER_NANOSECOND);
  if (step !== 0) {
    lastCount = count;
    lastCycles = cycles;
    nanoseconds = reading;
  }
  return reading / 1000;
}

export function deadlineAfter(milliseconds: u32): u64 {
  return now() + u64(milliseconds) * 1000;
}

export function hasPassed(deadline: u64): bool {
  return now() >= deadline;
}

/** A busy wait, for the short delays that specifications demand. */
export function delay(microseconds: u32): void {
  const deadline = now() + microseconds;
  while (!hasPassed(deadline)) {}
}
