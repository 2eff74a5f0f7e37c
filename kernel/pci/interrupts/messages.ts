// Connects MSI and MSI-X: a function interrupts by writing a vector's number to the local APIC's address.

import { isAddressable } from "../../hw/cpu";
import { claimVectors, setOwner, VectorOwner } from "../../hw/interrupts";
import { localApicId } from "../../hw/local-apic";
import { read32, write32 } from "../../hw/physical";
import { PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  MSI_ADDRESS,
  MSI_CONTROL,
  MSI_DATA,
  MSI_ENABLED,
  MSI_MASK,
  MSI_MASKABLE,
  MSI_VECTORS_CAPABLE,
  MSI_VECTORS_ENABLED,
  MSIX_CONTROL,
  MSIX_ENABLED,
  MSIX_MASKED,
  MSIX_TABLE,
  MSIX_TABLE_BAR,
  MSIX_TABLE_OFFSET,
  MSIX_TABLE_SIZE,
  msiShift,
} from "../registers/capabilities/msi";
import { Changes } from "../registers/changes";
import { COMMAND, INTERRUPT_DISABLE } from "../registers/header";
import { Connection, Listener } from "./connection";

const MAX_VECTORS: u32 = 32;
const ALL_BITS: u64 = 0xffffffff;

// An entry of the MSI-X table.
export const ENTRY_SIZE: u32 = 16;
const UPPER_ADDRESS: u32 = 4;
const DATA: u32 = 8;
const VECTOR_CONTROL: u32 = 12;
const ENTRY_MASKED: u32 = 1;

export function messageAddress(): u32 {
  return 0xfee00000 | ((localApicId() & 0xff) << 12);
}

export function tableSizeOf(func: PciFunction): u32 {
  return u32(MSIX_TABLE_SIZE.value(MSIX_CONTROL.read(func.config, func.findCapability(CapabilityId.MsiX))));
}

/** The physical address of the MSI-X table; 0 without one that lies whole in an assigned memory BAR. */
export function msiXTableOf(func: PciFunction): u64 {
  const base = func.findCapability(CapabilityId.MsiX);
  if (base === 0) return 0;
  const place = MSIX_TABLE.read(func.config, base);
  const bar = func.findBar(MSIX_TABLE_BAR.raw(place));
  const end = MSIX_TABLE_OFFSET.value(place) + tableSizeOf(func) * ENTRY_SIZE;
  if (bar === null || bar.isIo || bar.address === 0 || (bar.size !== 0 && end > bar.size)) return 0;
  return isAddressable(bar.address, end) ? bar.address + MSIX_TABLE_OFFSET.value(place) : 0;
}

/** A function signals in one way at a time, and firmware may have left another one on. */
export function disableMessages(func: PciFunction, changes: Changes): void {
  const msi = func.findCapability(CapabilityId.Msi);
  const msiX = func.findCapability(CapabilityId.MsiX);
  if (msi !== 0) changes.update(func.config, MSI_CONTROL, msi, MSI_ENABLED.mask, 0);
  if (msiX !== 0) changes.update(func.config, MSIX_CONTROL, msiX, MSIX_ENABLED.mask, 0);
}

class Vectors extends VectorOwner {
  first: u32 = 0;
  count: u32 = 0;

  /** Settles for fewer where vectors are short. `count` stays 0 if there is none. */
  constructor(
    private listener: Listener,
    wanted: u32,
  ) {
    super();
    for (let count = wanted; count > 0 && this.first === 0; count >>= 1) {
      this.first = claimVectors(count, this);
      if (this.first !== 0) this.count = count;
    }
  }

  service(vector: u32): void {
    this.listener.notify(vector - this.first);
  }
}

abstract class MessageConnection extends Connection {
  protected changes: Changes = new Changes();

  constructor(
    protected func: PciFunction,
    protected base: u32,
    protected vectors: Vectors,
  ) {
    super();
    this.count = vectors.count;
    disableMessages(func, this.changes);
    this.changes.update(func.config, COMMAND, 0, INTERRUPT_DISABLE, INTERRUPT_DISABLE);
  }

