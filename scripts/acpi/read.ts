// Reads a machine's ACPI tables, in the forms that people have them in.

import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { badInput, reasonOf } from "../host/failure.ts";
import { checkSize, nameOf, readInput, toUtf8, unpack } from "../host/input.ts";
import { tablesInAcpidump } from "./acpidump.ts";
import { HEADER_BYTES, signatureOf, startsWithTable, usefulTable } from "./table.ts";

/** What the kernel copies of any machine's tables (kernel/firmware/acpi.ts), less room for their list. */
const MAX_TABLES = 1000;
const MAX_BYTES = 15 * 2 ** 20;

/** Where Linux puts the tables that were loaded on demand. acpidump prints them after the others. */
const DYNAMIC = "dynamic";

export interface Tables {
  dsdt: Buffer;
  /** In the order of their source. */
  others: Buffer[];
}

class Collection {
  private readonly name: string;
  private readonly tables: Buffer[] = [];
  private count: number = 0;
  private bytes: number = 0;

  constructor(name: string) {
    this.name = name;
  }

  add(found: Iterable<Buffer | undefined>): void {
    for (const table of found) {
      if (++this.count > MAX_TABLES)
        throw badInput(`${this.name} holds more than ${MAX_TABLES} tables, which is the limit`);
      // acpidump prints a table once for each list that has it.
      if (!table || this.tables.some((known) => known.equals(table))) continue;
      this.bytes += table.length;
      if (this.bytes > MAX_BYTES) throw badInput(`${this.name} holds more than 15 MiB of tables, which is the limit`);
      this.tables.push(table);
    }
  }

  result(): Tables {
    const [dsdt, second] = this.tables.filter((table) => signatureOf(table) === "DSDT");
    if (second) throw badInput(`${this.name} holds two different DSDTs, and a machine has one`);
    if (dsdt) return { dsdt, others: this.tables.filter((table) => table !== dsdt) };
    const lack = this.tables.length > 0 ? "no DSDT" : "no ACPI tables";
    throw badInput(`${this.name} holds ${lack}; give what \`sudo acpidump\` prints, or a folder of binary tables`);
  }
}

/** One table, or several that were joined with `cat`. */
function* binaryTables(bytes: Buffer, name: string): Generator<Buffer | undefined> {
  for (let rest = bytes; startsWithTable(rest); ) {
    yield usefulTable(rest, name);
    rest = rest.subarray(Math.max(rest.length >= 8 ? rest.readUInt32LE(4) : 0, HEADER_BYTES));
  }
}

function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? "folder" : stats.isFile() ? "file" : undefined;
  } catch {
    return undefined;
  }
}

/** SSDT2 comes before SSDT10, as it did in firmware's list. */
function filesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    return names.map((name) => join(folder, name)).filter((path) => kindOf(path) === "file");
  } catch (error) {
    throw badInput(`cannot read ${folder}: ${reasonOf(error)}`);
  }
}

/** Files that are no tables, such as their disassembly, are passed over. */
async function readFolder(folder: string): Promise<Tables> {
  const collection = new Collection(folder);
  const dynamic = join(folder, DYNAMIC);
  let total = 0;
  for (const path of [...filesIn(folder), ...(kindOf(dynamic) === "folder" ? filesIn(dynamic) : [])]) {
    const bytes = await readInput(path);
    total += bytes.length;
    checkSize(total, folder);
    collection.add(binaryTables(bytes, path));
  }
  return collection.result();
}

export function tablesIn(bytes: Buffer, name: string): Tables {
  const collection = new Collection(name);
  collection.add(startsWithTable(bytes) ? binaryTables(bytes, name) : tablesInAcpidump(toUtf8(bytes), name));
  return collection.result();
}

/** A string is the path of a file or folder, or `-` for standard input. */
export async function readTables(source: string | Uint8Array): Promise<Tables> {
  if (typeof source !== "string")
    return tablesIn(await unpack(Buffer.from(source), "the ACPI input"), "the ACPI input");
  return source !== "-" && kindOf(source) === "folder"
    ? readFolder(source)
    : tablesIn(await readInput(source), nameOf(source));
}
