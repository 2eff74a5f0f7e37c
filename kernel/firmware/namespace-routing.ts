// Interrupt routing by _PRT (ACPI 6.5, section 6.2.13).

import { failType, toInteger } from "./aml/conversions";
import { ADR, integerOf } from "./aml/devices";
import { inherit } from "./aml/doubts";
import { begin, fail, failed, heapBytes, steps } from "./aml/evaluation";
import { evaluateObject } from "./aml/methods";
import { findPath } from "./aml/names";
import { asData } from "./aml/objects";
import { ROUTES, recordLoss, settle } from "./aml/problems";
import { PRT } from "./aml/recovery";
import { initialize, selectInterruptModel } from "./aml/setup";
import { childOf, devices, Node, nodeOf } from "./aml/tree";
import { Type, Value } from "./aml/values";
import { Links, PinRoute } from "./namespace-links";
import { RootBridge } from "./namespace-roots";

const DEVICES: u64 = 32;
const PINS: u64 = 4;
const ALL_FUNCTIONS: u32 = 0xffff;
const ENTRY_BYTES: u64 = 64;

/** The elements of a _PRT entry. */
enum Entry {
  Address,
  Pin,
  Source,
  SourceIndex,
  Count,
}

export class RoutingEntry {
  /** Both are known once the entry has been asked for. Null for a pin that is wired straight to an input. */
  link: Node | null = null;
  /** Null on failure. */
  route: PinRoute | null = null;
  private isResolved: bool = false;

  constructor(
    public bridge: Node,
    public device: u32,
    /** 0 is INTA. */
    public pin: u32,
    private source: Value,
    private sourceIndex: Value,
  ) {
    heapBytes.spend(ENTRY_BYTES);
  }

  resolve(links: Links): PinRoute | null {
    if (this.isResolved) return this.route;
    this.isResolved = true;
    begin();
    const link = linkOf(this.bridge, this.source);
    const index = toInteger(this.sourceIndex);
    this.link = link;
    if (!settle(childOf(this.bridge, PRT)!, ROUTES)) return null;
    // Without a link the pin signals as PCI does.
    this.route = link !== null ? links.route(link, index) : new PinRoute(u32(index));
    return this.route;
  }
}

/** The link device that an entry's source names; null if it names none, and on failure. */
function linkOf(bridge: Node, source: Value): Node | null {
  if (source.type === Type.NodeReference) return nodeOf(source);
  if (source.type === Type.String && source.bytes.length > 0) {
    const link = findPath(bridge, source.bytes);
    if (link === null) fail("names a link device that does not exist");
    return link;
  }
  const isZero = source.type === Type.None || (source.isComputational && toInteger(source) === 0);
  if (!isZero) failType(source, "a link device or zero");
  return null;
}

/** False if the entry is malformed. One for a device or pin that cannot exist is left out, and does no harm. */
function addEntry(table: RoutingEntry[], bridge: Node, fields: StaticArray<Value>): bool {
  if (fields.length < Entry.Count) return false;
  const address = fields[Entry.Address];
  const pin = fields[Entry.Pin];
  if (address.type !== Type.Integer || pin.type !== Type.Integer) return false;
  if (address.integer >> 16 >= DEVICES || pin.integer >= PINS) return true;
  // Some firmware has the source and its index the wrong way round.
  const isSwapped = fields[Entry.SourceIndex].type !== Type.Integer;
  const source = fields[isSwapped ? Entry.SourceIndex : Entry.Source];
  const index = fields[isSwapped ? Entry.Source : Entry.SourceIndex];
  table.push(new RoutingEntry(bridge, u32(address.integer >> 16), u32(pin.integer), source, index));
  return true;
}

function readRoutingTable(bridge: Node, prt: Node): RoutingEntry[] {
  initialize(bridge);
  begin();
  const list = asData(evaluateObject(prt));
  if (list.type !== Type.Package) failType(list, "a package");
  const table: RoutingEntry[] = [];
  let isSound = true;
  for (let i = 0; i < list.elements.length && steps.spend(1); i++) {
    const entry = list.elements[i];
    inherit(entry.doubt);
    // A package that is declared longer than its list ends in unset elements, which do no harm.
    if (entry.type !== Type.None && !addEntry(table, bridge, entry.elements)) isSound = false;
  }
  if (!settle(prt, ROUTES)) return [];
  if (!isSound) recordLoss(ROUTES, `${prt.path()} has a malformed entry`);
  return table;
}

/** Of several devices with one address, the first that has a routing table wins, or else the first. */
function indexChildren(parent: Node): Map<u32, Node> {
  const children = new Map<u32, Node>();
  for (let device = parent.lastDevice; device !== null; device = device!.previousDevice) {
    if (childOf(device, ADR) === null) continue;
    const routes = childOf(device, PRT) !== null;
    begin();
    const address = u32(integerOf(device, ADR, 0));
    if (routes ? !settle(childOf(device, ADR)!, ROUTES) : failed()) continue;
    const laterOneRoutes = children.has(address) && childOf(children.get(address), PRT) !== null;
    if (routes || !laterOneRoutes) children.set(address, device);
  }
  return children;
}

/** The routes of one interrupt model. */
export class Router {
  private tables: Map<Node, RoutingEntry[]> = new Map();
  private childrenByAddress: Map<Node, Map<u32, Node>> = new Map();
  private links: Links = new Links();

  constructor(
    public apic: bool,
    private roots: RootBridge[],
  ) {
    selectInterruptModel(apic);
  }

  /** The device below `parent` whose _ADR names this function. */
  child(parent: Node, device: u32, func: u32): Node | null {
    if (parent.lastDevice === null) return null;
    if (!this.childrenByAddress.has(parent)) this.childrenByAddress.set(parent, indexChildren(parent));
    const children = this.childrenByAddress.get(parent);
    const exact = (device << 16) | func;
    const address = children.has(exact) ? exact : exact | ALL_FUNCTIONS;
    return children.has(address) ? children.get(address) : null;
  }

  /** Where `pin` of a device on the bus below `bridge` leads; null without an entry, and on failure. */
  route(bridge: Node, device: u32, pin: u32): PinRoute | null {
    const table = this.tableOf(bridge);
    for (let i = 0; i < table.length; i++) {
      if (table[i].device === device && table[i].pin === pin) return table[i].resolve(this.links);
    }
    return null;
  }

  /** Every entry at or below a present root. That sets every link, whether or not a device uses it. */
  allEntries(): RoutingEntry[] {
    const entries: RoutingEntry[] = [];
    for (let i = 0; i < devices.length; i++) {
      if (childOf(devices[i], PRT) === null || !this.isUnderRoot(devices[i])) continue;
      const table = this.tableOf(devices[i]);
      for (let k = 0; k < table.length; k++) {
        table[k].resolve(this.links);
        entries.push(table[k]);
      }
    }
    return entries;
  }

  private isUnderRoot(device: Node): bool {
    for (let above: Node | null = device; above !== null; above = above.parent) {
      for (let i = 0; i < this.roots.length; i++) if (this.roots[i].node === above) return true;
    }
    return false;
  }

  private tableOf(bridge: Node): RoutingEntry[] {
    if (!this.tables.has(bridge)) {
      const prt = childOf(bridge, PRT);
      this.tables.set(bridge, prt !== null ? readRoutingTable(bridge, prt) : []);
    }
    return this.tables.get(bridge);
  }
}
