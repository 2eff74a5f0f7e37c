// What the ACPI namespace says about PCI. The interpreter behind it is described in docs/aml.md.

import { Range } from "../util/range";
import { ADR, BBN, CRS, HID, hasEitherId, integerOf, isPciRoot, isPresent, SEG, templateOf } from "./aml/devices";
import { begin, finish } from "./aml/evaluation";
import { loadTables, SYSTEM_BUS } from "./aml/loader";
import { evaluateObject } from "./aml/methods";
import { ConfigRegions, connectRegions, setWritesAllowed, writesAllowed } from "./aml/regions";
import { segment } from "./aml/spelling";
import { childOf, devices, Node, root } from "./aml/tree";
import { integer } from "./aml/values";
import { NativeControl, negotiateControl, readSoftOff, SleepTypes } from "./namespace-control";
import { PinRoute, PRT, Router } from "./namespace-routing";
import { addClaims, busRange, RootRanges, windowsOf } from "./resources";

export { ConfigRegions } from "./aml/regions";
export { Node } from "./aml/tree";
export { Feature, NativeControl, OscOutcome, SleepTypes } from "./namespace-control";
export { PinRoute } from "./namespace-routing";
export { RootRanges } from "./resources";

const CBA = segment("_CBA");
const INI = segment("_INI");
const PIC = segment("_PIC");

/** PNP0C01 and PNP0C02, as EISA IDs. */
const SYSTEM_BOARD: u32 = 0x010cd041;
const MOTHERBOARD_RESOURCES: u32 = 0x020cd041;

/** PNP0C0F and PNP0C80. A link has no addresses, and asking a memory slot takes a write. */
const INTERRUPT_LINK: u32 = 0x0f0cd041;
const MEMORY_SLOT: u32 = 0x800cd041;

const LAST_BUS: u32 = 0xff;
const ALL_FUNCTIONS: u32 = 0xffff;

export class RootBridge {
  control: NativeControl | null = null;

  constructor(
    public node: Node,
    public segment: u32,
    public firstBus: u32,
    public lastBus: u32,
  ) {}
}

/** A machine has one namespace, and the interpreter's state is global: making another ends the use of the first. */
export class Namespace {
  /** Every failure so far, each a full clause, without duplicates and bounded in number. */
  errors: string[] = [];
  private isFullyLoaded: bool = false;
  private isRootListComplete: bool = false;
  private isInitialized: bool = false;
  // A plain scan needs neither of these, so they are made on first use.
  private router: Router | null = null;
  private childrenByAddress: Map<Node, Map<u32, Node>> | null = null;

  /** Loads whole tables with their headers, the DSDT first. */
  constructor(tables: Uint8Array[], config: ConfigRegions) {
    connectRegions(config);
    this.isFullyLoaded = loadTables(tables, this.errors);
  }

  /** False at first. Until it is set, a write to an operation region fails the evaluation that attempts it. */
  get allowWrites(): bool {
    return writesAllowed;
  }

  set allowWrites(allowed: bool) {
    setWritesAllowed(allowed);
  }

  /** The root bridges that are present; null if a failure may have hidden one. */
  rootBridges(): RootBridge[] | null {
    const roots = this.knownRootBridges();
    return this.isRootListComplete ? roots : null;
  }

  /** The root bridges that could be found, whatever else failed. Their routing tables are still good. */
  knownRootBridges(): RootBridge[] {
    const roots: RootBridge[] = [];
    this.isRootListComplete = this.isFullyLoaded;
    for (let i = 0; i < devices.length; i++) {
      const device = devices[i];
      begin();
      const isRoot = isPciRoot(device) && isPresent(device);
      const isKnown = finish(device);
      const bridge = isKnown && isRoot ? describeRoot(device) : null;
      if (bridge !== null) roots.push(bridge);
      else if (isRoot || !isKnown) this.isRootListComplete = false;
    }
    return roots;
  }

  /** Where bus 0 of a root's ECAM would be, for a root that MCFG does not cover; 0 if it does not say. */
  ecamBase(bridge: RootBridge): u64 {
    begin();
    const base = integerOf(bridge.node, CBA, 0);
    return finish(bridge.node) ? base : 0;
  }

  /** The windows in a root's _CRS; null if it has no _CRS, and on failure. */
  rootRanges(bridge: RootBridge): RootRanges | null {
    const template = currentResources(bridge.node);
    return template !== null ? windowsOf(template) : null;
  }

