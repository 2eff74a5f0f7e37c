// The tables that the namespace is made of. Methods run in place, so each table is kept as long as the namespace.

import { hasSignature, littleEndian } from "../../util/bytes";
import { TABLE_HEADER_SIZE } from "../acpi";
import { failType } from "./conversions";
import { fail, failed, heapBytes, steps } from "./evaluation";
import { Frame } from "./frame";
import { host } from "./host";
import { Region } from "./regions";
import { Node } from "./tree";
import { bytesFrom, newBytes, Type, Value } from "./values";

const LENGTH_OFFSET: i32 = 4;
const OEM_OFFSET: i32 = 10;
const OEM_TABLE_OFFSET: i32 = 16;
const LOOKUP_BYTES: u64 = 1024;

export const loadedTables: Uint8Array[] = [];

export function isWhole(table: Uint8Array): bool {
  const claimed = littleEndian(table, LENGTH_OFFSET, 4);
  return claimed >= u64(TABLE_HEADER_SIZE) && claimed <= u64(table.length);
}

/** A frame for as much of the table's code as there is. */
export function openTable(table: Uint8Array, scope: Node): Frame {
  loadedTables.push(table);
  const end = table.dataStart + usize(min(littleEndian(table, LENGTH_OFFSET, 4), u64(table.length)));
  return new Frame(scope, min(table.dataStart + TABLE_HEADER_SIZE, end), end);
}

/** For Load: a copy of the table in a buffer, which firmware may use again; null on failure. */
export function tableInBuffer(source: Value): Uint8Array | null {
  if (source.type !== Type.Buffer) failType(source, "a table");
  const bytes = source.bytes;
  if (!isWhole(bytes) || (!hasSignature(bytes, 0, "SSDT") && !hasSignature(bytes, 0, "OEM")))
    fail("gives Load no table");
  const copy = bytesFrom(Type.Buffer, failed() ? 0 : bytes.length, bytes.dataStart, bytes.length);
  return failed() ? null : copy.bytes;
}

/** As many bytes as the header at the region's start claims. */
export function readTableBytes(region: Region): Value {
  const buffer = newBytes(Type.Buffer, region.access(LENGTH_OFFSET, 4, false, 0));
  const bytes = buffer.bytes;
  for (let i = 0; i < bytes.length && steps.spend(1); i++) bytes[i] = u8(region.access(i, 1, false, 0));
  return buffer;
}

function textOf(value: Value): string {
  return String.UTF8.decodeUnsafe(value.bytes.dataStart, min(value.bytes.length, 8));
}

/** For LoadTable. An empty ID matches any. */
export function findListedTable(signature: Value, oem: Value, oemTable: Value): Uint8Array | null {
  if (!heapBytes.spend(LOOKUP_BYTES) || signature.bytes.length !== 4) return null;
  const tables = host().findTables(textOf(signature));
  const maker = textOf(oem);
  const name = textOf(oemTable);
  for (let i = 0; i < tables.length && steps.spend(1); i++) {
    if (hasSignature(tables[i], OEM_OFFSET, maker) && hasSignature(tables[i], OEM_TABLE_OFFSET, name)) return tables[i];
  }
  return null;
}
