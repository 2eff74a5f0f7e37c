// A device as a user's driver holds it. The kernel does the work, but registers and DMA memory are reached directly.

import { DeviceApi } from "../../kernel/drivers/device-api";
import { Driver } from "../../kernel/drivers/driver";
import { Interrupt, InterruptHandler } from "../../kernel/drivers/interrupt";
import { Outcomes } from "../../kernel/drivers/outcomes";
import { Lease, Region } from "../../kernel/drivers/region";
import { PowerState, ResetMethod } from "../../kernel/pci/control/modes";
import { Connection } from "../../kernel/pci/interrupts/connection";
import { DELIVERIES, PciFunction } from "../../kernel/pci/model/function";
import { postText, Receiver } from "./mailbox";
import * as kernel from "./tspci";

class RemoteOutcomes extends Outcomes {
  constructor(private device: u32) {
    super();
  }

  add(test: string, passed: bool, detail: string): bool {
    postText(test);
    postText(detail);
    kernel.addCheck(this.device, passed);
    return passed;
  }
}

class RemoteConnection extends Connection {
  constructor(
    private device: u32,
    count: u32,
  ) {
    super();
    this.count = count;
  }

  mask(index: u32, masked: bool): bool {
    return kernel.maskInterrupt(this.device, index, masked);
  }

  disconnect(): void {
    kernel.releaseInterrupt(this.device);
  }
}

export class RemoteDevice extends DeviceApi {
  /** Null while its constructor runs. */
  driver: Driver | null = null;
  interrupt: Interrupt | null = null;
  private lease: Lease = new Lease();

  constructor(
    func: PciFunction,
    public number: u32,
  ) {
    super(func, new RemoteOutcomes(number));
  }

  enable(): void {
    kernel.enableDevice(this.number);
  }

  enableBusMastering(): void {
    kernel.enableBusMastering(this.number);
  }

  setPowerState(state: PowerState): bool {
    return kernel.setPowerState(this.number, state);
  }

  mapBar(index: u32): Region {
    kernel.mapBar(this.number, index);
    return this.takeRegion();
  }

  release(): void {
    this.releaseInterrupt();
    kernel.releaseDevice(this.number);
    this.closeRegions();
  }

  closeRegions(): void {
    this.lease.isValid = false;
    this.lease = new Lease();
  }

  protected resetBy(method: ResetMethod): bool {
    return kernel.resetDevice(this.number, method);
  }

  protected allocate(size: u32, addressBits: u32): Region {
    kernel.allocateDma(this.number, size, addressBits);
    return this.takeRegion();
  }

  protected connect(handler: InterruptHandler, vectors: u32): Interrupt {
    this.releaseInterrupt();
    const interrupt = new Interrupt(handler);
    this.interrupt = interrupt;
    const count = kernel.requestInterrupt(this.number, vectors);
    this.func.route = new Receiver().route(null);
    if (count > 0) interrupt.attach(new RemoteConnection(this.number, count), DELIVERIES[this.func.route!.delivery]);
    return interrupt;
  }

  private releaseInterrupt(): void {
    if (this.interrupt !== null) this.interrupt!.release();
    this.interrupt = null;
  }

  private takeRegion(): Region {
    const address = kernel.take();
    const size = kernel.take();
    return new Region(this.outcomes, this.lease, address, size, kernel.take() !== 0);
  }
}