  disconnect(): void {
    this.changes.undo();
    setOwner(this.vectors.first, this.count, null);
  }
}

class MsiConnection extends MessageConnection {
  enable(): Connection {
    const config = this.func.config;
    const control = MSI_CONTROL.read(config, this.base);
    const shifted = this.base + msiShift(control);
    this.changes.update(config, MSI_ADDRESS, this.base, ALL_BITS, messageAddress());
    // The upper half of a 64-bit address may hold anything.
    if (shifted !== this.base) this.changes.update(config, MSI_ADDRESS, shifted, ALL_BITS, 0);
    this.changes.update(config, MSI_DATA, shifted, ALL_BITS, this.vectors.first);
    if (MSI_MASKABLE.isSet(control)) this.changes.update(config, MSI_MASK, shifted, (u64(1) << u64(this.count)) - 1, 0);
    const bits = MSI_VECTORS_ENABLED.update(MSI_ENABLED.mask, ctz(this.count));
    this.changes.update(config, MSI_CONTROL, this.base, MSI_VECTORS_ENABLED.mask | MSI_ENABLED.mask, bits);
    return this;
  }

  mask(index: u32, masked: bool): bool {
    const control = MSI_CONTROL.read(this.func.config, this.base);
    if (!MSI_MASKABLE.isSet(control)) return false;
    this.changes.update(
      this.func.config,
      MSI_MASK,
      this.base + msiShift(control),
      u64(1) << u64(index),
      masked ? ALL_BITS : 0,
    );
    return true;
  }
}

class MsiXConnection extends MessageConnection {
  private table: u64 = 0;

  /** Some functions let their table be written only while MSI-X is on, so it is on, but masked, meanwhile. */
  enable(): Connection {
    const both = MSIX_ENABLED.mask | MSIX_MASKED.mask;
    this.table = msiXTableOf(this.func);
    this.changes.update(this.func.config, MSIX_CONTROL, this.base, both, both);
    const entries = tableSizeOf(this.func);
    for (let index: u32 = 0; index < entries; index++) {
      this.mask(index, true);
      if (index >= this.count) continue;
      const entry = this.table + index * ENTRY_SIZE;
      write32(entry, messageAddress());
      write32(entry + UPPER_ADDRESS, 0);
      write32(entry + DATA, this.vectors.first + index);
      this.mask(index, false);
    }
    this.changes.update(this.func.config, MSIX_CONTROL, this.base, MSIX_MASKED.mask, 0);
    return this;
  }

  mask(index: u32, masked: bool): bool {
    const address = this.table + index * ENTRY_SIZE + VECTOR_CONTROL;
    const control = read32(address);
    if (((control & ENTRY_MASKED) !== 0) !== masked) write32(address, control ^ ENTRY_MASKED);
    return true;
  }

  disconnect(): void {
    for (let index: u32 = 0; index < this.count; index++) this.mask(index, true);
    super.disconnect();
  }
}

/** MSI grants a power of two. Null if no vector is free. */
export function connectMsi(func: PciFunction, listener: Listener, wanted: u32): Connection | null {
  const base = func.findCapability(CapabilityId.Msi);
  const most = min(min(wanted, MAX_VECTORS), u32(MSI_VECTORS_CAPABLE.value(MSI_CONTROL.read(func.config, base))));
  const vectors = new Vectors(listener, u32(1) << (32 - clz(most - 1)));
  return vectors.count > 0 ? new MsiConnection(func, base, vectors).enable() : null;
}

/** The caller has turned memory decode on, since the table lies in a BAR. Null if no vector is free. */
export function connectMsiX(func: PciFunction, listener: Listener, wanted: u32): Connection | null {
  const vectors = new Vectors(listener, min(min(wanted, MAX_VECTORS), tableSizeOf(func)));
  return vectors.count > 0 ? new MsiXConnection(func, func.findCapability(CapabilityId.MsiX), vectors).enable() : null;
}
