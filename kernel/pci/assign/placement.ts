// Chooses the ranges for each plan, and names the functions that are left out.

import { sizeText } from "../../util/size";
import { addressText } from "../config/address";
import { Severity } from "../model/findings";
import { Machine, RootBus } from "../model/machine";
import { Priority } from "./plan";
import { plan } from "./planner";
import { AddressRanges, Reach, Space } from "./ranges";
import { Demand, Demands } from "./requests";

/** The demands, other than for spare room, that larger ranges might have met. */
function planWithin(demands: Demands, ranges: AddressRanges, reach: Reach): i32 {
  const low = ranges.usable(demands.isIo ? Space.Io : Space.Low, demands.roots, reach);
  plan(demands.top, demands.claims, low, demands.isIo ? [] : ranges.usable(Space.High, demands.roots, reach));
  let losers = 0;
  for (let i = 0; i < demands.bars.length; i++) {
    const demand = demands.bars[i];
    if (!demand.isMet && demand.obstacle === null && demand.claim.priority !== Priority.Reserve) losers++;
  }
  return losers;
}

/** False if the windows, or the given range, leave anything out. */
function planInWindows(demands: Demands, ranges: AddressRanges): bool {
  if (planWithin(demands, ranges, Reach.Unlisted) === 0) return true;
  return !demands.isIo && planWithin(demands, ranges, Reach.Reserved) === 0;
}

/** Each root within its own _CRS. Null if that leaves anything out. */
function planEachRoot(roots: RootBus[], ranges: AddressRanges, isIo: bool): Demands[] | null {
  const plans: Demands[] = [];
  for (let i = 0; i < roots.length; i++) {
    if (roots[i].firmware === null) return null;
    plans.push(new Demands([roots[i]], isIo, ranges.fixtures));
    if (!planInWindows(plans[i], ranges)) return null;
  }
  return plans;
}

/** Where the roots' own ranges are too small, they share them all, and then all that the memory map leaves free. */
export function planSpace(machine: Machine, ranges: AddressRanges, isIo: bool): Demands[] {
  const isGiven = isIo
    ? ranges.given(Space.Io) !== null
    : ranges.given(Space.Low) !== null || ranges.given(Space.High) !== null;
  const separate = !isGiven && machine.roots.length > 1 ? planEachRoot(machine.roots, ranges, isIo) : null;
  if (separate !== null) return separate;
  const shared = new Demands(machine.roots, isIo, ranges.fixtures);
  const hasWindows = machine.roots.some((root: RootBus): bool => root.firmware !== null);
  if (!(hasWindows || isGiven) || !planInWindows(shared, ranges)) planWithin(shared, ranges, Reach.PastRam);
  return [shared];
}

function reportLoser(machine: Machine, demand: Demand, isIo: bool): void {
  const priority = demand.claim.priority;
  const space = isIo ? "I/O" : "memory";
  const names: string[] = [];
  for (let i = 0; i < demand.bars.length; i++) names.push(demand.bars[i].name);
  const size = demand.claim.size;
  let message = `It lacks ${sizeText(size)}${size % 1024 === 0 ? "" : " bytes"} of ${space} space for `;
  message += `${priority === Priority.VirtualFunctions ? "its virtual functions' " : ""}${names.join(", ")}`;
  const needs = demand.claim.needs;
  if (demand.obstacle !== null) message += ` (bridge ${addressText(demand.obstacle!.address)} has no ${space} window)`;
  else if (needs !== null && !needs.isLive) message += " (BARs that it depends on are left out)";
  else if (demand.claim.cost > size) message += ` (${sizeText(demand.claim.cost)} with a bridge window)`;
  if (priority === Priority.Rom) message += ", so the ROM cannot be read";
  else message += priority === Priority.VirtualFunctions ? ", so they stay off" : `, so its ${space} decode stays off`;
  machine.report(
    priority === Priority.Rom ? Severity.Warning : Severity.Error,
    "no-space",
    demand.func.address,
    message,
  );
}

export function reportLosers(machine: Machine, demands: Demands): void {
  for (let i = 0; i < demands.bars.length; i++) {
    const demand = demands.bars[i];
    if (!demand.isMet && demand.claim.priority !== Priority.Reserve) reportLoser(machine, demand, demands.isIo);
  }
}
