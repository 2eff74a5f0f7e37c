// Switches the machine off. The writes for that are worked out beforehand, so that a panic can end with them too.

import { delay } from "./clock";
import { readMemory, writeMemory } from "./physical";
import { readPort, writePort } from "./ports";

/** Power does not drop at once, and the screen should not flash a report meanwhile. */
const POWER_DOWN_MICROSECONDS: u32 = 2_000_000;

export class PowerWrite {
  constructor(
    public isIo: bool,
    public address: u64,
    public bytes: u32,
    /** The bits that stay as they are. */
    public kept: u32,
    public value: u32,
  ) {}

  perform(): void {
    let value = this.value;
    if (this.kept !== 0) {
      value |= this.kept & (this.isIo ? readPort(u16(this.address), this.bytes) : readMemory(this.address, this.bytes));
    }
    if (this.isIo) writePort(u16(this.address), this.bytes, value);
    else writeMemory(this.address, this.bytes, value);
  }
}

let planned: PowerWrite[] = [];

export function planPowerOff(writes: PowerWrite[]): void {
  planned = writes;
}

/** Returns if none was planned, or if the machine stays on. */
export function powerOff(): void {
  for (let i = 0; i < planned.length; i++) planned[i].perform();
  if (planned.length > 0) delay(POWER_DOWN_MICROSECONDS);
}
