// Turns error reporting on, and takes the errors that PCI Express functions log.

import { Address, addressOf, segmentOf } from "../config/address";
import { PciFunction } from "../model/function";
import {
  CORRECTABLE,
  CORRECTABLE_MASK,
  CORRECTABLE_RECEIVED,
  CORRECTABLE_SOURCE,
  CORRECTABLE_STATUS,
  FIRST_IS_FATAL,
  HEADER_LOG_OFFSET,
  ROOT_COMMAND,
  ROOT_ERROR_STATUS,
  ROOT_REPORTING,
  UNCORRECTABLE,
  UNCORRECTABLE_MASK,
  UNCORRECTABLE_RECEIVED,
  UNCORRECTABLE_SEVERITY,
  UNCORRECTABLE_SOURCE,
  UNCORRECTABLE_STATUS,
} from "../registers/capabilities/errors";
import { PortType } from "../registers/capabilities/express";
import {
  DEVICE_CONTROL,
  DEVICE_ERRORS,
  DEVICE_STATUS,
  ERROR_REPORTING,
} from "../registers/capabilities/express-device";
import { ROOT_CONTROL, SYSTEM_ERRORS } from "../registers/capabilities/express-slot";
import { CapabilityId, ExtendedId } from "../registers/capabilities/ids";
import { Changes } from "../registers/changes";
import { Field } from "../registers/field";
import {
  BRIDGE_CONTROL,
  COMMAND,
  HeaderType,
  SECONDARY_STATUS,
  SERR,
  SERR_ENABLE,
  STATUS,
  SYSTEM_ERROR,
} from "../registers/header";
import { Register } from "../registers/register";

/** These are also the bits of Device Status, and DEVICE_ERRORS has their names. */
export enum ErrorClass {
  Correctable,
  NonFatal,
  Fatal,
}

// Probing for a function that is not there leaves these behind.
const UNSUPPORTED_REQUEST: u64 = 1 << 3;
const AER_UNSUPPORTED_REQUEST: u64 = 1 << 20;
const AER_ADVISORY: u64 = 1 << 13;

const HEADER_LOG_DWORDS: u32 = 4;
/** Of the messages that one root port keeps until they are read. The errors themselves wait in their functions. */
const MOST_MESSAGES: i32 = 16;

export class PciError {
  /** Empty where the function has no AER to tell more. */
  names: string[] = [];
  /** The header of the packet that failed, if one was logged. */
  headerLog: u32[] = [];
  /** The root port that got a message about it; null if polling alone found it. */
  rootPort: PciFunction | null = null;

  constructor(
    public source: Address,
    public severity: ErrorClass,
  ) {}
}

/** A status register whose bits are taken as they appear. Some functions cannot clear theirs, and those count once. */
class Latch {
  private stuck: u64 = 0;
  /** Those of the last `take`, whether new or not. */
  seen: u64 = 0;

  constructor(
    private func: PciFunction,
    private register: Register,
    private base: u32,
  ) {}

  /** Clears the bits of `wanted`, and returns those that are new. All ones mean that the function has gone. */
  take(wanted: u64): u64 {
    const config = this.func.config;
    const value = this.register.poll(config, this.base);
    this.seen = value === u64.MAX_VALUE >> u64(64 - this.register.bits) ? 0 : value & wanted;
    const fresh = this.seen & ~this.stuck;
    if (this.seen !== 0) this.register.write(config, this.base, u32(this.seen));
    this.stuck = this.seen !== 0 ? this.seen & this.register.poll(config, this.base) : 0;
    return fresh;
  }
}

export function takesErrorMessages(func: PciFunction): bool {
  return func.portType === PortType.RootPort && func.findExtendedCapability(ExtendedId.ErrorReporting) !== 0;
}

/** An error message marks the header of its source, and of each bridge that passes it on. */
export function clearPath(source: PciFunction): void {
  let func: PciFunction | null = source;
  while (func !== null) {
    STATUS.modify(func.config, 0, SYSTEM_ERROR, SYSTEM_ERROR);
    if (func.headerType === HeaderType.Bridge) SECONDARY_STATUS.modify(func.config, 0, SYSTEM_ERROR, SYSTEM_ERROR);
    func = func.parent;
  }
}

/** The errors of one PCI Express function. */
export class ErrorLog {
  private express: u32;
  private aer: u32;
  private summary: Latch;
  private correctable: Latch;
  private uncorrectable: Latch;

  constructor(private func: PciFunction) {
    const express = func.findCapability(CapabilityId.Express);
    const aer = func.findExtendedCapability(ExtendedId.ErrorReporting);
    this.express = express;
    this.aer = aer;
    this.summary = new Latch(func, DEVICE_STATUS, express);
    this.correctable = new Latch(func, CORRECTABLE_STATUS, aer);
    this.uncorrectable = new Latch(func, UNCORRECTABLE_STATUS, aer);
  }

