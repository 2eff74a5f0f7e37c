// What does not fit in a call's arguments goes through a queue of numbers. Its reader empties it.

import { Transfer } from "./protocol";

const queue: u64[] = [];
let taken: i32 = 0;

export function post(value: u64): void {
  queue.push(value);
}

export function take(): u64 {
  const value = queue[taken++];
  if (taken === queue.length) taken = queue.length = 0;
  return value;
}

/** Its length, and then its UTF-16 code units. */
export function takeText(): string {
  const codes = new Array<i32>(i32(take()));
  for (let i = 0; i < codes.length; i++) codes[i] = i32(take());
  return String.fromCharCodes(codes);
}

export class Sender extends Transfer {
  protected carry(value: u64): u64 {
    post(value);
    return value;
  }
}
