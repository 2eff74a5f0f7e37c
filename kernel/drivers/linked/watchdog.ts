// Notices a user's driver that will never return. Its loops call in now and then, since nothing can interrupt it.

import { deadlineAfter, hasPassed } from "../../hw/clock";

const BUSY_LIMIT_SECONDS: u32 = 10;
const SILENT_LIMIT_SECONDS: u32 = 30;

let busyDeadline: u64 = 0;
let silentDeadline: u64 = 0;

export function noteWait(): void {
  busyDeadline = deadlineAfter(1000 * BUSY_LIMIT_SECONDS);
}

export function noteProgress(): void {
  noteWait();
  silentDeadline = deadlineAfter(1000 * SILENT_LIMIT_SECONDS);
}

export function watchDriver(): void {
  if (hasPassed(busyDeadline)) abort(`an endless loop (${BUSY_LIMIT_SECONDS} s without a wait or a check)`);
  if (hasPassed(silentDeadline)) abort(`an endless loop (${SILENT_LIMIT_SECONDS} s without a check)`);
}
