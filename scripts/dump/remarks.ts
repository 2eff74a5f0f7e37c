// What the text around the rows says about the sizes of regions.

import { addressesIn } from "./address.ts";
import type { DumpedFunction, SizeNote } from "./model.ts";

export interface Remarks extends Pick<DumpedFunction, "probes" | "notes"> {
  /** The regions that lspci lists inside a capability are not the header's. */
  inCapabilities?: boolean;
}

const PROBE = /^probe ([\da-f]{2,3}): ([\da-f]{8})$/;
const LIKE_A_PROBE = /^probe [\da-f]{2,3}:/;
const REGION = /^(?:(?:region |bar)([0-5]): )?(memory|i\/o ports|expansion rom) at (\S+).*\[size=(\d+)([kmgtpe]?)\]/;
const KINDS: Record<string, SizeNote["kind"]> = { memory: "memory", "i/o ports": "io", "expansion rom": "rom" };
/** As Linux logs a BAR when it has sized it. Older versions name the register, and newer ones the BAR. */
const LOGGED_REGION =
  /^pci (\S+): (?:reg (?:0x)?([123][\da-f]):|bar ([0-5])|rom) \[(io|mem) 0x([\da-f]+)-0x([\da-f]+)[^\]]*\]$/;
const FIRST_BAR = 0x10;
const BAR_COUNT = 6;

function parseNote(text: string): SizeNote | undefined {
  const match = REGION.exec(text);
  // An enhanced region is in a capability, not in a BAR.
  if (!match || text.includes("[enhanced]")) return undefined;
  const [, index, kind, address, size, unit] = match;
  return {
    kind: KINDS[kind],
    index: index === undefined ? undefined : Number(index),
    address: /^[\da-f]+$/.test(address) ? BigInt(`0x${address}`) : 0n,
    size: BigInt(size) << BigInt(unit ? 10 * ("kmgtpe".indexOf(unit) + 1) : 0),
    virtual: text.includes("[virtual]"),
  };
}

/** Returns whether the line is one that lspci or tspci writes below a headline, or else what is wrong with it. */
export function takeRemark(remarks: Remarks, text: string): boolean | string {
  if (LIKE_A_PROBE.test(text)) {
    const match = PROBE.exec(text);
    const offset = Number(`0x${match?.[1]}`);
    if (offset % 4 !== 0) return "this Probe line is damaged; it takes a register's offset and 8 hex digits";
    remarks.probes ??= new Map();
    remarks.probes.set(offset, Number(`0x${match?.[2]}`));
    return true;
  }
  if (text.startsWith("capabilities:")) {
    remarks.inCapabilities = true;
    return true;
  }
  const note = remarks.inCapabilities ? undefined : parseNote(text);
  if (!note) return false;
  remarks.notes ??= [];
  remarks.notes.push(note);
  return true;
}

/** Linux numbers a function's resources: first the BARs, then the ROM. */
export function resourceNote(index: number, isIo: boolean, start: bigint, end: bigint): SizeNote {
  const region = { address: start, size: end - start + 1n };
  return index < BAR_COUNT ? { kind: isIo ? "io" : "memory", index, ...region } : { kind: "rom", ...region };
}

/** A line of the kernel's log that gives a size, with the function's address. */
export function loggedNote(text: string): [number, SizeNote] | undefined {
  const match = LOGGED_REGION.exec(text);
  if (!match) return undefined;
  const [, place, register, bar, space, start, end] = match;
  const index = register ? (Number.parseInt(register, 16) - FIRST_BAR) >> 2 : Number(bar ?? BAR_COUNT);
  const note = resourceNote(index, space === "io", BigInt(`0x${start}`), BigInt(`0x${end}`));
  return addressesIn(place).map((address): [number, SizeNote] => [address, note])[0];
}
