// What a scan learns. Code in pci/ fills this model, and the writers in report/ render it.

import { RootBridge, RootRanges } from "../firmware/namespace";
import { Range } from "../util/range";
import { Address, addressOf } from "./address";
import { ConfigSpace } from "./config";
import {
  CLASS_OFFSET,
  HEADER_SIZE,
  HEADER_TYPE_OFFSET,
  HeaderType,
  ID_OFFSET,
  INTERRUPT_LINE_OFFSET,
  INTERRUPT_PIN_OFFSET,
  MULTIFUNCTION,
} from "./header";

export enum BarKind {
  Io,
  Memory32,
  Memory64,
  MemoryBelow1M,
  Rom,
}

export class Bar {
  prefetchable: bool = false;
  /** 0 when unassigned. */
  address: u64 = 0;
  /** Where firmware had put it, if scan=assign has moved it since. */
  formerAddress: u64 = 0;
  /** 0 when unknown, which happens only in a replay. */
  size: u64 = 0;
  /** The highest address that the BAR can cover. */
  ceiling: u64 = 0;
  /** What the register, or the pair, read after all ones were written. */
  probe: u64 = 0;
  /** A ROM's own enable bit. */
  enabled: bool = false;

  constructor(
    public index: u32,
    /** Of its register in config space. */
    public offset: u32,
    public kind: BarKind,
  ) {}

  get isIo(): bool {
    return this.kind === BarKind.Io;
  }

  /** The last address that the BAR is known to cover. */
  get last(): u64 {
    return this.size === 0 ? this.address : this.address + this.size - 1;
  }

  get name(): string {
    return this.kind === BarKind.Rom ? "ROM" : `BAR${this.index}`;
  }
}

export enum WindowKind {
  Io,
  Memory,
  Prefetchable,
}

/** Addresses that a bridge forwards. A closed window has an empty range. */
export class Window {
  constructor(
    public kind: WindowKind,
    /** The width of its addresses. */
    public bits: u32,
    public range: Range,
  ) {}
}

export class Bridge {
  primary: u32 = 0;
  secondary: u32 = 0;
  subordinate: u32 = 0;
  windows: Window[] = [];
  children: PciFunction[] = [];
}

export class Capability {
  constructor(
    public offset: u32,
    public id: u32,
    public extended: bool,
    /** Only extended capabilities have one. */
    public version: u32,
  ) {}
}

/** How a function's interrupt reaches the CPU. */
export enum Delivery {
  Pic,
  IoApic,
  Msi,
  MsiX,
}

/** In the order of the enum. */
export const DELIVERIES: StaticArray<string> = ["pic", "ioapic", "msi", "msix"];

/** Who said so. */
export enum RouteSource {
  Acpi,
  MpTable,
  InterruptLine,
  Capability,
}

export class Route {
  /** Another PIC input, where firmware contradicts itself. A driver listens on both, and the one that fires counts. */
  rival: Route | null = null;

  constructor(
    public delivery: Delivery,
    public source: RouteSource,
    /** The input of the PIC or the I/O APICs; unused for messages. */
    public gsi: u32 = 0,
    public level: bool = true,
    public activeLow: bool = false,
  ) {}

  get usesPin(): bool {
    return this.delivery === Delivery.Pic || this.delivery === Delivery.IoApic;
  }
}

export class PciFunction {
  address: Address;
  vendorId: u32;
  deviceId: u32;
  /** Class, subclass and programming interface: 24 bits. */
  classCode: u32;
  revision: u32;
  headerType: u32;
  multifunction: bool;
  bars: Bar[] = [];
  rom: Bar | null = null;
  bridge: Bridge | null = null;
  capabilities: Capability[] = [];
  route: Route | null = null;
  /** The bridge above; null on a root bus. */
  parent: PciFunction | null = null;
  /** Of an SR-IOV device: the BARs that its virtual functions share out, each with the size of one share. */
  virtualBars: Bar[] = [];
  /** Of a virtual function: the function whose SR-IOV capability made it. */
  physical: PciFunction | null = null;