  /** What the present devices outside PCI claim, as far as it can be found out. */
  reservedRanges(): RootRanges {
    const ranges = new RootRanges();
    for (let i = 0; i < devices.length; i++) {
      const device = devices[i];
      if (childOf(device, CRS) === null || childOf(device, HID) === null) continue;
      begin();
      // A motherboard device's ranges are claims however they are marked. Others' producer ranges are windows.
      const isBoard = hasEitherId(device, SYSTEM_BOARD, MOTHERBOARD_RESOURCES);
      const isOfInterest = !isPciRoot(device) && !hasEitherId(device, INTERRUPT_LINK, MEMORY_SLOT);
      const template = isOfInterest && isPresent(device) ? templateOf(device, CRS) : null;
      if (finish(device) && template !== null) addClaims(ranges, template, isBoard);
    }
    return ranges;
  }

  /** Tells the firmware which controller is in use, and forgets the routes found so far. */
  selectInterruptModel(apic: bool): void {
    // Firmware notes the operating system's version in \_SB._INI, and its other methods branch on that.
    if (!this.isInitialized) callIfPresent(childOf(root(), SYSTEM_BUS)!, INI, 0);
    this.isInitialized = true;
    callIfPresent(root(), PIC, apic ? 1 : 0);
    this.router = null;
  }

  /** Asks firmware to hand over hot-plug, AER, PME and the PCI Express capability below a root. It is asked once. */
  nativeControl(bridge: RootBridge): NativeControl {
    if (bridge.control === null) bridge.control = negotiateControl(bridge.node);
    return bridge.control!;
  }

  /** What powers the machine off; null if firmware does not say. */
  softOff(): SleepTypes | null {
    return readSoftOff();
  }

  /** The device below `parent` whose _ADR names this function. */
  child(parent: Node, device: u32, func: u32): Node | null {
    if (parent.lastDevice === null) return null;
    if (this.childrenByAddress === null) this.childrenByAddress = new Map();
    const cache = this.childrenByAddress!;
    if (!cache.has(parent)) cache.set(parent, indexChildren(parent));
    const children = cache.get(parent);
    const exact = (device << 16) | func;
    const address = children.has(exact) ? exact : exact | ALL_FUNCTIONS;
    return children.has(address) ? children.get(address) : null;
  }

  hasRoutingTable(node: Node): bool {
    return childOf(node, PRT) !== null;
  }

  /** Where `pin` (0 is INTA) of a device on the bus below `node` leads; null without an entry, and on failure. */
  route(node: Node, device: u32, pin: u32): PinRoute | null {
    if (this.router === null) this.router = new Router();
    return this.router!.route(node, device, pin);
  }
}

function currentResources(device: Node): Uint8Array | null {
  begin();
  const template = templateOf(device, CRS);
  return finish(device) ? template : null;
}

/** Null if a failure leaves the bus in doubt. */
function describeRoot(device: Node): RootBridge | null {
  const template = currentResources(device);
  if (template === null && childOf(device, CRS) !== null && childOf(device, BBN) === null) return null;
  let buses = template !== null ? busRange(template) : null;
  begin();
  if (buses === null) buses = new Range(integerOf(device, BBN, 0) & LAST_BUS, LAST_BUS);
  const domain = u32(integerOf(device, SEG, 0)) & 0xffff;
  return finish(device) ? new RootBridge(device, domain, u32(buses.first), u32(buses.last)) : null;
}

function callIfPresent(scope: Node, name: u32, argument: u64): void {
  const method = childOf(scope, name);
  if (method === null) return;
  begin();
  evaluateObject(method, [integer(argument)]);
  finish(method);
}

/** Of several devices with one address, the first that has a routing table wins, or else the first. */
function indexChildren(parent: Node): Map<u32, Node> {
  const children = new Map<u32, Node>();
  for (let device = parent.lastDevice; device !== null; device = device!.previousDevice) {
    if (childOf(device, ADR) === null) continue;
    begin();
    const address = u32(integerOf(device, ADR, 0));
    if (!finish(device)) continue;
    const laterOneRoutes = children.has(address) && childOf(children.get(address), PRT) !== null;
    if (!laterOneRoutes || childOf(device, PRT) !== null) children.set(address, device);
  }
  return children;
}
