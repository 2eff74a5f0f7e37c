// The PCI root bridges in the namespace (PCI Firmware 3.3, section 4.1).

import { Range } from "../util/range";
import { BBN, CID, CRS, HID, integerOf, isPciRoot, isPresent, SEG, templateOf } from "./aml/devices";
import { begin, failed } from "./aml/evaluation";
import { mentionsRoot } from "./aml/ids";
import { ROOTS, settle, WINDOWS } from "./aml/problems";
import { PRT } from "./aml/recovery";
import { initialize } from "./aml/setup";
import { childOf, devices, Node, NodeType } from "./aml/tree";
import { NativeControl } from "./namespace-control";
import { busRange, RootRanges, windowsOf } from "./resources";

const LAST_BUS: u32 = 0xff;

export class RootBridge {
  /** Null until firmware has been asked. */
  control: NativeControl | null = null;

  constructor(
    public node: Node,
    public segment: u32,
    public firstBus: u32,
    public lastBus: u32,
    private resources: Uint8Array | null,
  ) {}

  get hasRoutingTable(): bool {
    return childOf(this.node, PRT) !== null;
  }

  /** The windows in its _CRS; null if it has no _CRS, and if that failed. */
  ranges(): RootRanges | null {
    const template = this.resources;
    return template !== null ? windowsOf(template) : null;
  }
}

function namesRoot(id: Node | null): bool {
  return id !== null && id.type === NodeType.Method && mentionsRoot(id.code, id.codeEnd);
}

/** For a device whose ID is unknown or in doubt. Nearly all of those are touchpads, sensors and the like. */
function looksLikeRoot(device: Node): bool {
  if (namesRoot(childOf(device, HID)) || namesRoot(childOf(device, CID))) return true;
  return childOf(device, BBN) !== null || childOf(device, SEG) !== null || childOf(device, PRT) !== null;
}

function isRoot(device: Node): bool {
  if (childOf(device, HID) === null && childOf(device, CID) === null) return false;
  begin();
  const hasRootId = isPciRoot(device) && !failed();
  return (hasRootId || looksLikeRoot(device)) && settle(device, ROOTS) && hasRootId;
}

/** Null if it is absent, or a failure leaves it unknown whether or where it is. */
function describeRoot(device: Node): RootBridge | null {
  begin();
  const isThere = isPresent(device);
  if (!settle(device, ROOTS) || !isThere) return null;

  begin();
  let template = templateOf(device, CRS);
  if (template !== null || failed()) template = settle(childOf(device, CRS)!, WINDOWS) ? template : null;

  begin();
  let buses = template !== null ? busRange(template) : null;
  if (buses === null) buses = new Range(integerOf(device, BBN, 0) & LAST_BUS, LAST_BUS);
  const domain = u32(integerOf(device, SEG, 0)) & 0xffff;
  if (!settle(device, ROOTS)) return null;
  // Roots often share one buffer, which each _CRS fills in anew.
  return new RootBridge(device, domain, u32(buses.first), u32(buses.last), template !== null ? template.slice() : null);
}

/** Those that are present, as far as can be found out, in the order of their declaration. */
export function findRootBridges(): RootBridge[] {
  const candidates: Node[] = [];
  for (let i = 0; i < devices.length; i++) {
    if (!isRoot(devices[i])) continue;
    candidates.push(devices[i]);
    initialize(devices[i]);
  }
  const roots: RootBridge[] = [];
  for (let i = 0; i < candidates.length; i++) {
    const bridge = describeRoot(candidates[i]);
    if (bridge !== null) roots.push(bridge);
  }
  return roots;
}

/** Some firmware gives every root the bus number 0. */
export function haveOwnBuses(roots: RootBridge[]): bool {
  if (roots.length < 2) return true;
  const taken = new Set<u32>();
  for (let i = 0; i < roots.length; i++) taken.add((roots[i].segment << 8) | roots[i].firstBus);
  return taken.size === roots.length;
}