  constructor(public config: ConfigSpace) {
    this.address = config.address;
    this.vendorId = config.read16(ID_OFFSET);
    this.deviceId = config.read16(ID_OFFSET + 2);
    this.classCode = config.read32(CLASS_OFFSET) >> 8;
    this.revision = config.read8(CLASS_OFFSET);
    this.headerType = config.read8(HEADER_TYPE_OFFSET) & ~MULTIFUNCTION;
    this.multifunction = (config.read8(HEADER_TYPE_OFFSET) & MULTIFUNCTION) !== 0;
  }

  /** Class and subclass. */
  get kind(): u32 {
    return this.classCode >> 8;
  }

  /** False if its type is undefined, or a dump ends within it. */
  get hasHeader(): bool {
    return this.headerType <= u32(HeaderType.CardBus) && this.config.length >= HEADER_SIZE;
  }

  /** 1 to 4 for INTA to INTD; 0 without a pin. */
  get interruptPin(): u32 {
    if (this.physical !== null || !this.hasHeader) return 0;
    const pin = this.config.read8(INTERRUPT_PIN_OFFSET);
    return pin <= 4 ? pin : 0;
  }

  get interruptLine(): u32 {
    return this.config.read8(INTERRUPT_LINE_OFFSET);
  }

  /** The offset of the first standard capability with this ID, or 0. */
  findCapability(id: u32): u32 {
    return this.find(id, false);
  }

  findExtendedCapability(id: u32): u32 {
    return this.find(id, true);
  }

  findBar(index: u32): Bar | null {
    for (let i = 0; i < this.bars.length; i++) if (this.bars[i].index === index) return this.bars[i];
    return null;
  }

  private find(id: u32, extended: bool): u32 {
    for (let i = 0; i < this.capabilities.length; i++) {
      const capability = this.capabilities[i];
      if (capability.id === id && capability.extended === extended) return capability.offset;
    }
    return 0;
  }
}

export const HOST_BRIDGE: u32 = 0x0600;

/** A bus that no bridge leads to. */
export class RootBus {
  children: PciFunction[] = [];
  /** Its object in the ACPI namespace. */
  firmware: RootBridge | null = null;
  /** The addresses that ACPI says it forwards; null until they are asked for, and where it does not say. */
  ranges: RootRanges | null = null;

  constructor(
    public segment: u32,
    public bus: u32,
  ) {}
}

/** The outcome of one of a driver's checks, or of a built-in self test. */
export class Check {
  constructor(
    public address: Address,
    public driver: string,
    public test: string,
    public passed: bool,
    public detail: string,
  ) {}
}

export class Machine {
  /** In order of address, like `functions`. */
  roots: RootBus[] = [];
  functions: PciFunction[] = [];
  checks: Check[] = [];

  find(address: Address): PciFunction | null {
    let low = 0;
    let high = this.functions.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.functions[middle].address === address) return this.functions[middle];
      if (this.functions[middle].address < address) low = middle + 1;
      else high = middle;
    }
    return null;
  }

  /** The root bus that `func` is on or below. */
  rootOf(func: PciFunction): RootBus {
    let top = func.physical === null ? func : func.physical!;
    while (top.parent !== null) top = top.parent!;
    let index = this.roots.length - 1;
    while (addressOf(this.roots[index].segment, this.roots[index].bus, 0, 0) > top.address) index--;
    return this.roots[index];
  }

  /** The list that holds `func` in the tree. */
  siblingsOf(func: PciFunction): PciFunction[] {
    const parent = func.parent;
    return parent === null ? this.rootOf(func).children : parent.bridge!.children;
  }

  /** Puts every list of functions in order of address. */
  sort(): void {
    this.functions.sort(byAddress);
    for (let i = 0; i < this.roots.length; i++) this.roots[i].children.sort(byAddress);
    for (let i = 0; i < this.functions.length; i++) {
      const bridge = this.functions[i].bridge;
      if (bridge !== null) bridge.children.sort(byAddress);
    }
  }
}

function byAddress(a: PciFunction, b: PciFunction): i32 {
  return i32(a.address > b.address) - i32(a.address < b.address);
}
