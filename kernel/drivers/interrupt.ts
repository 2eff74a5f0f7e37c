import { deadlineAfter, hasPassed } from "../hw/clock";
import { idle } from "../hw/interrupts";
import { Connection, Listener } from "../pci/interrupts/connection";

export abstract class InterruptHandler {
  /**
   * Silences the device, and says whether it had asked for attention: on a shared line every handler is called.
   * It runs only while the kernel waits, never between two other statements. `index` counts the vectors from 0.
   */
  abstract onInterrupt(index: u32): bool;
}

/** A device's interrupt, whichever way it is routed. */
export class Interrupt extends Listener {
  private pending: u32 = 0;
  private connection: Connection | null = null;

  constructor(
    private handler: InterruptHandler,
    /** `msix`, `msi`, `ioapic` or `pic`; `polled` under irq=none, and after a request that failed. */
    public kind: string = "polled",
  ) {
    super();
  }

  /** How many vectors the device has been given. */
  get count(): u32 {
    return this.connection !== null ? this.connection!.count : 1;
  }

  get isPolled(): bool {
    return this.connection === null;
  }

  /** Halts until the handler has claimed an interrupt that no earlier wait has taken. False if the time runs out. */
  wait(milliseconds: u32 = 1000): bool {
    const deadline = deadlineAfter(milliseconds);
    for (let late: bool = false; this.pending === 0 && !late; ) {
      // One more look after the deadline, in case the whole machine was paused meanwhile.
      late = hasPassed(deadline);
      if (!this.isPolled || !this.notify(0)) idle();
    }
    if (this.pending === 0) return false;
    this.pending--;
    return true;
  }

  /** Holds a vector's interrupts back at the device, or lets them through. False if the device cannot do that. */
  mask(masked: bool, index: u32 = 0): bool {
    const connection = this.connection;
    return connection !== null && index < connection.count && connection.mask(index, masked);
  }

  release(): void {
    const connection = this.connection;
    if (connection !== null) connection.disconnect();
    this.attach(null, "polled");
  }

  /** For the kernel. */
  attach(connection: Connection | null, kind: string): void {
    this.connection = connection;
    this.kind = kind;
  }

  /** For the kernel. */
  notify(index: u32): bool {
    const claimed = this.handler.onInterrupt(index);
    if (claimed) this.pending++;
    return claimed;
  }
}
