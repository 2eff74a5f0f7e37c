// Collects the accesses that the units have blocked, and finds the functions that made them.

import { VectorOwner } from "../../hw/interrupts";
import { FaultRecord, RemappingUnit } from "../../hw/remapping-unit";
import { hex } from "../../util/hex";
import { Address, addressOf, addressText } from "../config/address";
import { Finding, Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { BUS_MASTER, COMMAND } from "../registers/header";
import { requestersOf } from "./requesters";

/** Between two collections. A limit for each requester keeps one's flood from hiding another's fault. */
const MOST_FAULTS: i32 = 256;
const MOST_FAULTS_OF_ONE: i32 = 8;

export class DmaFault {
  /** Those that may have made it: more than one where a bridge hides which. None if the function has gone. */
  suspects: PciFunction[] = [];
  /** More faults have followed, of which nothing is known. */
  hasSequel: bool = false;

  constructor(
    public requester: Address,
    /** A unit records no finer address. */
    public page: u64,
    public isRead: bool,
  ) {}

  get address(): Address {
    return this.suspects.length > 0 ? this.suspects[0].address : this.requester;
  }

  get direction(): string {
    return this.isRead ? "read" : "write";
  }

  get message(): string {
    const others = this.suspects.slice(1).map<string>((func: PciFunction): string => addressText(func.address));
    const doubt = others.length > 0 ? `; it may also have come from ${others.join(" or ")}` : "";
    const sequel = this.hasSequel ? "; more faults followed than could be recorded" : "";
    const access = `A DMA ${this.direction} ${this.isRead ? "from" : "to"} the page at 0x${hex(this.page)}`;
    return `${access} was blocked, since that is no buffer of this function${doubt}${sequel}`;
  }
}

function addFinding(machine: Machine, fault: DmaFault): void {
  const earlier = machine.findings.filter((finding: Finding): bool => finding.code === "dma-fault");
  let count = 0;
  for (let i = 0; i < earlier.length; i++) if (earlier[i].address === fault.address) count++;
  if (count >= MOST_FAULTS_OF_ONE || earlier.length >= MOST_FAULTS) return;
  machine.report(Severity.Error, "dma-fault", fault.address, fault.message);
}

/** A unit may have a single record, so its interrupt has that emptied while the kernel waits. */
export class FaultQueue extends VectorOwner {
  private units: RemappingUnit[] = [];
  private segments: u32[] = [];
  private faults: DmaFault[] = [];
  /** Those that have lost their buffers since the last collection, and may have been bus masters until then. */
  stopped: Set<Address> = new Set();

  watch(unit: RemappingUnit, segment: u32): void {
    this.units.push(unit);
    this.segments.push(segment);
  }

  service(_vector: u32): void {
    for (let i = 0; i < this.units.length; i++) {
      const records = this.units[i].takeFaults();
      for (let j = 0; j < records.length; j++) this.add(this.segments[i], records[j]);
      if (this.units[i].takeOverflow() && this.faults.length > 0) this.faults[this.faults.length - 1].hasSequel = true;
    }
  }

  collect(machine: Machine): DmaFault[] {
    this.service(0);
    const faults = this.faults.splice(0);
    for (let i = 0; i < faults.length; i++) {
      faults[i].suspects = this.suspectsOf(machine, faults[i].requester);
      addFinding(machine, faults[i]);
    }
    if (this.stopped.size > 0) this.stopped.clear();
    return faults;
  }

  /** A bridge gives its name to others' requests, and a function that is no bus master makes none. */
  private suspectsOf(machine: Machine, requester: Address): PciFunction[] {
    const named: PciFunction[] = [];
    const masters: PciFunction[] = [];
    for (let i = 0; i < machine.functions.length; i++) {
      const func = machine.functions[i];
      if (func.bridge !== null || !requestersOf(func).includes(requester)) continue;
      named.push(func);
      if (this.stopped.has(func.address) || (COMMAND.poll(func.config) & BUS_MASTER) !== 0) masters.push(func);
    }
    return masters.length > 0 ? masters : named;
  }

  private add(segment: u32, record: FaultRecord): void {
    const requester = addressOf(segment, 0, 0, 0) | record.requester;
    const own: DmaFault[] = [];
    for (let i = 0; i < this.faults.length; i++) {
      const fault = this.faults[i];
      if (fault.requester !== requester) continue;
      if (fault.page === record.page && fault.isRead === record.isRead) return;
      own.push(fault);
    }
    if (own.length === MOST_FAULTS_OF_ONE) own.pop().hasSequel = true;
    else if (this.faults.length === MOST_FAULTS) this.faults[MOST_FAULTS - 1].hasSequel = true;
    else this.faults.push(new DmaFault(requester, record.page, record.isRead));
  }
}
