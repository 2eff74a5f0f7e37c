// Has a function's driver make it act, and watches what comes of that.

import { findDriver } from "../drivers/catalog";
import { Checks } from "../drivers/checks";
import { Device } from "../drivers/device";
import { Driver } from "../drivers/driver";
import { Interrupt, InterruptHandler } from "../drivers/interrupt";
import { deadlineAfter, hasPassed, now } from "../hw/clock";
import { idle, takeInterrupts } from "../hw/interrupts";
import { msiXTableOf } from "../pci/interrupts/messages";
import { IrqMode } from "../pci/interrupts/mode";
import { routeInterrupt } from "../pci/interrupts/routing";
import { Delivery, PciFunction, Route, RouteSource } from "../pci/model/function";
import { Check } from "../pci/model/machine";
import { CapabilityId } from "../pci/registers/capabilities/ids";
import { COMMAND, INTERRUPT_DISABLE, INTERRUPT_STATUS, STATUS } from "../pci/registers/header";
import { Trial } from "./trial";

/** For what must come. It is used up only by a function that fails. */
export const PATIENCE_MS: u32 = 2000;

export const NO_DRIVER = "No driver can make the function act; --driver adds one";

export enum Signal {
  Pin,
  Msi,
  MsiX,
}

/** MSI comes first, since it needs the least help from a driver. */
export function bestSignalOf(func: PciFunction): Signal {
  if (func.findCapability(CapabilityId.Msi) !== 0) return Signal.Msi;
  return msiXTableOf(func) !== 0 ? Signal.MsiX : Signal.Pin;
}

export function requestsPin(func: PciFunction): bool {
  return INTERRUPT_STATUS.isSet(STATUS.poll(func.config));
}

/** Something that should keep the function's interrupt from arriving. */
export class Hindrance {
  impose(_rig: Rig): void {}

  /** A driver's own code may lift it, and what arrives then does not count. */
  holds(_rig: Rig): bool {
    return true;
  }

  /** Whether the function shows that it is holding an interrupt back. */
  isFelt(_rig: Rig): bool {
    return false;
  }
}

/** Stands between the interrupt and the driver's handler. */
class Spy extends InterruptHandler {
  arrivals: u32 = 0;
  sawPinRequest: bool = false;

  constructor(
    private rig: Rig,
    public handler: InterruptHandler,
  ) {
    super();
  }

  onInterrupt(index: u32): bool {
    const counts = this.rig.hindrance.holds(this.rig);
    if (requestsPin(this.rig.func)) this.sawPinRequest = true;
    const isClaimed = this.handler.onInterrupt(index);
    // A message can only be this function's, but a line is shared.
    if (counts && (isClaimed || this.rig.signal !== Signal.Pin)) this.arrivals++;
    return isClaimed;
  }
}

/** One start of a driver. */
export class Rig extends Device {
  hindrance: Hindrance = new Hindrance();
  granted: Interrupt | null = null;
  /** Why the driver cannot be used. */
  obstacle: string | null = null;
  /** The driver has raised an interrupt on request. Otherwise its whole test has run, which may have served it. */
  isExact: bool = false;
  /** From the request to the first arrival. */
  latencyMs: u32 = 0;
  private spy: Spy | null = null;
  private driver: Driver | null = null;
  private formerRoute: Route | null = null;

  constructor(
    public trial: Trial,
    func: PciFunction,
    public signal: Signal,
    private results: Checks = new Checks(func.address, trial.rule.id),
  ) {
    const mode = trial.bench.irqMode === IrqMode.None ? IrqMode.None : IrqMode.Msi;
    super(trial.bench.machine, func, mode, results, trial.shared.bridgeChanges);
  }

  get arrivals(): u32 {
    return this.spy !== null ? this.spy!.arrivals : 0;
  }

  get sawPinRequest(): bool {
    return (this.spy !== null && this.spy!.sawPinRequest) || requestsPin(this.func);
  }

  get hasPassedItsChecks(): bool {
    return !this.results.hasFailed;
  }

  /** Why no interrupt has arrived, as the reason for a skip. */
  get excuse(): string {
    return this.obstacle !== null ? this.obstacle! : "Its driver makes it raise no interrupt that arrives";
  }

  /** `finish` must follow. */
  start(hindrance: Hindrance): Rig {
    const registration = findDriver(this.func);
    this.formerRoute = this.func.route;
    this.hindrance = hindrance;
    if (registration === null) this.obstacle = NO_DRIVER;
    else this.driver = registration.start(this);
    const failed = this.results.list.filter((check: Check): bool => !check.passed);
    if (failed.length > 0) this.obstacle = `Its driver cannot start (${failed[0].test}: ${failed[0].detail})`;
    if (this.obstacle !== null) return this;
    // What was pending from before is not of this trial.
    takeInterrupts();
    if (this.spy !== null) this.spy!.arrivals = 0;
    hindrance.impose(this);
    return this;
  }

  /** Waits until the interrupt has arrived, or the hindrance is felt. */
  raise(milliseconds: u32): Rig {
    if (this.obstacle !== null) return this;
    const start = now();
    this.isExact = this.driver!.provokeInterrupt();
    if (this.isExact) this.await(milliseconds);
    else this.driver!.test();
    takeInterrupts();
    this.latencyMs = u32((now() - start) / 1000);
    return this;
  }

  await(milliseconds: u32): void {
    if (this.granted === null || this.granted!.isPolled) return;
    takeInterrupts();
    const deadline = deadlineAfter(milliseconds);
    while (this.arrivals === 0 && !this.hindrance.isFelt(this) && !hasPassed(deadline)) idle();
  }

  /** Whether the driver has seen DMA happen. */
  transfer(): bool {
    return this.obstacle === null && this.driver!.provokeDma();
  }

  finish(): Rig {
    // An interrupt that was held back would otherwise be there for the next rule.
    if (this.spy !== null && this.obstacle === null && this.arrivals === 0) this.spy!.handler.onInterrupt(0);
    if (this.driver !== null) this.driver!.stop();
    this.release();
    this.func.route = this.formerRoute;
    return this;
  }

  enableBusMastering(): void {
    super.enableBusMastering();
    if (this.driver !== null) this.hindrance.impose(this);
  }

  protected connect(handler: InterruptHandler, vectors: u32): Interrupt {
    this.func.route = null;
    if (this.signal === Signal.Pin) this.routePin();
    else this.func.route = new Route(this.signal === Signal.Msi ? Delivery.Msi : Delivery.MsiX, RouteSource.Capability);
    const spy = new Spy(this, handler);
    const granted = super.connect(spy, vectors);
    this.spy = spy;
    this.granted = granted;
    // With messages enabled, the function has to keep off its pin by itself.
    if (this.signal !== Signal.Pin) COMMAND.modify(this.func.config, 0, INTERRUPT_DISABLE, 0);
    if (this.driver !== null) this.hindrance.impose(this);
    return granted;
  }

  /** The PIC needs no ACPI, so it is tried first, unless firmware has been told that the I/O APICs are in use. */
  private routePin(): void {
    const bench = this.trial.bench;
    if (bench.irqMode !== IrqMode.IoApic && bench.irqMode !== IrqMode.Msi)
      routeInterrupt(bench.machine, this.func, IrqMode.Pic);
    if (this.func.route === null) routeInterrupt(bench.machine, this.func, IrqMode.IoApic);
  }
}
