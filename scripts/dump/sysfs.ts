// Reads config space as Linux's sysfs holds it: a `config` file of raw bytes, or folders of those.

import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { badInput } from "../host/failure.ts";
import { readInput } from "../host/input.ts";
import { addressInPath, addressText } from "./address.ts";
import { CONFIG_SIZE, HEADER_SIZE, looksLikeHeader, USUAL_SIZES } from "./header.ts";
import { type DumpedFunction, loneFunction, type SizeNote } from "./model.ts";
import { resourceNote } from "./remarks.ts";

const RESOURCE = /^0x([\da-f]{1,16}) 0x([\da-f]{1,16}) 0x([\da-f]{1,16})$/i;
/** Six BARs and the ROM. The lines after those are a bridge's windows, or all virtual functions' BARs together. */
const OWN_RESOURCES = 7;
/** See Linux's include/linux/ioport.h. An enhanced region is in a capability, not in a BAR. */
const [IS_IO, IS_MEMORY, IS_ENHANCED] = [0x100n, 0x200n, 0x20n];
const FIRST_BAR = 0x10;
/** The folders on the way from a copy of /sys to the functions. Others are links that lead in circles. */
const ON_THE_WAY =
  /^(?:sys|bus|pci|devices|pci[\da-f]{4,8}.[\da-f]{2}|[\da-f]{4,8}.[\da-f]{2}.[\da-f]{2}\.[0-7]|[\da-f]{2}.[\da-f]{2}\.[0-7])$/i;

/** Text has no four bytes of all zeros or all ones in a row, in UTF-16 either, and no header is without. */
export function isRawConfig(bytes: Buffer): boolean {
  const header = bytes.subarray(0, HEADER_SIZE);
  const isBinary = [0, 0xff].some((byte) => header.includes(Buffer.alloc(4, byte)));
  return isBinary && (USUAL_SIZES.includes(bytes.length) || (bytes.length <= CONFIG_SIZE && looksLikeHeader(bytes)));
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}

async function notesIn(path: string, config: Buffer): Promise<SizeNote[] | undefined> {
  if (!isFile(path)) return undefined;
  const lines = (await readInput(path)).toString("latin1", 0, CONFIG_SIZE).trim().split(/\s*\n/, OWN_RESOURCES);
  return lines.flatMap((line, index) => {
    const [start, end, flags] =
      RESOURCE.exec(line)
        ?.slice(1)
        .map((digits) => BigInt(`0x${digits}`)) ?? [];
    if (line !== "" && flags === undefined) {
      throw badInput(`${path}, line ${index + 1}: expected a region's start, end and flags, each in hex after 0x`);
    }
    if (line === "" || (flags & (IS_IO | IS_MEMORY)) === 0n || (flags & IS_ENHANCED) !== 0n || end <= start) return [];
    const note = resourceNote(index, (flags & IS_IO) !== 0n, start, end);
    const register = config.subarray(FIRST_BAR + 4 * index, FIRST_BAR + 4 * index + 4);
    return { ...note, virtual: note.kind !== "rom" && start !== 0n && register.every((byte) => byte === 0) };
  });
}

export function rawFunction(bytes: Buffer, address: number | undefined): DumpedFunction {
  // A copy, since a replay writes to it.
  return loneFunction(Buffer.from(bytes.subarray(0, bytes.length & ~15)), address);
}

/** The path gives the address, and a `resource` file beside a `config` file the sizes. */
export async function configFile(bytes: Buffer, path: string): Promise<DumpedFunction> {
  const notes = basename(path) === "config" ? await notesIn(join(dirname(path), "resource"), bytes) : undefined;
  return { ...rawFunction(bytes, addressInPath(path)), notes };
}

/** The paths of the `config` files. */
function findConfigs(root: string): string[] {
  const seen = new Set<string>();
  const folders = [root];
  const configs: string[] = [];
  for (const folder of folders) {
    const stats = statSync(folder, { throwIfNoEntry: false });
    if (!stats) throw badInput(`${folder} is a link to nowhere; copy the files behind the links, not the links`);
    if (!stats.isDirectory() || seen.has(realpathSync(folder))) continue;
    seen.add(realpathSync(folder));
    const config = join(folder, "config");
    if (isFile(config)) configs.push(config);
    else if (folder !== root && addressInPath(basename(folder)) !== undefined) throw badInput(`${config} is missing`);
    for (const name of readdirSync(folder).sort()) if (ON_THE_WAY.test(name)) folders.push(join(folder, name));
  }
  return configs;
}

/** A copy of /sys/bus/pci/devices, of the tree in /sys/devices, or of one function's folder. In order of address. */
export async function readSysfs(root: string): Promise<DumpedFunction[]> {
  const functions = new Map<number, DumpedFunction>();
  for (const path of findConfigs(root)) {
    const bytes = await readInput(path);
    if (bytes.length < 16 || bytes.length > CONFIG_SIZE) {
      throw badInput(`${path} has ${bytes.length} bytes, and config space has 64, 256 or 4096`);
    }
    const func = await configFile(bytes, path);
    const earlier = functions.get(func.address);
    if (earlier && Buffer.compare(earlier.bytes, func.bytes) !== 0) {
      throw badInput(`${root} holds ${addressText(func.address)} twice, with other bytes; one is ${path}`);
    }
    functions.set(func.address, func);
  }
  if (functions.size === 0) {
    throw badInput(`${root} is a folder, but no copy of /sys/bus/pci/devices: it has no ADDRESS/config files`);
  }
  return [...functions.values()].sort((a, b) => a.address - b.address);
}
