// What happens to a machine while it runs.

import { Address, addressText } from "../pci/config/address";
import { PciError } from "../pci/control/errors";
import { DmaFault } from "../pci/iommu/faults";
import { Finding } from "../pci/model/findings";
import { PciFunction } from "../pci/model/function";
import { DEVICE_ERRORS } from "../pci/registers/capabilities/express-device";
import { JsonStream } from "../report/json-stream";
import { writeFinding, writeFunctionAddress } from "../report/json-words";
import { hex } from "../util/hex";

export class Event {
  constructor(
    public kind: string,
    public address: Address,
    /** For a person. */
    public message: string,
  ) {}

  /** The members that only this kind has. */
  writeDetails(_json: JsonStream): void {}
}

function idsOf(func: PciFunction): string {
  return `${hex(func.vendorId, 4)}:${hex(func.deviceId, 4)}`;
}

class Change extends Event {
  constructor(
    kind: string,
    private vendorId: u32,
    private deviceId: u32,
    address: Address,
    message: string,
  ) {
    super(kind, address, message);
  }

  writeDetails(json: JsonStream): void {
    json.digits("vendorId", this.vendorId, 4);
    json.digits("deviceId", this.deviceId, 4);
  }
}

export class Added extends Change {
  constructor(
    func: PciFunction,
    /** What went wrong in giving it its place. */
    private findings: Finding[],
  ) {
    super("added", func.vendorId, func.deviceId, func.address, idsOf(func));
    for (let i = 0; i < findings.length; i++) this.message += `. ${findings[i].message} [${findings[i].code}]`;
  }

  writeDetails(json: JsonStream): void {
    super.writeDetails(json);
    json.beginList("findings");
    for (let i = 0; i < this.findings.length; i++) writeFinding(json, this.findings[i]);
    json.endList();
  }
}

export class Removed extends Change {
  constructor(
    func: PciFunction,
    private isSurprise: bool,
  ) {
    super("removed", func.vendorId, func.deviceId, func.address, idsOf(func) + (isSurprise ? ", by surprise" : ""));
  }

  writeDetails(json: JsonStream): void {
    super.writeDetails(json);
    json.flag("surprise", this.isSurprise);
  }
}

function describe(error: PciError): string {
  let text = DEVICE_ERRORS.names[error.severity];
  if (error.names.length > 0) text += ` ${error.names.join(", ")}`;
  for (let i = 0; i < error.headerLog.length; i++)
    text += `${i === 0 ? "; header log" : ""} ${hex(error.headerLog[i], 8)}`;
  return error.rootPort !== null ? `${text}; reported to ${addressText(error.rootPort!.address)}` : text;
}

export class Failed extends Event {
  constructor(private error: PciError) {
    super("error", error.source, describe(error));
  }

  writeDetails(json: JsonStream): void {
    const error = this.error;
    json.text("severity", DEVICE_ERRORS.names[error.severity]);
    json.beginList("errors");
    for (let i = 0; i < error.names.length; i++) json.text("", error.names[i]);
    json.endList();
    json.beginList("headerLog");
    for (let i = 0; i < error.headerLog.length; i++) json.hexadecimal("", error.headerLog[i]);
    json.endList();
    if (error.rootPort === null) json.nothing("rootPort");
    else writeFunctionAddress(json, "rootPort", error.rootPort!.address);
  }
}

export class Strayed extends Event {
  private page: u64;
  private direction: string;

  constructor(fault: DmaFault) {
    super("dma-fault", fault.address, fault.message);
    this.page = fault.page;
    this.direction = fault.direction;
  }

  writeDetails(json: JsonStream): void {
    json.hexadecimal("dmaAddress", this.page);
    json.text("direction", this.direction);
  }
}

/** A reader that falls this far behind loses the oldest events, and is told how many. */
const MOST_WAITING: i32 = 1024;

export class Events {
  /** Counters, which their readers reset. */
  added: u32 = 0;
  lost: u32 = 0;
  private waiting: Event[] = [];

  add(event: Event): void {
    this.added++;
    if (this.waiting.push(event) <= MOST_WAITING) return;
    this.waiting.shift();
    this.lost++;
  }

  next(): Event | null {
    return this.waiting.length > 0 ? this.waiting.shift() : null;
  }
}
