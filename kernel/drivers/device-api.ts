import { deadlineAfter, hasPassed } from "../hw/clock";
import { idle } from "../hw/interrupts";
import { PowerState, ResetMethod } from "../pci/control/modes";
import { PciFunction } from "../pci/model/function";
import { Config } from "./config";
import { Interrupt, InterruptHandler } from "./interrupt";
import { Outcomes } from "./outcomes";
import { Region } from "./region";

/**
 * One function, as its driver sees it. A request that cannot be met fails a check and returns something harmless, so
 * a driver needs no error handling of its own. The API calls this class `Device`.
 */
export abstract class DeviceApi {
  readonly config: Config;

  constructor(
    /** What the scan found: IDs, class, BARs and capabilities. */
    public readonly func: PciFunction,
    protected outcomes: Outcomes,
  ) {
    this.config = new Config(outcomes, func.config);
  }

  /** Records an outcome for the report, and returns `passed`. A failed check gives status 1. */
  check(test: string, passed: bool, detail: string = ""): bool {
    return this.outcomes.add(test, passed, detail);
  }

  /** Halts for this long. Interrupts are handled meanwhile. */
  sleep(milliseconds: u32): void {
    for (const deadline = deadlineAfter(milliseconds); !hasPassed(deadline); ) idle();
  }

  /** Wakes the function, and turns its decode on, here and in the bridges above. */
  abstract enable(): void;

  /** Lets the function start DMA, which includes interrupt messages. */
  abstract enableBusMastering(): void;

  /** False if the function lacks that state. BARs and decode survive D3hot; request the interrupt afterwards. */
  abstract setPowerState(state: PowerState): bool;

  /** Resets the function, waits for it, and restores its configuration. If that fails, so does a check. */
  reset(method: ResetMethod = ResetMethod.Gentlest): bool {
    return this.resetBy(method);
  }

  /** The registers behind a BAR, in memory or ports. Enables the function. */
  abstract mapBar(index: u32): Region;

  /** Zeroed, page-aligned memory that a device with `addressBits` can reach at the region's `address`. */
  allocateDma(size: u32, addressBits: u32 = 32): Region {
    return this.allocate(size, addressBits);
  }

  /** Connects the interrupt in the way that irq= asks for, or else in the best one. Replaces an earlier request. */
  requestInterrupt(handler: InterruptHandler, vectors: u32 = 1): Interrupt {
    return this.connect(handler, vectors);
  }

  /** Gives everything back, and restores config space. The kernel does this after the driver's `stop`. */
  abstract release(): void;

  protected abstract resetBy(method: ResetMethod): bool;
  protected abstract allocate(size: u32, addressBits: u32): Region;
  protected abstract connect(handler: InterruptHandler, vectors: u32): Interrupt;
}
