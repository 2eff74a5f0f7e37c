// The planner's input and output: a tree of requests for addresses. Nothing here knows a register.

import { Range } from "../../util/range";

export enum Priority {
  /** A bridge's own BARs: without them its decode stays off, and all behind it is lost. */
  Bridge,
  Device,
  VirtualFunctions,
  Rom,
  /** Room for what may come later. */
  Reserve,
}

/** Requests that are granted together or not at all, such as the BARs that one decode bit switches. */
export class Claim {
  granted: bool = false;
  /** The sum of its requests' sizes. */
  size: u64 = 0;
  /** What it would take on its own, with a window around it. Among equals, the cheaper claims are served first. */
  cost: u64 = 0;

  constructor(
    public priority: Priority,
    /** A claim without which this one is of no use. */
    public needs: Claim | null = null,
  ) {}

  get isLive(): bool {
    return this.granted && (this.needs === null || this.needs!.isLive);
  }
}

/** A BAR, or a window, which is as large as the requests in it make it. */
export class Request {
  /** The result. A request that is left out, and an empty window, end with size 0. */
  address: u64 = 0;
  size: u64 = 0;
  alignment: u64 = 1;
  ceiling: u64 = 0;

  contents: Request[] = [];
  /** Of a window that stays where it is: its free parts. It asks for nothing itself, so it ends with size 0. */
  room: Range[] | null = null;
  /** Breaks ties, so that a layout does not depend on the trials before it. */
  serial: i32 = 0;

  constructor(
    /** Of a window: for its least size, or null. */
    public claim: Claim | null,
    public wantedSize: u64,
    /** A power of two. For a window it is also the step in which its size grows. */
    public granule: u64,
    /** The highest address that the register can hold. */
    public highest: u64,
    public prefetchable: bool,
    public isWindow: bool,
  ) {}
}

/** Adds a request to a window's contents, or to those at the top. */
export function addRequest(siblings: Request[], request: Request): void {
  request.serial = siblings.length;
  siblings.push(request);
}

export function barRequest(claim: Claim, size: u64, alignment: u64, highest: u64, prefetchable: bool): Request {
  claim.size = size > ~claim.size ? u64.MAX_VALUE : claim.size + size;
  claim.cost = max(claim.cost, claim.size);
  return new Request(claim, size, alignment, highest, prefetchable, false);
}

export function windowRequest(granule: u64, highest: u64, prefetchable: bool): Request {
  return new Request(null, 0, granule, highest, prefetchable, true);
}
