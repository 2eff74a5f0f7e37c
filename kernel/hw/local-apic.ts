// The boot CPU's local APIC, in whichever of xAPIC and x2APIC mode firmware left it.

import { delay, now } from "./clock";
import { CpuidRegister, cpuid, isUnderHypervisor, readMsr, writeMsr } from "./cpu";
import { read32, write32 } from "./physical";

export const TIMER_VECTOR: u32 = 0xf0;
export const SPURIOUS_VECTOR: u32 = 0xff;

const BASE_MSR: u32 = 0x1b;
const X2APIC_MODE: u64 = 1 << 10;
const GLOBAL_ENABLE: u64 = 1 << 11;
const FIRST_X2APIC_MSR: u32 = 0x800;

const ID: u32 = 0x20;
const TASK_PRIORITY: u32 = 0x80;
const END_OF_INTERRUPT: u32 = 0xb0;
const SPURIOUS: u32 = 0xf0;
const TIMER: u32 = 0x320;
const LOCAL_INPUT_0: u32 = 0x350;
const TIMER_COUNT: u32 = 0x380;
const TIMER_REMAINDER: u32 = 0x390;
const TIMER_DIVIDER: u32 = 0x3e0;

const SOFTWARE_ENABLE: u32 = 1 << 8;
const FROM_PIC: u32 = 7 << 8;
const DIVIDE_BY_1: u32 = 0xb;
/** Half a millisecond in QEMU, and 26 ms on the slowest crystal in use, which is still within one turn of the PIT. */
const WAKE_UP_TICKS: u32 = 500_000;
const CALIBRATION_MICROSECONDS: u32 = 1000;

let base: u64 = 0;
let usesMsrs: bool = false;
let ticksPerMicrosecond: u64 = 0;

function read(register: u32): u32 {
  return usesMsrs ? u32(readMsr(FIRST_X2APIC_MSR + (register >> 4))) : read32(base + register);
}

function write(register: u32, value: u32): void {
  if (usesMsrs) writeMsr(FIRST_X2APIC_MSR + (register >> 4), value);
  else write32(base + register, value);
}

export function hasLocalApic(): bool {
  return ((cpuid(1, CpuidRegister.Edx) >> 9) & 1) !== 0;
}

/**
 * Whether the timer is sure to run while the CPU halts. AMD's C1E stops it. CPUs that never do that say so, and a
 * hypervisor's timer is software.
 */
export function timerRunsWhileHalted(): bool {
  const POWER_MANAGEMENT: u32 = 6;
  const ALWAYS_RUNNING: u32 = 1 << 2;
  if (isUnderHypervisor()) return true;
  if (cpuid(0, CpuidRegister.Eax) < POWER_MANAGEMENT) return false;
  return (cpuid(POWER_MANAGEMENT, CpuidRegister.Eax) & ALWAYS_RUNNING) !== 0;
}

export function startLocalApic(): void {
  const state = readMsr(BASE_MSR);
  if ((state & GLOBAL_ENABLE) === 0) writeMsr(BASE_MSR, state | GLOBAL_ENABLE);
  base = state & ~u64(0xfff);
  usesMsrs = (state & X2APIC_MODE) !== 0;
  write(SPURIOUS, SOFTWARE_ENABLE | SPURIOUS_VECTOR);
  write(TASK_PRIORITY, 0);
  write(LOCAL_INPUT_0, FROM_PIC);
  write(TIMER_DIVIDER, DIVIDE_BY_1);
  write(TIMER, TIMER_VECTOR);
}

export function localApicId(): u32 {
  return usesMsrs ? read(ID) : read(ID) >> 24;
}

/** The clock is read outside the timer's run, so a disturbance makes the rate too low and wake-ups early. */
function measureRate(): u64 {
  const start = now();
  write(TIMER_COUNT, u32.MAX_VALUE);
  delay(CALIBRATION_MICROSECONDS);
  const ticks = u64(u32.MAX_VALUE - read(TIMER_REMAINDER));
  return max<u64>(ticks / (now() - start), 1);
}

/** One timer interrupt, which ends a halt. With 0 it comes soon, and the timer's rate need not be measured. */
export function armWakeUp(microseconds: u32): void {
  if (microseconds !== 0 && ticksPerMicrosecond === 0) ticksPerMicrosecond = measureRate();
  write(TIMER_COUNT, microseconds === 0 ? WAKE_UP_TICKS : u32(ticksPerMicrosecond * microseconds));
}

export function endAtLocalApic(): void {
  write(END_OF_INTERRUPT, 0);
}
