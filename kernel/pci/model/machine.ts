// What a scan learns. Code in pci/ fills this model, and the writers in report/ render it.

import { RootBridge, RootRanges, RoutingEntry } from "../../firmware/namespace";
import { Address, addressOf } from "../config/address";
import { Finding, Severity } from "./findings";
import { PciFunction } from "./function";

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

  get address(): Address {
    return addressOf(this.segment, this.bus, 0, 0);
  }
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
  findings: Finding[] = [];
  /** In a replay of ACPI tables, `roots` has every root bridge, and with interrupts `routes` has every _PRT entry. */
  showsFirmware: bool = false;
  routes: RoutingEntry[] | null = null;

  /** For what happens during a run. What is wrong with a function itself is for a rule to say. */
  report(severity: Severity, code: string, address: Address, message: string): void {
    this.findings.push(new Finding(severity, code, address, message));
  }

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
    while (index > 0 && (this.roots[index].address > top.address || this.roots[index].children.length === 0)) index--;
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
