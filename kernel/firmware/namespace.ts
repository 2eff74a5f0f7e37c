// What the ACPI namespace says about PCI. The interpreter behind it is described in docs/aml.md.

import { CRS, HID, hasEitherId, integerOf, isPciRoot, isPresent, templateOf } from "./aml/devices";
import { begin, resetTotals } from "./aml/evaluation";
import { connect, Host } from "./aml/host";
import { loadTables } from "./aml/loader";
import {
  CLAIMS,
  CONTROL,
  forgetProblems,
  isReliable,
  Problem,
  ROOTS,
  ROUTES,
  ROUTING_TABLES,
  SETUP,
  settle,
  takeWantedProblems,
  WINDOWS,
} from "./aml/problems";
import { startFirmware } from "./aml/setup";
import { hasWithheld, setWritesAllowed, writesAllowed } from "./aml/shadow";
import { segment } from "./aml/spelling";
import { childOf, devices } from "./aml/tree";
import { NativeControl, negotiateControl, readSoftOff, SleepTypes } from "./namespace-control";
import { findRootBridges, haveOwnBuses, RootBridge } from "./namespace-roots";
import { Router } from "./namespace-routing";
import { addClaims, RootRanges } from "./resources";

export { Host, Space } from "./aml/host";
export { Harm } from "./aml/problems";
export { Node } from "./aml/tree";
export { Feature, NativeControl, OscOutcome, SleepTypes } from "./namespace-control";
export { PinRoute } from "./namespace-links";
export { RootBridge } from "./namespace-roots";
export { Router, RoutingEntry } from "./namespace-routing";
export { RootRanges } from "./resources";

const CBA = segment("_CBA");

/** PNP0C01 and PNP0C02, as EISA IDs. */
const SYSTEM_BOARD: u32 = 0x010cd041;
const MOTHERBOARD_RESOURCES: u32 = 0x020cd041;

/** PNP0C0F and PNP0C80. A link has no addresses, and asking a memory slot takes a write. */
const INTERRUPT_LINK: u32 = 0x0f0cd041;
const MEMORY_SLOT: u32 = 0x800cd041;

/** What has been found out. Firmware is asked each question once, however many scans need the answer. */
class Answers {
  roots: RootBridge[] | null = null;
  claims: RootRanges | null = null;
  router: Router | null = null;
  softOff: SleepTypes | null = null;
}

/** A machine has one namespace, and the interpreter's state is global: making another ends the use of the first. */
export class Namespace {
  private answers: Answers = new Answers();

  /** Loads whole tables with their headers, the DSDT first. */
  constructor(
    private tables: Uint8Array[],
    host: Host,
  ) {
    connect(host);
    setWritesAllowed(false);
    loadTables(tables);
  }

  /** Firmware believes that it has made the writes withheld so far. If there were any, it starts again. */
  allowWrites(): void {
    if (writesAllowed) return;
    setWritesAllowed(true);
    if (!hasWithheld) return;
    this.answers = new Answers();
    loadTables(this.tables);
  }

  /** What bears on the questions asked since the last call. */
  takeProblems(): Problem[] {
    return takeWantedProblems();
  }

  /** The root bridges that are present; null if there may be others, or these on other buses. */
  rootBridges(): RootBridge[] | null {
    const roots = this.knownRootBridges();
    return roots.length > 0 && isReliable(ROOTS) && isReliable(WINDOWS) && haveOwnBuses(roots) ? roots : null;
  }

  /** The root bridges that could be found, whatever else failed. Every other question starts with this one. */
  knownRootBridges(): RootBridge[] {
    SETUP.isWanted = ROOTS.isWanted = WINDOWS.isWanted = true;
    if (this.answers.roots === null) {
      startFirmware();
      this.answers.roots = findRootBridges();
    }
    return this.answers.roots!;
  }

  /** Where bus 0 of a root's ECAM would be, for a root that MCFG does not cover; 0 if it does not say. */
  ecamBase(bridge: RootBridge): u64 {
    begin();
    const base = integerOf(bridge.node, CBA, 0);
    return settle(bridge.node, ROOTS) ? base : 0;
  }

  /** What the present devices outside PCI claim, as far as it can be found out. */
  reservedRanges(): RootRanges {
    this.knownRootBridges();
    CLAIMS.isWanted = true;
    if (this.answers.claims === null) this.answers.claims = findClaims();
    return this.answers.claims!;
  }

  /** Tells firmware which controller is in use, and so allows writes. The routes of the other are forgotten. */
  router(apic: bool): Router {
    this.allowWrites();
    const roots = this.knownRootBridges();
    ROUTES.isWanted = ROUTING_TABLES.isWanted = true;
    const current = this.answers.router;
    if (current !== null && current.apic === apic) return current;
    if (current !== null) forgetProblems(ROUTES);
    resetTotals();
    this.answers.router = new Router(apic, roots);
    return this.answers.router!;
  }

  /** Asks firmware to hand over hot-plug, AER, PME and the PCI Express capability below a root. */
  nativeControl(bridge: RootBridge): NativeControl {
    CONTROL.isWanted = true;
    if (bridge.control === null) bridge.control = negotiateControl(bridge.node);
    return bridge.control!;
  }

  /** What powers the machine off; null if firmware does not say. */
  softOff(): SleepTypes | null {
    if (this.answers.softOff === null) this.answers.softOff = readSoftOff();
    return this.answers.softOff;
  }
}

function findClaims(): RootRanges {
  const ranges = new RootRanges();
  for (let i = 0; i < devices.length; i++) {
    const device = devices[i];
    if (childOf(device, CRS) === null || childOf(device, HID) === null) continue;
    begin();
    // A motherboard device's ranges are claims however they are marked. Others' producer ranges are windows.
    const isBoard = hasEitherId(device, SYSTEM_BOARD, MOTHERBOARD_RESOURCES);
    const isOfInterest = !isPciRoot(device) && !hasEitherId(device, INTERRUPT_LINK, MEMORY_SLOT);
    const template = isOfInterest && isPresent(device) ? templateOf(device, CRS) : null;
    if (settle(device, CLAIMS) && template !== null) addClaims(ranges, template, isBoard);
  }
  return ranges;
}