  /** Only below a root port that takes the messages: elsewhere they would end as system errors. */
  sendMessages(changes: Changes): void {
    const config = this.func.config;
    changes.update(config, DEVICE_CONTROL, this.express, ERROR_REPORTING.mask, ERROR_REPORTING.mask);
    changes.update(config, COMMAND, 0, SERR_ENABLE, SERR_ENABLE);
    if (this.func.headerType === HeaderType.Bridge) changes.update(config, BRIDGE_CONTROL, 0, SERR.mask, SERR.mask);
  }

  /** Adds the new errors to `found`, and clears them. Masked ones are left alone. */
  collect(found: PciError[], afterProbing: bool): void {
    const summary = this.summary.take(DEVICE_ERRORS.mask);
    if (this.summary.seen === 0) return;
    if (this.aer !== 0) this.collectDetails(found, afterProbing);
    else if (!afterProbing || (summary & UNSUPPORTED_REQUEST) === 0) this.collectSummary(found, summary);
  }

  private collectSummary(found: PciError[], summary: u64): void {
    for (let severity = ErrorClass.Correctable; severity <= ErrorClass.Fatal; severity++) {
      if (((summary >> u64(severity)) & 1) === 0) continue;
      const error = new PciError(this.func.address, severity);
      if ((summary & UNSUPPORTED_REQUEST) !== 0) error.names.push(DEVICE_ERRORS.names[ctz(i32(UNSUPPORTED_REQUEST))]);
      found.push(error);
    }
  }

  private collectDetails(found: PciError[], afterProbing: bool): void {
    const config = this.func.config;
    const aer = this.aer;
    // Clearing an error frees the log for the next.
    const header = UNCORRECTABLE_STATUS.poll(config, aer) !== 0 ? this.readHeaderLog() : ([] as u32[]);
    const correctable = this.correctable.take(~CORRECTABLE_MASK.poll(config, aer)) & ~(afterProbing ? AER_ADVISORY : 0);
    let others = this.uncorrectable.take(~UNCORRECTABLE_MASK.poll(config, aer));
    if (afterProbing) others &= ~AER_UNSUPPORTED_REQUEST;
    const fatal = others & UNCORRECTABLE_SEVERITY.poll(config, aer);
    if (correctable !== 0) found.push(this.describe(ErrorClass.Correctable, CORRECTABLE, correctable, []));
    if (others !== fatal) found.push(this.describe(ErrorClass.NonFatal, UNCORRECTABLE, others & ~fatal, header));
    if (fatal !== 0) found.push(this.describe(ErrorClass.Fatal, UNCORRECTABLE, fatal, header));
  }

  private readHeaderLog(): u32[] {
    const dwords: u32[] = [];
    for (let i: u32 = 0; i < HEADER_LOG_DWORDS; i++) {
      this.func.config.forget(this.aer + HEADER_LOG_OFFSET + 4 * i);
      dwords.push(this.func.config.read32(this.aer + HEADER_LOG_OFFSET + 4 * i));
    }
    return dwords.some((dword: u32): bool => dword !== 0) ? dwords : [];
  }

  private describe(severity: ErrorClass, field: Field, bits: u64, headerLog: u32[]): PciError {
    const error = new PciError(this.func.address, severity);
    error.headerLog = headerLog;
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      const index = i32(ctz(rest)) - i32(field.low);
      const isNamed = index >= 0 && index < field.names.length && field.names[index].length > 0;
      error.names.push(isNamed ? field.names[index] : `bit${ctz(rest)}`);
    }
    return error;
  }
}

/** The error messages that reach one root port. */
export class RootErrors {
  /** Their sources, until the caller empties the list. */
  messages: PciError[] = [];
  private aer: u32;

  constructor(public port: PciFunction) {
    this.aer = port.findExtendedCapability(ExtendedId.ErrorReporting);
  }

  takeOver(changes: Changes): void {
    const config = this.port.config;
    changes.update(config, ROOT_CONTROL, this.port.findCapability(CapabilityId.Express), SYSTEM_ERRORS, 0);
    changes.update(config, ROOT_COMMAND, this.aer, ROOT_REPORTING.mask, ROOT_REPORTING.mask);
  }

  /** Takes what has arrived, which ends the port's interrupt. False if nothing has. */
  notice(): bool {
    const status = ROOT_ERROR_STATUS.poll(this.port.config, this.aer);
    const received = status & ROOT_ERROR_STATUS.clearable;
    if (received === 0 || u32(status) === u32.MAX_VALUE) return false;
    ROOT_ERROR_STATUS.modifyFrom(status, this.port.config, this.aer, received, received);
    if (CORRECTABLE_RECEIVED.isSet(status)) this.add(CORRECTABLE_SOURCE.raw(status), ErrorClass.Correctable);
    const severity = FIRST_IS_FATAL.isSet(status) ? ErrorClass.Fatal : ErrorClass.NonFatal;
    if (UNCORRECTABLE_RECEIVED.isSet(status)) this.add(UNCORRECTABLE_SOURCE.raw(status), severity);
    return true;
  }

  private add(requester: u32, severity: ErrorClass): void {
    const error = new PciError(addressOf(segmentOf(this.port.address), 0, 0, 0) | requester, severity);
    error.rootPort = this.port;
    if (this.messages.length < MOST_MESSAGES) this.messages.push(error);
  }
}
