// What rules need to know about the whole machine: who decodes which addresses, and whom that collides with.

import { hex } from "../../util/hex";
import { PLATFORM_DEVICES } from "../assign/fixed";
import { Address, segmentOf } from "../config/address";
import { Bar, HOST_BRIDGE, PciFunction, WindowKind } from "../model/function";
import { Machine } from "../model/machine";
import { SRIOV_CONTROL, VF_MEMORY_SPACE } from "../registers/capabilities/sriov";
import { COMMAND, IO_SPACE, MEMORY_SPACE } from "../registers/header";
import { isBelow, isBlank, windowKindOf, windowName } from "../scan/bridge";
import { findSrIov } from "../scan/virtual";

/** Addresses that a function answers to: one of its BARs, or one of its windows. */
export class Claim {
  /** A claim that it overlaps. Of each such pair, only one has a rival. */
  rival: Claim | null = null;

  constructor(
    public func: PciFunction,
    public bar: Bar | null,
    public kind: WindowKind,
    public first: u64,
    public last: u64,
  ) {}

  get isIo(): bool {
    return this.kind === WindowKind.Io;
  }

  /** Claims collide only within one segment's I/O or memory space. */
  get space(): u64 {
    return (u64(segmentOf(this.func.address)) << 1) | u64(this.isIo);
  }

  get isDecoded(): bool {
    const physical = this.func.physical;
    if (physical !== null) return VF_MEMORY_SPACE.isSet(SRIOV_CONTROL.read(physical.config, findSrIov(physical)));
    return (COMMAND.read(this.func.config) & (this.isIo ? IO_SPACE : MEMORY_SPACE)) !== 0;
  }

  describe(): string {
    const bar = this.bar;
    return `${bar !== null ? bar.name : `Its ${windowName(this.kind)} window`} at 0x${hex(this.first)}`;
  }
}

function barClaim(func: PciFunction, bar: Bar): Claim {
  return new Claim(func, bar, windowKindOf(bar), bar.address, bar.last);
}

function addClaims(func: PciFunction, claims: Claim[]): void {
  for (let i = 0; i < func.bars.length; i++) {
    // Chipsets forward the legacy ports in ways of their own, and share them between two controllers.
    if (func.bars[i].isAssigned && !func.bars[i].isLegacy) claims.push(barClaim(func, func.bars[i]));
  }
  const rom = func.rom;
  if (rom !== null && rom.enabled && rom.address !== 0) claims.push(barClaim(func, rom));
  const bridge = func.bridge;
  if (bridge === null) return;
  for (let i = 0; i < bridge.windows.length; i++) {
    const range = bridge.windows[i].range;
    if (!range.isEmpty && !isBlank(bridge.windows[i]))
      claims.push(new Claim(func, null, bridge.windows[i].kind, range.first, range.last));
  }
}

/** A window is meant to cover what lies below its bridge. A chipset picks out its APICs and HPET before its own BARs. */
function covers(outer: Claim, claim: Claim): bool {
  if (outer.bar === null) return isBelow(claim.func, outer.func);
  return (
    outer.func.kind === HOST_BRIDGE &&
    outer.first < PLATFORM_DEVICES.first &&
    PLATFORM_DEVICES.contains(claim.first, claim.last)
  );
}

function comesFirst(a: Claim, b: Claim): i32 {
  if (a.space !== b.space) return a.space < b.space ? -1 : 1;
  if (a.first !== b.first) return a.first < b.first ? -1 : 1;
  return i32(a.last < b.last) - i32(a.last > b.last);
}

export class Survey {
  /** Of the functions that are to be judged. */
  private claims: Map<Address, Claim[]> = new Map();

  constructor(
    public machine: Machine,
    judged: PciFunction[],
  ) {
    for (let i = 0; i < judged.length; i++) this.claims.set(judged[i].address, []);
    const all: Claim[] = [];
    for (let i = 0; i < machine.functions.length; i++) addClaims(machine.functions[i], all);
    for (let i = 0; i < all.length; i++) if (this.isJudged(all[i])) this.claimsOf(all[i].func).push(all[i]);
    this.findRivals(all);
  }

  claimsOf(func: PciFunction): Claim[] {
    return this.claims.get(func.address);
  }

  private isJudged(claim: Claim): bool {
    return this.claims.has(claim.func.address);
  }

  /** Sweeps upwards through the addresses, keeping the claims that are still open, and blames each claim once. */
  private findRivals(claims: Claim[]): void {
    claims.sort(comesFirst);
    const open: Claim[] = [];
    for (let i = 0; i < claims.length; i++) {
      const claim = claims[i];
      let rival: Claim | null = null;
      let kept = 0;
      for (let j = 0; j < open.length; j++) {
        const other = open[j];
        if (other.space !== claim.space || other.last < claim.first) continue;
        open[kept++] = other;
        // Only the innermost window counts: checkWindow has compared it with those around it.
        rival =
          covers(other, claim) || covers(claim, other) ? (rival !== null && rival.bar !== null ? rival : null) : other;
      }
      open.length = kept;
      // After a hot-plug the newcomer is to blame, even if it starts lower.
      if (this.isJudged(claim)) claim.rival = rival;
      else if (rival !== null && rival.rival === null) rival.rival = claim;
      // A pile of claims on one address keeps only those that reach further, which bounds the list.
      if (rival === null || claim.last > rival.last || (rival.bar === null && claim.bar !== null)) open.push(claim);
    }
  }
}
