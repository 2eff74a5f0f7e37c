// Puts together what the parts of a text say about each function.

import { badInput, type TspciError } from "../host/failure.ts";
import { addressText, type Place } from "./address.ts";
import type { Fault } from "./listing.ts";
import type { DumpedFunction, SizeNote } from "./model.ts";

/** One title's share. Its bytes may be empty. */
export interface Part extends DumpedFunction, Place {
  line: number;
}

/** More than 256 MiB can hold of the shortest dumps that lspci writes, and few enough for wasm's 4 GiB. */
const MAX_FUNCTIONS = 1_250_000;
/** A `*` stands for any number of rows, so a small file can describe a great many bytes. */
const MAX_BYTES = 256 * 2 ** 20;
const [HEADER_TYPE, SECONDARY_BUS] = [0x0e, 0x19];

export function refusal(name: string, { line, reason }: Fault): TspciError {
  return badInput(`${name}, line ${line}: ${reason}`);
}

export class Functions {
  private readonly parts = new Map<number, Part>();
  /** Those whose bus is known only from their bridges. */
  private readonly onPaths: Part[] = [];
  private readonly loggedNotes = new Map<number, Map<number | undefined, SizeNote>>();
  private byteCount = 0;
  private readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  get haveRows(): boolean {
    return this.byteCount > 0;
  }

  add(part: Part): void {
    this.byteCount += part.bytes.length;
    if (this.parts.size + this.onPaths.length >= MAX_FUNCTIONS || this.byteCount > MAX_BYTES) {
      throw this.fault(part, `more than ${MAX_FUNCTIONS} functions or 256 MiB of config space, which is the limit`);
    }
    if (part.steps.length > 0) this.onPaths.push(part);
    else this.merge(part);
  }

  addLoggedNote(address: number, note: SizeNote): void {
    this.loggedNotes.set(address, (this.loggedNotes.get(address) ?? new Map()).set(note.index, note));
  }

  /** In order of address. */
  list(): DumpedFunction[] {
    for (const part of this.onPaths.sort((a, b) => a.steps.length - b.steps.length)) {
      const address = part.steps.reduce((bridge, step) => this.busBelow(bridge) + step, part.address);
      if (!Number.isNaN(address)) this.merge({ ...part, address });
      else if (part.bytes.length > 0) {
        const advice = "dump the bridges too, or run lspci with -PP or without -P";
        throw this.fault(
          part,
          `the bus at the end of this path is unknown, as no rows give its bridge's numbers; ${advice}`,
        );
      }
    }
    for (const [address, notes] of this.loggedNotes) {
      const part = this.parts.get(address);
      if (part) part.notes ??= [...notes.values()];
    }
    return [...this.parts.values()].filter(({ bytes }) => bytes.length > 0).sort((a, b) => a.address - b.address);
  }

  /** The address of device 0 on a bridge's secondary bus, or NaN. */
  private busBelow(bridge: number): number {
    const bytes = this.parts.get(bridge)?.bytes ?? [];
    const secondary = [1, 2].includes(bytes[HEADER_TYPE] & 0x7f) && bytes[SECONDARY_BUS];
    return secondary ? bridge - (bridge % 0x10000) + (secondary << 8) : Number.NaN;
  }

  /** A mail may hold `lspci -v`, `lspci -x` and `sudo lspci -xxxx` in turn. Together they describe one function. */
  private merge(part: Part): void {
    const earlier = this.parts.get(part.address);
    if (!earlier) {
      this.parts.set(part.address, part);
      return;
    }
    // The usual case: a title's remarks follow its rows.
    if (part.bytes.length === 0) {
      earlier.probes ??= part.probes;
      earlier.notes ??= part.notes;
      return;
    }
    const [short, long] = earlier.bytes.length < part.bytes.length ? [earlier, part] : [part, earlier];
    // Status bits change between two runs of lspci, so where one dump adds to the other only the IDs must agree.
    const compared = short.bytes.length === long.bytes.length ? short.bytes : short.bytes.subarray(0, 4);
    if (compared.some((byte, offset) => byte !== long.bytes[offset])) {
      const where = `${addressText(part.address)} is also at line ${earlier.line}`;
      throw this.fault(part, `${where}, with other bytes; replay one dump at a time`);
    }
    this.parts.set(part.address, { ...long, probes: long.probes ?? short.probes, notes: long.notes ?? short.notes });
  }

  private fault({ line }: Part, reason: string): TspciError {
    return refusal(this.name, { line, reason });
  }
}
