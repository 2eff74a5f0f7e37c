import { isAddressable } from "../hw/cpu";
import { PowerState, powerStateOf, setPowerState } from "../pci/control/power";
import { resetFunction } from "../pci/control/reset";
import { ResetMethod } from "../pci/control/reset-methods";
import { connectInterrupt } from "../pci/interrupts/connect";
import { IrqMode } from "../pci/interrupts/mode";
import { reportFirmwaresIommu } from "../pci/iommu/gaps";
import { grantDma, revokeDma } from "../pci/iommu/iommu";
import { DELIVERIES, PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { Changes } from "../pci/registers/changes";
import { BUS_MASTER, COMMAND, IO_SPACE, MEMORY_SPACE } from "../pci/registers/header";
import { spacesOf } from "../pci/scan/bars";
import { Range } from "../util/range";
import { Checks } from "./checks";
import { DeviceApi } from "./device-api";
import { allocatePages, freePages } from "./dma";
import { Interrupt, InterruptHandler } from "./interrupt";
import { Lease, Region } from "./region";

const PORTS: u64 = 0x10000;

let devicesMade: u32 = 0;

/** A function that is open for a driver or the shell. `DeviceApi` says what the methods do. */
export class Device extends DeviceApi {
  private changes: Changes = new Changes();
  private lease: Lease = new Lease();
  private interrupt: Interrupt | null = null;
  private holder: u32 = ++devicesMade;
  private hasDma: bool = false;
  /** The state to return to, or -1 while the driver has not changed it. */
  private foundIn: i32 = -1;

  constructor(
    private machine: Machine,
    func: PciFunction,
    private irqMode: IrqMode,
    checks: Checks,
    /** Bridges are shared, so they stay open until every driver has stopped. */
    private bridgeChanges: Changes,
  ) {
    super(func, checks);
  }

  enable(): void {
    if (powerStateOf(this.func) !== PowerState.D0) this.setPowerState(PowerState.D0);
    this.turnOn(this.usableSpaces());
  }

  enableBusMastering(): void {
    this.turnOn(BUS_MASTER);
  }

  setPowerState(state: PowerState): bool {
    if (this.foundIn < 0) this.foundIn = powerStateOf(this.func);
    return setPowerState(this.func, state);
  }

  protected resetBy(method: ResetMethod): bool {
    const failure = resetFunction(this.machine, this.func, method).failure;
    return failure === null || this.check("reset", false, failure);
  }

  mapBar(index: u32): Region {
    const bar = this.func.findBar(index);
    if (bar === null) return this.refuse("map", `there is no BAR${index}`);
    if ((this.usableSpaces() & (bar.isIo ? IO_SPACE : MEMORY_SPACE)) === 0) {
      return this.refuse("map", `BAR${index}, or another in its space, has no address`);
    }
    if (bar.isIo ? bar.last >= PORTS : !isAddressable(bar.address, bar.size)) {
      return this.refuse("map", `BAR${index} lies beyond the CPU's reach`);
    }
    this.enable();
    return new Region(this.outcomes, this.lease, bar.address, bar.size, bar.isIo);
  }

  protected allocate(size: u32, addressBits: u32): Region {
    const address = allocatePages(size, this.holder);
    if (address === 0) return this.refuse("dma", `${size} bytes of DMA memory are not to be had`);
    if (addressBits < 64 && (address + size - 1) >> u64(addressBits) !== 0) {
      return this.refuse("dma", `the DMA memory lies beyond the reach of ${addressBits} address bits`);
    }
    const refusal = grantDma(this.func, new Range(address, address + size - 1));
    if (refusal !== null) return this.refuse("dma", refusal);
    if (!this.hasDma) reportFirmwaresIommu(this.machine, this.func);
    this.hasDma = true;
    return new Region(this.outcomes, this.lease, address, size);
  }

  protected connect(handler: InterruptHandler, vectors: u32): Interrupt {
    this.releaseInterrupt();
    const interrupt = new Interrupt(handler);
    this.interrupt = interrupt;
    if (this.irqMode === IrqMode.None) return interrupt;
    this.enable();
    const connection = connectInterrupt(this.machine, this.func, this.irqMode, interrupt, max<u32>(vectors, 1));
    const route = this.func.route;
    if (connection === null || route === null) {
      this.check("interrupt", false, route === null ? "it has no route" : "no vector can be had for it");
      return interrupt;
    }
    if (!route.usesPin) this.enableBusMastering();
    interrupt.attach(connection, DELIVERIES[route.delivery]);
    return interrupt;
  }

  release(): void {
    this.releaseInterrupt();
    this.changes.undo();
    if (this.foundIn >= 0) setPowerState(this.func, this.foundIn);
    this.foundIn = -1;
    revokeDma(this.func);
    this.hasDma = false;
    freePages(this.holder);
    this.lease.isValid = false;
    this.lease = new Lease();
  }

  private releaseInterrupt(): void {
    if (this.interrupt !== null) this.interrupt!.release();
    this.interrupt = null;
  }

  /** With decode on, a BAR without an address would answer at 0. */
  private usableSpaces(): u32 {
    return spacesOf(this.func, false) & ~spacesOf(this.func, true);
  }

  private turnOn(bits: u32): void {
    this.changes.update(this.func.config, COMMAND, 0, bits, bits);
    for (let above = this.func.parent; above !== null; above = above!.parent) {
      this.bridgeChanges.update(above.config, COMMAND, 0, bits, bits);
    }
  }

  private refuse(test: string, reason: string): Region {
    this.check(test, false, reason);
    return new Region(this.outcomes, this.lease, 0, 0);
  }
}
