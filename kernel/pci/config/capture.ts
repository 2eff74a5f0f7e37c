// What a dump does and does not hold. A replay declares it before main runs; on real hardware nothing is declared.

import { EcamRegion } from "../../firmware/mcfg";
import { read32 } from "../../hw/physical";
import { sendWithoutPauses } from "../../hw/uart";
import { addEcamRegion } from "./access";
import { Address, segmentOf } from "./address";

/** The functions in the dump, in order of address. */
export const capturedFunctions: Address[] = [];

/**
 * Notes on each function lie in a second window that is laid out like ECAM, so they follow a function when its bus
 * is renumbered. Dword 0 holds the number of captured bytes, and the next one is 1 if the dump gives no address.
 * A BAR's dword is 1 if the dump gives its size.
 */
const notesBySegment = new Map<u32, u64>();

/** Stands in for an MCFG entry, whose 16 bits are too few for the domains that Linux makes up. */
export function declareSegment(segment: u32, ecamBase: u64, notesBase: u64): void {
  addEcamRegion(new EcamRegion(ecamBase, segment, 0, 0xff));
  notesBySegment.set(segment, notesBase);
  sendWithoutPauses();
}

/** To be called in order of address. */
export function declareFunction(address: Address): void {
  capturedFunctions.push(address);
}

export function isReplay(): bool {
  return notesBySegment.size > 0;
}

function readNote(address: Address, offset: u32): u32 {
  const segment = segmentOf(address);
  return notesBySegment.has(segment) ? read32(notesBySegment.get(segment) + ((address & 0xffff) << 12) + offset) : 0;
}

export function capturedLength(address: Address): u32 {
  return isReplay() ? readNote(address, 0) : u32.MAX_VALUE;
}

export function isAddressAssumed(address: Address): bool {
  return isReplay() && readNote(address, 4) === 1;
}

export function canProbe(address: Address, offset: u32): bool {
  return !isReplay() || readNote(address, offset) === 1;
}
