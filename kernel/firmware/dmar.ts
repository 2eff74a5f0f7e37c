// ACPI's DMAR table: Intel's remapping units, the devices behind each, and the memory that firmware lets some use.

import { littleEndian } from "../util/bytes";
import { Range } from "../util/range";
import { findTable, TABLE_HEADER_SIZE } from "./acpi";

const FIRST_ENTRY: i32 = TABLE_HEADER_SIZE + 12;
const INCLUDES_ALL: u32 = 1;
const SCOPE_HEAD_SIZE: i32 = 6;

enum Entry {
  Unit = 0,
  ReservedMemory = 1,
}

enum ScopeType {
  Endpoint = 1,
  Bridge = 2,
}

/** Names a function by the way to it, since the numbers of the buses below `bus` may change. */
export class Scope {
  /** Device and function, packed as in a requester ID, of each bridge on the way and then of the function. */
  path: u32[] = [];

  constructor(
    public segment: u32,
    public bus: u32,
    /** It also stands for all that lies below the function. */
    public isBridge: bool,
  ) {}
}

export class DmarUnit {
  constructor(
    public base: u64,
    public segment: u32,
    /** It serves every function of its segment that no other unit names. */
    public includesAll: bool,
    public scopes: Scope[],
  ) {}
}

export class ReservedMemory {
  constructor(
    public range: Range,
    public scopes: Scope[],
  ) {}
}

export class Dmar {
  units: DmarUnit[] = [];
  reserved: ReservedMemory[] = [];
}

/** The others are I/O APICs, timers and ACPI devices. */
function readScopes(entry: Uint8Array, first: i32, segment: u32): Scope[] {
  const scopes: Scope[] = [];
  for (let at = first; at + 2 <= entry.length && i32(entry[at + 1]) >= SCOPE_HEAD_SIZE + 2; at += entry[at + 1]) {
    const end = at + i32(entry[at + 1]);
    if (end > entry.length || (entry[at] !== ScopeType.Endpoint && entry[at] !== ScopeType.Bridge)) continue;
    const scope = new Scope(segment, entry[at + 5], entry[at] === ScopeType.Bridge);
    for (let step = at + SCOPE_HEAD_SIZE; step + 2 <= end; step += 2) {
      scope.path.push((u32(entry[step]) << 3) | entry[step + 1]);
    }
    scopes.push(scope);
  }
  return scopes;
}

function addEntry(dmar: Dmar, entry: Uint8Array): void {
  const type = i32(littleEndian(entry, 0, 2));
  const segment = u32(littleEndian(entry, 6, 2));
  const base = littleEndian(entry, 8, 8);
  if (type === Entry.Unit && entry.length >= 16) {
    dmar.units.push(new DmarUnit(base, segment, (entry[4] & INCLUDES_ALL) !== 0, readScopes(entry, 16, segment)));
  } else if (type === Entry.ReservedMemory && entry.length >= 24) {
    dmar.reserved.push(new ReservedMemory(new Range(base, littleEndian(entry, 16, 8)), readScopes(entry, 24, segment)));
  }
}

/** Empty without the table. */
export function readDmar(): Dmar {
  const dmar = new Dmar();
  const table = findTable("DMAR");
  for (let at = FIRST_ENTRY; table !== null && at + 4 <= table.length; ) {
    const length = i32(littleEndian(table, at + 2, 2));
    if (length < 4) break;
    addEntry(dmar, table.subarray(at, at + length));
    at += length;
  }
  return dmar;
}
