// An interrupt whose handler is a person or a program far away, and so cannot silence the device in time.

import { Device } from "../drivers/device";
import { Interrupt, InterruptHandler } from "../drivers/interrupt";
import { deadlineAfter, hasPassed } from "../hw/clock";
import { idle } from "../hw/interrupts";
import { PciFunction } from "../pci/model/function";
import { INTERRUPT_STATUS, STATUS } from "../pci/registers/header";

export const ANY_VECTOR: i32 = -1;

/** A pin stays masked from its arrival until the next wait. Messages are counted. */
export class Signal extends InterruptHandler {
  interrupt!: Interrupt;
  private func: PciFunction;
  /** For each vector: the arrivals that no wait has taken. */
  private arrivals: u32[] = [];
  /** The pin has arrived, and the kernel has masked it. */
  private isHeld: bool = false;
  private isMasked: bool = false;

  constructor(device: Device, vectors: u32) {
    super();
    this.func = device.func;
    this.interrupt = device.requestInterrupt(this, vectors);
    this.arrivals = new Array<u32>(this.interrupt.count);
  }

  onInterrupt(index: u32): bool {
    if (!this.usesMessages) {
      // The line may be shared.
      if (this.isHeld || this.isMasked || !INTERRUPT_STATUS.isSet(STATUS.poll(this.func.config))) return false;
      this.isHeld = true;
      this.interrupt.mask(true);
    }
    this.arrivals[index]++;
    return true;
  }

  /** False if the function cannot mask this vector. */
  mask(masked: bool, index: u32): bool {
    if (!this.usesMessages) this.isMasked = masked;
    return this.interrupt.mask(masked || this.isHeld, index);
  }

  wait(milliseconds: u32, vector: i32): bool {
    if (this.take(vector)) return true;
    if (this.isHeld) {
      this.isHeld = false;
      this.interrupt.mask(this.isMasked);
    }
    const deadline = deadlineAfter(milliseconds);
    do {
      if (!this.interrupt.isPolled || !this.onInterrupt(0)) idle();
      if (this.take(vector)) return true;
    } while (!hasPassed(deadline));
    return false;
  }

  private get usesMessages(): bool {
    return !this.interrupt.isPolled && !this.func.route!.usesPin;
  }

  private take(vector: i32): bool {
    for (let i = 0; i < this.arrivals.length; i++) {
      if (this.arrivals[i] === 0 || (vector !== ANY_VECTOR && vector !== i)) continue;
      this.arrivals[i]--;
      return true;
    }
    return false;
  }
}
