// Takes the place of the kernel's files that hold the state of the hardware, which only the kernel may keep.

import { now, waitAMoment } from "./tspci";

export { now, reachOf, readConfig, writeConfig } from "./tspci";

export const STANDARD_SIZE: u32 = 0x100;
export const EXTENDED_SIZE: u32 = 0x1000;

let hasWaited: bool = false;

export function idle(): void {
  waitAMoment();
  hasWaited = true;
}

/** Whether there has been a wait since the last call. */
export function takeHasWaited(): bool {
  const result = hasWaited;
  hasWaited = false;
  return result;
}

export function capturedLength(_address: u64): u32 {
  return EXTENDED_SIZE;
}

export function deadlineAfter(milliseconds: u32): u64 {
  return now() + u64(milliseconds) * 1000;
}

export function hasPassed(deadline: u64): bool {
  return now() >= deadline;
}
