// One function, as a scan found it.

import { Range } from "../../util/range";
import { Address } from "../config/address";
import { ConfigSpace } from "../config/space";
import { PortType } from "../registers/capabilities/express";
import {
  CLASS_OFFSET,
  HEADER_SIZE,
  HEADER_TYPE_OFFSET,
  HeaderType,
  ID_OFFSET,
  INTERRUPT_LINE_OFFSET,
  INTERRUPT_PIN_OFFSET,
  MULTIFUNCTION,
} from "../registers/header";
import { Fault, Severity, Topic } from "./findings";
import { ProductData } from "./product-data";
import { NO_QUIRK, Quirk } from "./quirks";

export enum BarKind {
  Io,
  Memory32,
  Memory64,
  MemoryBelow1M,
  Rom,
}

export class Bar {
  prefetchable: bool = false;
  /** 0 when unassigned, unless `isAtZero`. */
  address: u64 = 0;
  /** The window above starts at bus address 0, and so does this BAR. A PC's CPU cannot reach it there. */
  isAtZero: bool = false;
  /** The ports of an IDE channel in compatibility mode, whatever the register holds. */
  isLegacy: bool = false;
  /** scan=assign leaves it where it is. */
  isFixed: bool = false;
  /** Where firmware had put it, if scan=assign has moved it since. */
  formerAddress: u64 = 0;
  /** 0 when unknown: a dump lacks it, or the BAR is not safe to probe. */
  size: u64 = 0;
  /** The highest address that the BAR can cover. */
  ceiling: u64 = 0;
  /** The address bits that can be written. */
  mask: u64 = 0;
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

  get isAssigned(): bool {
    return this.address !== 0 || this.isAtZero;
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
  /** scan=assign leaves it as it is, for the sake of a fixed BAR in it. */
  isFixed: bool = false;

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
  quirk: Quirk = NO_QUIRK;
  /** What its place in the tree makes of the type that it claims. */
  portType: PortType = PortType.NotExpress;
  bars: Bar[] = [];
  /** Bit N: the register of BAR N holds something, but is no BAR. */
  constantRegisters: u32 = 0;
  rom: Bar | null = null;
  bridge: Bridge | null = null;
  capabilities: Capability[] = [];
  route: Route | null = null;
  /** Null unless the option `vpd` has asked for it. */
  productData: ProductData | null = null;
  /** The bridge above; null on a root bus. */
  parent: PciFunction | null = null;
  /** Of an SR-IOV device: the BARs that its virtual functions share out, each with the size of one share. */
  virtualBars: Bar[] = [];
  /** Of a virtual function: the function whose SR-IOV capability made it. */
  physical: PciFunction | null = null;
  /** Null for most functions, which saves them an array. */
  faults: Fault[] | null = null;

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

  /** It reads all ones. A virtual function does so only for its IDs. */
  get isGone(): bool {
    return this.classCode === 0xffffff && this.headerType === 0x7f;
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

  noteFault(topic: Topic, severity: Severity, code: string, message: string): void {
    if (this.faults === null) this.faults = [];
    this.faults!.push(new Fault(topic, severity, code, message));
  }

  hasFault(topic: Topic): bool {
    const faults = this.faults;
    for (let i = 0; faults !== null && i < faults.length; i++) if (faults[i].topic === topic) return true;
    return false;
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
