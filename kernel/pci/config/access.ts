// Sends each config access through the mechanism that can carry it, and counts them.

import { EcamRegion } from "../../firmware/mcfg";
import { Address, busOf, deviceOf, segmentOf } from "./address";
import {
  hasMechanism1,
  hasMechanism2,
  MECHANISM_2_DEVICES,
  readEcam,
  readMechanism1,
  readMechanism2,
  writeEcam,
  writeMechanism1,
  writeMechanism2,
} from "./mechanisms";

export enum Access {
  Auto,
  Port,
  Ecam,
  Mechanism2,
}

export const STANDARD_SIZE: u32 = 0x100;
export const EXTENDED_SIZE: u32 = 0x1000;

export class AccessCounts {
  reads: u32 = 0;
  writes: u32 = 0;
}

export const accessCounts = new AccessCounts();

/** All that the machine has, whether or not `selectAccess` has chosen to use them. */
export const ecamRegions: EcamRegion[] = [];
const regionsBySegment = new Map<u32, EcamRegion[]>();

/** ACPI's segment numbers have 16 bits. As in Linux, those after them go to domains that lie in a device's BAR. */
export const FIRST_HOSTED_SEGMENT: u32 = 0x10000;
const hostedRegions = new Map<u32, EcamRegion>();

let useMechanism1: bool = false;
let useMechanism2: bool = false;
let useEcam = false;
let lastRegion: EcamRegion | null = null;

export function addEcamRegion(region: EcamRegion): void {
  // Config space may be opened more than once in a boot.
  for (let i = 0; i < ecamRegions.length; i++) {
    const known = ecamRegions[i];
    if (known.segment === region.segment && known.firstBus === region.firstBus && known.lastBus === region.lastBus)
      return;
  }
  ecamRegions.push(region);
  if (!regionsBySegment.has(region.segment)) regionsBySegment.set(region.segment, []);
  regionsBySegment.get(region.segment).push(region);
}

/** It takes the place of what an earlier scan found for its segment, and is used whatever `selectAccess` has chosen. */
export function setHostedRegion(region: EcamRegion): void {
  hostedRegions.set(region.segment, region);
}

function isHosted(segment: u32): bool {
  return segment >= FIRST_HOSTED_SEGMENT && hostedRegions.has(segment);
}

/** In ascending order, without the hosted ones. */
export function knownSegments(): u32[] {
  const segments = regionsBySegment.keys();
  if (!regionsBySegment.has(0)) segments.unshift(0);
  return segments.length > 1 ? segments.sort() : segments;
}

/** Returns why the choice cannot work on this machine, or null. */
export function selectAccess(access: Access): string | null {
  const mechanism1 = access !== Access.Ecam && hasMechanism1();
  const auto = access === Access.Auto;
  useMechanism1 = mechanism1 && (auto || access === Access.Port);
  useMechanism2 = !mechanism1 && (auto || access === Access.Mechanism2) && hasMechanism2();
  useEcam = ecamRegions.length > 0 && (auto || access === Access.Ecam);
  if (useMechanism1 || useMechanism2 || useEcam) return null;
  if (access === Access.Port) return "access=port: nothing answers at port 0xcf8; try access=auto";
  if (access === Access.Ecam) return "access=ecam: this machine has no ACPI MCFG table; try access=auto";
  if (access === Access.Mechanism2) return "access=mech2: this machine has no mechanism #2; try access=auto";
  return "this machine has no PCI bus: nothing answers at port 0xcf8, and there is no ACPI MCFG table";
}

function covers(region: EcamRegion, address: Address): bool {
  return region.segment === segmentOf(address) && region.firstBus <= busOf(address) && busOf(address) <= region.lastBus;
}

function findRegion(address: Address): EcamRegion | null {
  if (isHosted(segmentOf(address))) {
    const hosted = hostedRegions.get(segmentOf(address));
    return covers(hosted, address) ? hosted : null;
  }
  if (!useEcam) return null;
  const last = lastRegion;
  if (last !== null && covers(last, address)) return last;
  if (!regionsBySegment.has(segmentOf(address))) return null;
  const regions = regionsBySegment.get(segmentOf(address));
  for (let i = 0; i < regions.length; i++) {
    if (!covers(regions[i], address)) continue;
    lastRegion = regions[i];
    return lastRegion;
  }
  return null;
}

function portsReach(address: Address, offset: u32): bool {
  if (offset >= STANDARD_SIZE || segmentOf(address) !== 0) return false;
  return useMechanism1 || (useMechanism2 && deviceOf(address) < MECHANISM_2_DEVICES);
}

/** How many bytes of a function's config space can be reached: 0, 256 or 4096. */
export function reachOf(address: Address): u32 {
  if (findRegion(address) !== null) return EXTENDED_SIZE;
  return portsReach(address, 0) ? STANDARD_SIZE : 0;
}

/** Whether the function's header is reached through one of firmware's ECAM regions, which starts at `base`. */
export function reachesThrough(address: Address, base: u64): bool {
  if (portsReach(address, 0) || isHosted(segmentOf(address))) return false;
  const region = findRegion(address);
  return region !== null && region.base === base;
}

/** What cannot be reached reads as all ones, like an empty slot. */
export function readConfig(address: Address, offset: u32, bytes: u32): u32 {
  if (portsReach(address, offset)) {
    accessCounts.reads++;
    return useMechanism1 ? readMechanism1(address, offset, bytes) : readMechanism2(address, offset, bytes);
  }
  const region = findRegion(address);
  if (region === null || offset >= EXTENDED_SIZE) return u32.MAX_VALUE >> (32 - 8 * bytes);
  accessCounts.reads++;
  return readEcam(region, address, offset, bytes);
}

export function writeConfig(address: Address, offset: u32, bytes: u32, value: u32): void {
  if (portsReach(address, offset)) {
    accessCounts.writes++;
    if (useMechanism1) writeMechanism1(address, offset, bytes, value);
    else writeMechanism2(address, offset, bytes, value);
    return;
  }
  const region = findRegion(address);
  if (region === null || offset >= EXTENDED_SIZE) return;
  accessCounts.writes++;
  writeEcam(region, address, offset, bytes, value);
  // A write to a BAR is posted: it is sure to have arrived only once a read has come back.
  if (isHosted(region.segment)) readConfig(address, offset, bytes);
}
