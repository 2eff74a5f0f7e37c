// Turns the `[size=…]` notes of `lspci -v` into what the registers would read after all ones are written.

import type { DumpedFunction, SizeNote } from "../dump/model.ts";

const FIRST_BAR = 0x10;
/** By header type. */
const BAR_COUNTS = [6, 2, 1];
const ROM_OFFSETS = [0x30, 0x38];
/** For the boot display, Linux reports the copy of its ROM in RAM, whose size says nothing about the register. */
const SHADOW_ROM = 0xc0000n;

interface Slot {
  kind: SizeNote["kind"];
  index?: number;
  offset: number;
  wide: boolean;
  flags: number;
  address: bigint;
}

function slotsOf(bytes: Uint8Array): Slot[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const type = bytes[0x0e] & 0x7f;
  const slots: Slot[] = [];
  for (let index = 0; index < (BAR_COUNTS[type] ?? 0); index++) {
    const offset = FIRST_BAR + 4 * index;
    const io = (bytes[offset] & 1) === 1;
    const flags = bytes[offset] & (io ? 0x3 : 0xf);
    const wide = (flags & 7) === 4 && index + 1 < BAR_COUNTS[type];
    const value = wide ? view.getBigUint64(offset, true) : BigInt(view.getUint32(offset, true));
    slots.push({ kind: io ? "io" : "memory", index, offset, wide, flags, address: value - BigInt(flags) });
    if (wide) index++;
  }
  const rom = ROM_OFFSETS[type];
  if (rom)
    slots.push({
      kind: "rom",
      offset: rom,
      wide: false,
      flags: 1,
      address: BigInt(view.getUint32(rom, true)) & ~0x7ffn,
    });
  return slots;
}

/** An unnumbered note is found by its address, or by its position where the host translates addresses. */
function findSlot(note: SizeNote, notes: SizeNote[], slots: Slot[]): Slot | undefined {
  const alike = slots.filter((slot) => slot.kind === note.kind);
  if (note.kind === "rom") return note.address === SHADOW_ROM || note.virtual ? undefined : alike[0];
  if (note.index !== undefined) return alike.find((slot) => slot.index === note.index);
  const isUsed = (slot: Slot) => slot.address !== 0n || slot.flags !== 0;
  const used = alike.filter(isUsed);
  const peers = notes.filter((other) => other.kind === note.kind);
  const matching = used.filter((slot) => slot.address === note.address);
  if (matching.length === 1 && peers.filter((other) => other.address === note.address).length === 1) return matching[0];
  // A BAR at bus address 0 may look unused.
  const withGaps = alike.slice(0, alike.findLastIndex(isUsed) + 1);
  const inOrder = [used, withGaps].find((candidates) => candidates.length === peers.length);
  if (inOrder) return inOrder[peers.indexOf(note)];
  const real = peers.filter((other) => !other.virtual);
  return real.length === used.length ? used[real.indexOf(note)] : undefined;
}

function isSizeOf(slot: Slot, size: bigint): boolean {
  const smallest = { io: 4n, memory: 16n, rom: 2048n }[slot.kind];
  return (size & (size - 1n)) === 0n && size >= smallest && size < 1n << (slot.wide ? 64n : 32n);
}

/**
 * Linux also has regions that no register stands for, such as those of Enhanced Allocation. `shifts` are what the host
 * adds to the addresses in this function's other BARs.
 */
function describes(note: SizeNote, slot: Slot, shifts: bigint[]): boolean {
  if (!isSizeOf(slot, note.size)) return false;
  if (slot.address === note.address) return true;
  if (slot.address !== 0n) return slot.address % note.size === 0n;
  return note.virtual === true || shifts.includes(note.address);
}

/** By offset. Probe lines come before notes, and a register that has neither is left out. */
export function probesOf({ bytes, probes, notes }: DumpedFunction): Map<number, number> | undefined {
  if ((!probes && !notes) || bytes.length < 0x40) return undefined;
  const known = new Map(probes);
  const slots = slotsOf(bytes);
  // A virtual function's regions are shares of its parent's BARs.
  const isVirtualFunction = bytes[0] === 0xff && bytes[1] === 0xff;
  const considered = notes?.filter((note) => !(isVirtualFunction && note.virtual)).slice(0, slots.length) ?? [];
  const pairs = considered.map((note) => ({ note, slot: findSlot(note, considered, slots) }));
  const shifts = pairs.flatMap(({ note, slot }) => (slot?.address ? [note.address - slot.address] : []));
  for (const { note, slot } of pairs) {
    if (!slot || known.has(slot.offset) || !describes(note, slot, shifts)) continue;
    const mask = BigInt.asUintN(64, -note.size) | BigInt(slot.flags);
    known.set(slot.offset, Number(mask & 0xffffffffn));
    if (slot.wide) known.set(slot.offset + 4, Number(mask >> 32n));
  }
  for (const { wide, offset } of slots) {
    const low = known.get(offset);
    if (!wide || low === undefined || known.has(offset + 4)) continue;
    // The lower half settles the size, unless it has no address bit.
    if (low >>> 4 !== 0) known.set(offset + 4, 0xffffffff);
    else known.delete(offset);
  }
  return known;
}
