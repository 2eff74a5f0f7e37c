// A function that active rules may write to, and how it was found.

import { deadlineAfter, hasPassed } from "../hw/clock";
import { readConfig } from "../pci/config/access";
import { Address } from "../pci/config/address";
import { Configuration } from "../pci/control/configuration";
import { surveyOf } from "../pci/model/fields";
import { Capability, PciFunction } from "../pci/model/function";
import { typeOf } from "../pci/registers/capabilities/catalog";
import { CORRECTABLE_STATUS, ROOT_ERROR_STATUS, UNCORRECTABLE_STATUS } from "../pci/registers/capabilities/errors";
import { hasLink, hasRootRegisters } from "../pci/registers/capabilities/express";
import { DEVICE_STATUS } from "../pci/registers/capabilities/express-device";
import { LINK_STATUS } from "../pci/registers/capabilities/express-link";
import { CapabilityId, ExtendedId } from "../pci/registers/capabilities/ids";
import { CLASS_OFFSET, HeaderType, ID_OFFSET, SECONDARY_STATUS, STATUS } from "../pci/registers/header";
import { Register } from "../pci/registers/register";
import { PlacedField } from "../pci/registers/survey";
import { RETRY_VENDOR } from "../pci/scan/probe";

/** A function has this long to become ready, after a reset or after it is made. */
const READY_LIMIT_MS: u32 = 1000;

/** A virtual function has no IDs, but it has a class. */
export function answers(address: Address): bool {
  return readConfig(address, ID_OFFSET, 2) !== RETRY_VENDOR && readConfig(address, CLASS_OFFSET, 4) !== u32.MAX_VALUE;
}

/** Waits until the function is there, or is gone. False if the time runs out. */
export function awaitPresence(address: Address, isWanted: bool = true): bool {
  if (answers(address) === isWanted) return true;
  for (const deadline = deadlineAfter(READY_LIMIT_MS); !hasPassed(deadline) && answers(address) !== isWanted; ) {}
  return answers(address) === isWanted;
}

/** A status register, with the events that it had logged before the check. */
class Log {
  constructor(
    public register: Register,
    public base: u32,
    public earlier: u64,
  ) {}
}

export class Subject {
  configuration: Configuration;
  /** The rule in which the function stopped answering. */
  lostIn: string | null = null;
  private logs: Log[] = [];
  /** By the offset of their capability, which is 0 for the header. */
  private surveyed: Map<u32, PlacedField[]> = new Map();

  constructor(public func: PciFunction) {
    this.configuration = new Configuration(func);
    this.noteLogs(func);
  }

  /** Those of the capability with this key, or else those of the header. */
  fieldsUnder(key: string): PlacedField[] {
    const capabilities = this.func.capabilities;
    let owner: Capability | null = null;
    for (let i = 0; i < capabilities.length && owner === null; i++) {
      if (typeOf(capabilities[i].id, capabilities[i].extended).key === key) owner = capabilities[i];
    }
    const offset = owner !== null ? owner.offset : 0;
    if (!this.surveyed.has(offset)) this.surveyed.set(offset, surveyOf(this.func, owner).fields);
    return this.surveyed.get(offset);
  }

  /** Also clears the events that a rule has caused. False if the function does not answer. */
  restore(): bool {
    if (this.lostIn !== null || !awaitPresence(this.func.address)) return false;
    this.configuration.restore();
    for (let i = 0; i < this.logs.length; i++) {
      const log = this.logs[i];
      const caused = log.register.poll(this.func.config, log.base) & log.register.clearable & ~log.earlier;
      if (caused !== 0) log.register.modify(this.func.config, log.base, caused, caused);
    }
    return true;
  }

  private noteLogs(func: PciFunction): void {
    const express = func.findCapability(CapabilityId.Express);
    const aer = func.findExtendedCapability(ExtendedId.ErrorReporting);
    this.noteLog(STATUS, 0);
    if (func.headerType === HeaderType.Bridge) this.noteLog(SECONDARY_STATUS, 0);
    if (express !== 0) this.noteLog(DEVICE_STATUS, express);
    if (hasLink(func.portType)) this.noteLog(LINK_STATUS, express);
    if (aer === 0) return;
    this.noteLog(UNCORRECTABLE_STATUS, aer);
    this.noteLog(CORRECTABLE_STATUS, aer);
    if (hasRootRegisters(func.portType)) this.noteLog(ROOT_ERROR_STATUS, aer);
  }

  private noteLog(register: Register, base: u32): void {
    this.logs.push(new Log(register, base, register.poll(this.func.config, base)));
  }
}
