// Decides where everything goes. It touches no hardware: requests in, addresses out.

import { Range } from "../../util/range";
import { Holes, NO_ROOM } from "./holes";
import { Claim, Request } from "./plan";

/** Offsets inside a window stay far enough below 2^64 that no sum wraps. */
const INSIDE_A_WINDOW: Range[] = [new Range(0, u64.MAX_VALUE >> 2)];

/** Each priority gets this many trial layouts, and more while the tree is small, so the whole stays O(n log n). */
const LEAST_TRIALS: i32 = 48;
const SPARE_WORK: i32 = 1 << 17;

/** Largest alignment first leaves no gaps between BARs. A window may end off its alignment, so those come last. */
function comesFirst(a: Request, b: Request): i32 {
  if (a.alignment !== b.alignment) return a.alignment > b.alignment ? -1 : 1;
  const ragged = i32((a.size & (a.alignment - 1)) !== 0) - i32((b.size & (b.alignment - 1)) !== 0);
  return ragged !== 0 ? ragged : a.serial - b.serial;
}

/** A fixed window stands at the top with address 0, so the offsets of its contents are their addresses. */
function fillRoom(window: Request, room: Range[], holes: Holes): bool {
  holes.refill(room);
  window.size = 0;
  for (let i = 0; i < window.contents.length; i++) {
    const inner = window.contents[i];
    if (inner.size === 0) continue;
    inner.address = holes.take(inner.size, inner.alignment, inner.ceiling);
    if (inner.address === NO_ROOM) return false;
  }
  return true;
}

/** From the leaves up. Leaves each request's `address` as its offset in the window around it. */
function measure(request: Request, holes: Holes): bool {
  const wanted = request.claim !== null && request.claim!.isLive;
  request.size = wanted ? request.wantedSize : 0;
  request.alignment = request.granule;
  request.ceiling = request.highest;
  if (!request.isWindow) return true;
  // Reserved room is aligned for one BAR that fills it.
  if (request.size !== 0) request.alignment = max(request.granule, u64(1) << (63 - clz(request.size)));
  const contents = request.contents;
  if (!measureAll(contents, holes)) return false;
  if (request.room !== null) return fillRoom(request, request.room!, holes);
  if (contents.length > 0) holes.refill(INSIDE_A_WINDOW);
  for (let i = 0; i < contents.length; i++) {
    const inner = contents[i];
    if (inner.size === 0) continue;
    inner.address = holes.take(inner.size, inner.alignment, u64.MAX_VALUE);
    if (inner.address === NO_ROOM) return false;
    request.size = max(request.size, inner.address + inner.size);
    request.alignment = max(request.alignment, inner.alignment);
    request.ceiling = min(request.ceiling, inner.ceiling);
  }
  if (request.size > INSIDE_A_WINDOW[0].last) return false;
  request.size = (request.size + request.granule - 1) & -request.granule;
  return true;
}

function measureAll(requests: Request[], holes: Holes): bool {
  for (let i = 0; i < requests.length; i++) if (!measure(requests[i], holes)) return false;
  requests.sort(comesFirst);
  return true;
}

/** From the root down. */
function settle(requests: Request[], base: u64): void {
  for (let i = 0; i < requests.length; i++) {
    const request = requests[i];
    request.address = request.size === 0 ? 0 : base + request.address;
    settle(request.contents, request.address);
  }
}

function isServedFirst(a: Claim, b: Claim): i32 {
  if (a.priority !== b.priority) return a.priority - b.priority;
  return a.cost !== b.cost ? (a.cost < b.cost ? -1 : 1) : i32(a.size > b.size) - i32(a.size < b.size);
}

class Planner {
  private lowHoles: Holes = new Holes();
  private highHoles: Holes = new Holes();
  private trialsLeft: i32 = 0;
  /** False after a trial that failed. */
  private isLaidOut: bool = false;

  constructor(
    private requests: Request[],
    private claims: Claim[],
    private low: Range[],
    private high: Range[],
  ) {}

  run(): void {
    const claims = this.claims;
    if (!this.tryToGrant(0, claims.length)) {
      claims.sort(isServedFirst);
      for (let first = 0, end = 0; first < claims.length; first = end) {
        while (end < claims.length && claims[end].priority === claims[first].priority) end++;
        this.trialsLeft = LEAST_TRIALS + SPARE_WORK / claims.length;
        this.grantWhatFits(first, end);
      }
    }
    if (!this.isLaidOut) this.layOut();
    settle(this.requests, 0);
  }

  /** Prefetchable memory goes high where it can, which saves the scarce low addresses for what cannot. */
  private layOut(): bool {
    if (!measureAll(this.requests, this.lowHoles)) return false;
    this.lowHoles.refill(this.low);
    this.highHoles.refill(this.high);
    for (let i = 0; i < this.requests.length; i++) {
      const request = this.requests[i];
      if (request.size === 0) continue;
      const preferred = request.prefetchable ? this.highHoles : this.lowHoles;
      const other = request.prefetchable ? this.lowHoles : this.highHoles;
      request.address = preferred.take(request.size, request.alignment, request.ceiling);
      if (request.address === NO_ROOM) request.address = other.take(request.size, request.alignment, request.ceiling);
      if (request.address === NO_ROOM) return false;
    }
    return true;
  }

  private tryToGrant(first: i32, end: i32): bool {
    this.trialsLeft--;
    for (let i = first; i < end; i++) this.claims[i].granted = true;
    this.isLaidOut = this.layOut();
    for (let i = first; i < end; i++) this.claims[i].granted = this.isLaidOut;
    return this.isLaidOut;
  }

  private grantWhatFits(first: i32, end: i32): void {
    if (this.trialsLeft <= 0 || this.tryToGrant(first, end) || end - first === 1) return;
    this.grantWhatFits(first, (first + end) >> 1);
    this.grantWhatFits((first + end) >> 1, end);
  }
}

/**
 * Gives the `requests` of one address space their places in the `low` and `high` ranges. Afterwards:
 *
 * - every request of a live claim is aligned, at or below its ceiling, and inside the window around it;
 * - no two requests in one window, or at the top, overlap;
 * - a claim is refused only if it did not fit beside those of higher priority and the cheaper ones of its own.
 *
 * The same input gives the same plan.
 */
export function plan(requests: Request[], claims: Claim[], low: Range[], high: Range[]): void {
  new Planner(requests, claims, low, high).run();
}
