// The ways to enumerate a machine that firmware has configured. assign/ has the one that configures it.

import { RootBridge } from "../../firmware/namespace";
import { hex } from "../../util/hex";
import { FIRST_HOSTED_SEGMENT, knownSegments, reachOf } from "../config/access";
import { addressOf, addressText, busOf, deviceOf, functionOf } from "../config/address";
import { capturedFunctions, isAddressAssumed } from "../config/capture";
import { ConfigSpace } from "../config/space";
import { Severity, Topic } from "../model/findings";
import { Bridge, HOST_BRIDGE, PciFunction } from "../model/function";
import { Machine, RootBus } from "../model/machine";
import { findListedRoot, listedRoots } from "./acpi";
import { sizeAllBars } from "./bars";
import { inspect, Prober } from "./probe";
import { takeOverSizes } from "./rescan";
import { addVirtualFunctions } from "./virtual";
import { openDomains } from "./vmd";

export enum Scan {
  /** The root buses, and every bus that a bridge leads to. */
  Recursive,
  /** Every bus number. */
  Brute,
  Assign,
  /** The functions of a dump, whether or not an enumerator would find them. */
  Listing,
}

export const BUSES_PER_SEGMENT: u32 = 256;

function noteBusNumbers(func: PciFunction, severity: Severity, fault: string): void {
  const bridge = func.bridge!;
  const numbers = `${hex(bridge.primary, 2)}/${hex(bridge.secondary, 2)}/${hex(bridge.subordinate, 2)}`;
  func.noteFault(Topic.BusNumbers, severity, "bus-numbers-invalid", `The bridge's bus numbers ${numbers} ${fault}`);
}

/**
 * A valid bridge leads to a higher bus number than its own. One pass in ascending order therefore meets each bridge
 * before its bus: that follows any depth of nesting without a stack, and can neither loop nor list a function twice.
 */
class SegmentScan {
  /** The bridge that leads to each bus. */
  private bridgeTo: StaticArray<PciFunction | null> = new StaticArray<PciFunction | null>(BUSES_PER_SEGMENT);
  /** The innermost bridge that has each bus in its range. */
  private claimedBy: StaticArray<PciFunction | null> = new StaticArray<PciFunction | null>(BUSES_PER_SEGMENT);
  /** Bit N: function N of device 00:00 is a host bridge, which on some old chipsets owns bus N. */
  private hintedRoots: u32 = 1;
  private segment: u32 = 0;
  /** The one root of a hosted domain, of which firmware lists nothing; else -1. */
  private onlyRoot: i32 = -1;

  constructor(
    private machine: Machine,
    private mode: Scan,
    private listed: RootBridge[],
    private prober: Prober,
  ) {}

  run(segment: u32, onlyRoot: i32 = -1): void {
    this.segment = segment;
    this.onlyRoot = onlyRoot;
    this.hintedRoots = 1;
    this.bridgeTo.fill(null);
    this.claimedBy.fill(null);
    for (let bus: u32 = 0; bus < BUSES_PER_SEGMENT; bus++) {
      if (!this.shouldProbe(bus)) continue;
      const parent = this.parentOf(bus);
      const found =
        this.mode === Scan.Listing ? this.list(bus, parent) : this.prober.probeBus(this.segment, bus, parent);
      if (found.length === 0) continue;
      const siblings = parent !== null ? parent.bridge!.children : this.addRoot(bus).children;
      for (let i = 0; i < found.length; i++) {
        siblings.push(found[i]);
        this.add(found[i]);
      }
    }
  }

  private parentOf(bus: u32): PciFunction | null {
    const bridge = this.bridgeTo[bus];
    if (bridge !== null || findListedRoot(this.listed, this.segment, bus) !== null) return bridge;
    return this.claimedBy[bus];
  }

  private shouldProbe(bus: u32): bool {
    if (this.mode === Scan.Listing) return this.isCapturedOn(bus, this.machine.functions.length);
    if (this.bridgeTo[bus] !== null) return true;
    if (this.onlyRoot >= 0) return bus === u32(this.onlyRoot);
    if (findListedRoot(this.listed, this.segment, bus) !== null) return true;
    const mayBeRoot = this.listed.length === 0 || (bus < 8 && ((this.hintedRoots >> bus) & 1) !== 0);
    const wanted = this.mode === Scan.Brute || (mayBeRoot && this.claimedBy[bus] === null);
    return wanted && reachOf(addressOf(this.segment, bus, 0, 0)) !== 0;
  }

