// Finds the functions on one bus, and reads what every report needs to know about each.

import { deadlineAfter, hasPassed } from "../../hw/clock";
import { hex } from "../../util/hex";
import { readConfig } from "../config/access";
import { Address, addressOf } from "../config/address";
import { ConfigSpace } from "../config/space";
import { forwardsAri } from "../model/express";
import { Severity, Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { findQuirk } from "../model/quirks";
import { facesDownstream } from "../registers/capabilities/express";
import { COMMAND, HEADER_SIZE, HeaderType, ID_OFFSET } from "../registers/header";
import { readBridge } from "./bridge";
import { readCapabilities } from "./capabilities";

export const DEVICES_PER_BUS: u32 = 32;
export const FUNCTIONS_PER_DEVICE: u32 = 8;

/** The vendor ID that a root port makes up while a function asks for its request to be retried. */
export const RETRY_VENDOR: u32 = 0x0001;
/** A function has one second after reset to become ready. All were reset together, so they share one deadline. */
const READY_LIMIT_MS: u32 = 1000;

/** Some bridges answer for an empty slot with zeros, or with half of them. */
export function isEmptySlot(id: u32): bool {
  return (id & 0xffff) === 0xffff || id === 0 || id === 0xffff0000;
}

/** Whether a function is still there. A virtual function has no ID to tell that by. */
export function answers(func: PciFunction): bool {
  return readConfig(func.address, COMMAND.offset, 4) !== u32.MAX_VALUE;
}

/** Reads a function that is known to be there, all but its BARs. */
export function inspect(config: ConfigSpace, parent: PciFunction | null): PciFunction {
  const func = new PciFunction(config);
  func.parent = parent;
  func.quirk = findQuirk(func.vendorId, func.deviceId);
  if (func.isGone) {
    const message = "The function reads all ones, so it has lost its power or its link, or has been removed";
    func.noteFault(Topic.Header, Severity.Error, "device-gone", message);
    return func;
  }
  if (func.headerType > u32(HeaderType.CardBus)) {
    const message = `Header type 0x${hex(func.headerType)} is not defined, so BARs and capabilities cannot be found`;
    func.noteFault(Topic.Header, Severity.Error, "header-invalid", message);
    return func;
  }
  if (config.length < HEADER_SIZE) {
    const message = `Bytes from 0x${hex(config.length)} on are not captured, so its BARs and capabilities are unknown`;
    func.noteFault(Topic.Header, Severity.Info, "not-captured", message);
    return func;
  }
  if (func.headerType !== HeaderType.Device) func.bridge = readBridge(func);
  readCapabilities(func);
  return func;
}

/** Looks for functions after one reset, whether of the whole machine or of a slot. */
export class Prober {
  private readyDeadline: u64 = 0;

  constructor(public machine: Machine) {}

  /** Null for an empty slot. */
  probeFunction(address: Address, parent: PciFunction | null): PciFunction | null {
    let id = readConfig(address, ID_OFFSET, 4);
    if ((id & 0xffff) === RETRY_VENDOR) id = this.waitUntilReady(address);
    if (isEmptySlot(id)) return null;
    const config = new ConfigSpace(address);
    config.remember(ID_OFFSET, id);
    return inspect(config, parent);
  }

  private probeFunctions(first: Address, count: u32, parent: PciFunction | null, found: PciFunction[]): void {
    for (let i: u32 = 0; i < count; i++) {
      const func = this.probeFunction(first + i, parent);
      if (func !== null) found.push(func);
    }
  }

  /** A single-function device may ignore the function number, and would then be listed eight times. */
  private probeDevice(address: Address, parent: PciFunction | null, found: PciFunction[]): void {
    const first = this.probeFunction(address, parent);
    if (first === null) return;
    found.push(first);
    if (first.multifunction) this.probeFunctions(address + 1, FUNCTIONS_PER_DEVICE - 1, parent, found);
  }

  /** With ARI the device number is part of the function number: 01:01.0 is function 8 of the link's one device. */
  probeAriFunctions(segment: u32, bus: u32, port: PciFunction, found: PciFunction[]): void {
    this.probeFunctions(addressOf(segment, bus, 1, 0), (DEVICES_PER_BUS - 1) * FUNCTIONS_PER_DEVICE, port, found);
  }

  /** In order of address. A link has one device, which may ignore the device number and answer for all 32. */
  probeBus(segment: u32, bus: u32, parent: PciFunction | null): PciFunction[] {
    const found: PciFunction[] = [];
    const isLink = parent !== null && facesDownstream(parent.portType);
    const devices: u32 = isLink ? 1 : DEVICES_PER_BUS;
    for (let device: u32 = 0; device < devices; device++) {
      this.probeDevice(addressOf(segment, bus, device, 0), parent, found);
    }
    if (parent !== null && isLink && forwardsAri(parent)) this.probeAriFunctions(segment, bus, parent, found);
    return found;
  }

  private waitUntilReady(address: Address): u32 {
    if (this.readyDeadline === 0) this.readyDeadline = deadlineAfter(READY_LIMIT_MS);
    let id = RETRY_VENDOR;
    while ((id & 0xffff) === RETRY_VENDOR && !hasPassed(this.readyDeadline)) id = readConfig(address, ID_OFFSET, 4);
    if ((id & 0xffff) !== RETRY_VENDOR) return id;
    const message = `The function still asks for a retry after ${READY_LIMIT_MS} ms, so it is not listed and cannot be used`;
    this.machine.report(Severity.Error, "device-not-ready", address, message);
    return u32.MAX_VALUE;
  }
}
