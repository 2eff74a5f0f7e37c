import type { Call } from "./region.ts";
import { deadlineAfter, unsigned } from "./words.ts";

/** The kernel waits in slices, so that a later call, which may be what raises the interrupt, gets its turn. */
const SLICE_MS = 5;

export class Interrupt {
  /** `polled` under `irq: "none"`. */
  readonly kind: "msix" | "msi" | "ioapic" | "pic" | "polled";
  /** How many vectors the device has been given. */
  readonly count: number;
  readonly #call: Call;

  /** `description` is the kernel's: `msix 4`. */
  constructor(call: Call, description: string) {
    const [kind, count] = description.split(" ");
    this.kind = kind as Interrupt["kind"];
    this.count = Number(count);
    this.#call = call;
  }

  get isPolled(): boolean {
    return this.kind === "polled";
  }

  /**
   * Takes an interrupt that no earlier wait has taken, of one vector or of any. False if the time runs out.
   * A pin stays masked from its arrival until the next wait.
   */
  async wait(milliseconds: number = 1000, index?: number): Promise<boolean> {
    const vector = index === undefined ? "" : unsigned(index, "the vector");
    for (const deadline = deadlineAfter(milliseconds); ; ) {
      const slice = Math.max(0, Math.min(SLICE_MS, Math.ceil(deadline - performance.now())));
      if (JSON.parse(await this.#call("wait", `${slice} ${vector}`))) return true;
      if (slice === 0) return false;
    }
  }

  /** Holds a vector's interrupts back at the device, or lets them through. False if the device cannot do that. */
  async mask(masked: boolean, index: number = 0): Promise<boolean> {
    return JSON.parse(await this.#call("mask", `${masked ? "on" : "off"} ${unsigned(index, "the vector")}`));
  }

  async release(): Promise<void> {
    await this.#call("irq", "0");
  }
}
