// Writes that do not reach the machine: those that a plain scan withholds, and all of a replay's.

import { Basis, Doubt, doubtAbout, inherit, statementDoubt, stronger } from "./doubts";
import { evaluation, heapBytes } from "./evaluation";
import { host, Space } from "./host";
import { Subject } from "./subject";

const KEPT_BYTE_BYTES: u64 = 192;
const DOUBT_BYTES: u64 = 96;
/** Progress codes go to the four ports from here on, and change nothing but a display. */
const POST_PORT: u64 = 0x80;
/** Where PC chipsets have their SMI command port, whatever the FADT says. */
const USUAL_SMI_PORT: u64 = 0xb2;
/** How far from its index or command register a data register may lie. */
const REGISTER_DISTANCE: u64 = 8;

class KeptByte {
  value: u8 = 0;
  doubt: Doubt | null = null;
  /** The evaluation in which it was withheld, or 0. */
  withheldIn: u32 = 0;
}

let kept: Map<u64, KeptByte> | null = null;
export let writesAllowed: bool = false;
export let hasWithheld: bool = false;
/** The last evaluations that had a write withheld, and an SMI; or 0. Progress codes do not count. */
let lastWithheld: u32 = 0;
let lastSmi: u32 = 0;

export function resetShadow(): void {
  kept = null;
  hasWithheld = false;
  lastWithheld = 0;
  lastSmi = 0;
}

export function setWritesAllowed(allowed: bool): void {
  writesAllowed = allowed;
}

export function hasAskedForSmi(): bool {
  return lastSmi === evaluation;
}

/** Nothing was started that firmware could be waiting for. */
export function isWaitingInVain(): bool {
  return host().isReplay || lastWithheld === evaluation;
}

function keyOf(space: Space, address: u64): u64 {
  return address ^ (u64(space) << 56);
}

function keptAt(space: Space, address: u64): KeptByte | null {
  const map = kept;
  return map !== null && map.has(keyOf(space, address)) ? map.get(keyOf(space, address)) : null;
}

export function keep(region: Subject, space: Space, address: u64, bytes: u32, value: u32): void {
  const isProgressCode = space === Space.Io && address - POST_PORT < 4;
  const isWithheld = !writesAllowed && !isProgressCode;
  if (!writesAllowed) hasWithheld = true;
  if (isWithheld) {
    lastWithheld = evaluation;
    const raisesSmi = USUAL_SMI_PORT - address < bytes || (host().smiPort !== 0 && host().smiPort - address < bytes);
    if (space === Space.Io && raisesSmi) lastSmi = evaluation;
  }
  const doubt = writesAllowed ? statementDoubt : stronger(statementDoubt, new Doubt(Basis.Assumption, region));
  if (kept === null) kept = new Map();
  for (let i: u32 = 0; i < bytes; i++) {
    let byte = keptAt(space, address + i);
    if (!heapBytes.spend(byte === null ? KEPT_BYTE_BYTES : DOUBT_BYTES / bytes)) return;
    if (byte === null) byte = new KeptByte();
    byte.value = u8(value >> (8 * i));
    byte.doubt = doubt;
    byte.withheldIn = isWithheld ? evaluation : 0;
    kept!.set(keyOf(space, address + i), byte);
  }
}

/**
 * Whether a withheld write may have been the index or command for this read. Memory is mostly firmware's variables:
 * there, and in config space, a value is taken to stay as written, and to matter to its neighbours only at once.
 */
function isUnselected(space: Space, address: u64, bytes: u32): bool {
  if (space !== Space.Io && (lastWithheld !== evaluation || keptAt(space, address) !== null)) return false;
  for (let i: u64 = 0; i < 2 * REGISTER_DISTANCE + bytes; i++) {
    const near = keptAt(space, address - REGISTER_DISTANCE + i);
    if (near !== null && (space === Space.Io ? near.withheldIn !== 0 : near.withheldIn === evaluation)) return true;
  }
  return false;
}

/** Raises the doubts that withheld writes cast on a read. False for a port that is better left unread. */
export function weighRead(region: Subject, space: Space, address: u64, bytes: u32): bool {
  if (!hasWithheld) return true;
  const isDataRegister = isUnselected(space, address, bytes);
  // An SMI's handler answers in memory or at a port.
  if (hasAskedForSmi() && space !== Space.Config) doubtAbout(region, Basis.Smi);
  else if (isDataRegister) doubtAbout(region, Basis.Unselected);
  else if (lastWithheld === evaluation || (lastSmi !== 0 && space !== Space.Config))
    doubtAbout(region, Basis.Assumption);
  return space !== Space.Io || !isDataRegister;
}

/** What was written to a byte, or -1. */
export function keptByte(space: Space, address: u64): i32 {
  const byte = keptAt(space, address);
  if (byte === null) return -1;
  inherit(byte.doubt);
  return byte.value;
}
