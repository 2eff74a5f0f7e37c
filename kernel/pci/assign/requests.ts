// Turns the functions below some root buses into the planner's requests, for I/O or for memory space.

import { without } from "../../util/range";
import { Bar, PciFunction, Window, WindowKind } from "../model/function";
import { RootBus } from "../model/machine";
import { NUMBER_OF_VFS, TOTAL_VFS } from "../registers/capabilities/sriov";
import { findSrIov } from "../scan/virtual";
import { Fixtures } from "./fixed";
import { memoryToReserve, portsToReserve, prefetchableToReserve, wantsPrefetchableBelow4G } from "./hot-plug";
import { addRequest, barRequest, Claim, Priority, Request, windowRequest } from "./plan";
import { granuleOf, hasWindow, windowOf } from "./windows";

const HIGHEST_32_BIT: u64 = 0xffffffff;

/** A function's BARs under one claim. */
export class Demand {
  requests: Request[] = [];
  /** The bridge that lacks the window for them. */
  obstacle: PciFunction | null = null;

  constructor(
    public func: PciFunction,
    public bars: Bar[],
    public claim: Claim,
  ) {}

  get isMet(): bool {
    return this.obstacle === null && this.claim.isLive;
  }
}

export class WindowDemand {
  constructor(
    public window: Window,
    public request: Request,
  ) {}
}

/** What lies behind one bridge. Its windows are made, and probed for, only when something needs them. */
class Branch {
  requests: StaticArray<Request | null> = new StaticArray<Request | null>(3);
  /** One bit for each kind of window. */
  lacking: u32 = 0;

  constructor(
    public func: PciFunction,
    public above: Branch | null,
    /** For the bridge's own BARs, or those of the nearest bridge above that has any. */
    public gate: Claim | null,
  ) {}
}

export class Demands {
  /** What lies on the root buses. */
  top: Request[] = [];
  claims: Claim[] = [];
  bars: Demand[] = [];
  windows: WindowDemand[] = [];
  private obstacle: PciFunction | null = null;

  constructor(
    public roots: RootBus[],
    public isIo: bool,
    private fixtures: Fixtures,
  ) {
    for (let i = 0; i < roots.length; i++) this.addBus(roots[i].children, null);
  }

  private addBus(functions: PciFunction[], branch: Branch | null): void {
    const gate = branch !== null ? branch.gate : null;
    for (let i = 0; i < functions.length; i++) {
      const func = functions[i];
      const bridge = func.bridge;
      const own = this.addBars(
        func,
        func.bars,
        1,
        new Claim(bridge !== null ? Priority.Bridge : Priority.Device, gate),
        branch,
      );
      const needs = own !== null ? own : gate;
      if (func.rom !== null) this.addBars(func, [func.rom!], 1, new Claim(Priority.Rom, needs), branch);
      if (func.virtualBars.length > 0) this.addVirtualBars(func, needs, branch);
      if (bridge === null) continue;
      const below = new Branch(func, branch, needs);
      this.addBus(bridge.children, below);
      if (this.isIo) this.reserve(below, WindowKind.Io, portsToReserve(func));
      else {
        this.reserve(below, WindowKind.Memory, memoryToReserve(func));
        this.reserve(below, WindowKind.Prefetchable, prefetchableToReserve(func));
      }
    }
  }

  /** Each BAR takes `shares` times its size. Returns the claim, or null if no BAR is in this space. */
  private addBars(func: PciFunction, all: Bar[], shares: u64, claim: Claim, branch: Branch | null): Claim | null {
    const demand = new Demand(func, [], claim);
    for (let i = 0; i < all.length; i++) {
      const bar = all[i];
      if (bar.isIo !== this.isIo || bar.size === 0 || bar.isFixed) continue;
      const size = bar.size > u64.MAX_VALUE / shares ? u64.MAX_VALUE : bar.size * shares;
      // Under 16 bytes, the lowest bits of an address would read as flags.
      const request = barRequest(claim, size, max<u64>(bar.size, bar.isIo ? 4 : 16), bar.ceiling, bar.prefetchable);
      demand.bars.push(bar);
      demand.requests.push(request);
      if (!this.attach(request, branch)) demand.obstacle = this.obstacle;
    }
    if (demand.bars.length === 0) return null;
    if (branch !== null)
      claim.cost = max(claim.cost, granuleOf(branch.func, this.isIo ? WindowKind.Io : WindowKind.Memory));
    this.bars.push(demand);
    if (demand.obstacle === null) this.claims.push(claim);
    return claim;
  }

  /** Virtual functions that are not asked for still get room, if there is any. */
  private addVirtualBars(func: PciFunction, needs: Claim | null, branch: Branch | null): void {
    const wanted = NUMBER_OF_VFS.read(func.config, findSrIov(func));
    const shares = wanted > 0 ? wanted : TOTAL_VFS.read(func.config, findSrIov(func));
    const claim = new Claim(wanted > 0 ? Priority.VirtualFunctions : Priority.Reserve, needs);
    if (shares > 0) this.addBars(func, func.virtualBars, shares, claim, branch);
  }

  private reserve(branch: Branch, kind: WindowKind, size: u64): void {
    const window = size > 0 ? this.window(branch, kind) : null;
    if (window === null) return;
    const claim = new Claim(Priority.Reserve, branch.gate);
    claim.cost = size;
    window.claim = claim;
    window.wantedSize = size;
    this.claims.push(claim);
  }

  /** False if a bridge on the way up has no window for it. */
  private attach(request: Request, branch: Branch | null): bool {
    if (branch === null) {
      addRequest(this.top, request);
      return true;
    }
    // One 32-bit request would pull a wide prefetchable window, and all in it, below 4 GiB.
    const wouldPull = request.highest <= HIGHEST_32_BIT && windowOf(branch.func, WindowKind.Prefetchable).bits === 64;
    let window = request.prefetchable && !wouldPull ? this.window(branch, WindowKind.Prefetchable) : null;
    if (window === null) window = this.window(branch, this.isIo ? WindowKind.Io : WindowKind.Memory);
    if (window !== null) addRequest(window.contents, request);
    return window !== null;
  }

  private window(branch: Branch, kind: WindowKind): Request | null {
    if (branch.requests[kind] !== null) return branch.requests[kind];
    if (windowOf(branch.func, kind).isFixed) return this.fixedWindow(branch, kind);
    if (((branch.lacking >> kind) & 1) !== 0 || !hasWindow(branch.func, kind)) {
      branch.lacking |= 1 << kind;
      this.obstacle = branch.func;
      return null;
    }
    const window = windowOf(branch.func, kind);
    const prefetchable = kind === WindowKind.Prefetchable;
    const bits = prefetchable && wantsPrefetchableBelow4G(branch.func) ? 32 : window.bits;
    const request = windowRequest(granuleOf(branch.func, kind), u64.MAX_VALUE >> u64(64 - bits), prefetchable);
    if (!this.attach(request, branch.above)) return null;
    branch.requests[kind] = request;
    this.windows.push(new WindowDemand(window, request));
    return request;
  }

  private fixedWindow(branch: Branch, kind: WindowKind): Request {
    const range = windowOf(branch.func, kind).range;
    const request = windowRequest(granuleOf(branch.func, kind), range.last, false);
    request.room = without([range], this.fixtures.ranges(this.isIo, branch.func), range);
    addRequest(this.top, request);
    branch.requests[kind] = request;
    return request;
  }
}
