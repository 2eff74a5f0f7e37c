// Findings about where BARs and bridge windows lie.

import { hex } from "../../util/hex";
import { addressText, segmentOf } from "../config/address";
import { report, Severity } from "../model/findings";
import { Bar, PciFunction, Window, WindowKind } from "../model/function";
import { Machine } from "../model/machine";
import { SRIOV_CONTROL, VF_MEMORY_SPACE } from "../registers/capabilities/sriov";
import { COMMAND, IO_SPACE, MEMORY_SPACE } from "../registers/header";
import { isBelow, windowName } from "../scan/bridge";
import { findSrIov } from "../scan/virtual";

const SUBTRACTIVE_BRIDGE: u32 = 0x060401;

/** Addresses that a function answers to: one of its BARs, or one of its windows. */
class Claim {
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
  const kind = bar.isIo
    ? WindowKind.Io
    : bar.prefetchable || bar === func.rom
      ? WindowKind.Prefetchable
      : WindowKind.Memory;
  return new Claim(func, bar, kind, bar.address, bar.last);
}

function reportUnassigned(func: PciFunction, bar: Bar): void {
  // In a dump without sizes, the place of a virtual function's share is unknown, not missing.
  if (func.physical !== null && bar.size === 0) return;
  const message = `${bar.name} has no address, so a driver cannot reach what lies behind it`;
  report(Severity.Warning, "bar-unassigned", func.address, message);
}

function addClaims(func: PciFunction, claims: Claim[]): void {
  for (let i = 0; i < func.bars.length; i++) {
    if (func.bars[i].address !== 0) claims.push(barClaim(func, func.bars[i]));
    else reportUnassigned(func, func.bars[i]);
  }
  const rom = func.rom;
  if (rom !== null && rom.enabled && rom.address !== 0) claims.push(barClaim(func, rom));
  const bridge = func.bridge;
  if (bridge === null) return;
  for (let i = 0; i < bridge.windows.length; i++) {
    const range = bridge.windows[i].range;
    // A window that a bridge lacks, or that was never set up, reads as one that starts at 0.
    if (!range.isEmpty && range.first !== 0)
      claims.push(new Claim(func, null, bridge.windows[i].kind, range.first, range.last));
  }
}

/** Reading ahead has side effects on memory that is not prefetchable, so it must not lie in that window. */
function mayHold(window: Window, claim: Claim): bool {
  const suits = window.kind === claim.kind || (window.kind === WindowKind.Memory && !claim.isIo);
  return suits && window.range.contains(claim.first, claim.last);
}

function checkWindow(claim: Claim): void {
  const parent = claim.func.parent;
  if (parent === null || parent.classCode === SUBTRACTIVE_BRIDGE) return;
  const windows = parent.bridge!.windows;
  for (let i = 0; i < windows.length; i++) if (mayHold(windows[i], claim)) return;
  const above = addressText(parent.address);
  let severity = claim.isDecoded ? Severity.Error : Severity.Warning;
  let fault = `lies outside the windows of bridge ${above}, so accesses to it do not arrive`;
  for (let i = 0; i < windows.length; i++) {
    if (
      claim.isIo ||
      windows[i].kind !== WindowKind.Prefetchable ||
      !windows[i].range.contains(claim.first, claim.last)
    )
      continue;
    severity = Severity.Warning;
    fault = `is not prefetchable but lies in the prefetchable window of ${above}, so reads may have side effects`;
  }
  report(severity, "bar-outside-window", claim.func.address, `${claim.describe()} ${fault}`);
}

/** A window is meant to cover what lies below its bridge. */
function covers(window: Claim, claim: Claim): bool {
  return window.bar === null && isBelow(claim.func, window.func);
}

/** A BAR in a sibling's window is only a warning: OVMF does that with I/O BARs, and such machines work. */
function reportOverlap(claim: Claim, other: Claim): void {
  const bar = other.bar;
  const alike = (claim.bar === null) === (bar === null);
  const live = claim.isDecoded && other.isDecoded;
  const rival = `${bar !== null ? bar.name : `the ${windowName(other.kind)} window`} of ${addressText(other.func.address)}`;
  let effect = alike ? "both answer the same accesses" : "the bridge may take accesses that are meant for the BAR";
  if (!live) effect = "they will collide once both decode";
  const message = `${claim.describe()} overlaps ${rival}, so ${effect}`;
  report(live && alike ? Severity.Error : Severity.Warning, "bar-overlap", claim.func.address, message);
}

function comesFirst(a: Claim, b: Claim): i32 {
  if (a.space !== b.space) return a.space < b.space ? -1 : 1;
  if (a.first !== b.first) return a.first < b.first ? -1 : 1;
  return i32(a.last < b.last) - i32(a.last > b.last);
}

/** Sweeps upwards through the addresses, keeping the claims that are still open, and blames each claim once. */
function checkOverlaps(claims: Claim[]): void {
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
    if (rival !== null) reportOverlap(claim, rival);
    // A pile of claims on one address keeps only those that reach further, which bounds the list.
    if (rival === null || claim.last > rival.last || (rival.bar === null && claim.bar !== null)) open.push(claim);
  }
}

export function checkAddresses(machine: Machine): void {
  const claims: Claim[] = [];
  for (let i = 0; i < machine.functions.length; i++) addClaims(machine.functions[i], claims);
  for (let i = 0; i < claims.length; i++) checkWindow(claims[i]);
  checkOverlaps(claims);
}