  private isCapturedOn(bus: u32, index: i32): bool {
    return (
      index < capturedFunctions.length && capturedFunctions[index] >> 8 === addressOf(this.segment, bus, 0, 0) >> 8
    );
  }

  /** Takes the next functions of the dump, as far as they are on this bus. */
  private list(bus: u32, parent: PciFunction | null): PciFunction[] {
    const found: PciFunction[] = [];
    for (let next = this.machine.functions.length; this.isCapturedOn(bus, next); next++) {
      found.push(inspect(new ConfigSpace(capturedFunctions[next]), parent));
    }
    return found;
  }

  private addRoot(bus: u32): RootBus {
    const root = new RootBus(this.segment, bus);
    root.firmware = findListedRoot(this.listed, this.segment, bus);
    this.machine.roots.push(root);
    return root;
  }

  private add(func: PciFunction): void {
    this.machine.functions.push(func);
    if (func.kind === HOST_BRIDGE && busOf(func.address) === 0 && deviceOf(func.address) === 0) {
      this.hintedRoots |= 1 << functionOf(func.address);
    }
    const bridge = func.bridge;
    // A host bridge with a bridge's header is not meant to lead anywhere, and the header's rule says so.
    if (bridge === null || (func.kind === HOST_BRIDGE && bridge.secondary === 0)) return;
    const fault = this.claimBuses(func, bridge);
    if (fault !== null) noteBusNumbers(func, Severity.Error, fault);
    else if (bridge.primary !== busOf(func.address)) {
      noteBusNumbers(
        func,
        Severity.Warning,
        "do not begin with the bus that it is on, so an OS may number the buses anew",
      );
    }
  }

  /** Returns what is wrong with the bridge's numbers, or null. */
  private claimBuses(func: PciFunction, bridge: Bridge): string | null {
    if (bridge.secondary <= busOf(func.address)) {
      const cure = this.segment < FIRST_HOSTED_SEGMENT ? "; scan=assign numbers the buses anew" : "";
      return `do not lead to a higher bus, so nothing behind it can be reached${cure}`;
    }
    const rival = this.bridgeTo[bridge.secondary];
    if (rival !== null) return `name the same bus as ${addressText(rival.address)}, so one hides the other's devices`;
    this.bridgeTo[bridge.secondary] = func;
    if (bridge.subordinate < bridge.secondary) return "end before they begin, so it may forward no config access";

    let fault: string | null = null;
    for (let bus = bridge.secondary; bus <= bridge.subordinate; bus++) {
      const owner = this.claimedBy[bus];
      if (owner === null || owner === func.parent) this.claimedBy[bus] = func;
      if (owner === func.parent || fault !== null) continue;
      if (owner === null || owner.bridge!.secondary <= busOf(func.address)) {
        fault = `reach past those of the bridge above, so bus ${hex(bus, 2)} gets no config access`;
      } else fault = `share bus ${hex(bus, 2)} with ${addressText(owner.address)}, so one hides the other's devices`;
    }
    return fault;
  }
}

/** Adds what lies behind each Intel VMD, as firmware has left it. The machine's own BARs must have been sized. */
export function scanHostedDomains(machine: Machine): void {
  const regions = openDomains(machine);
  if (regions.length === 0) return;
  const known = machine.functions.length;
  const scanner = new SegmentScan(machine, Scan.Recursive, [], new Prober(machine));
  for (let i = 0; i < regions.length; i++) scanner.run(regions[i].segment, regions[i].firstBus);
  sizeAllBars(machine.functions.slice(known));
}

/** `known` is an earlier model of the machine, which saves sizing its BARs again. */
export function scan(mode: Scan, known: Machine | null = null): Machine {
  const machine = new Machine();
  const scanner = new SegmentScan(machine, mode, listedRoots(), new Prober(machine));
  const segments = knownSegments();
  for (let i = 0; i < segments.length; i++) scanner.run(segments[i]);
  sizeAllBars(known === null ? machine.functions : takeOverSizes(machine.functions, known));
  scanHostedDomains(machine);
  addVirtualFunctions(machine);
  if (isAddressAssumed(0)) {
    const message = "The dump does not say where this function is, so it is shown at 00:00.0";
    machine.report(Severity.Info, "address-assumed", 0, message);
  }
  return machine;
}
