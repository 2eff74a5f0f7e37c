// Reads a dump or a snapshot in any of the forms that docs/formats.md lists.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { chunksOf, isUtf16, nameOf, reading, toUtf8, unpack } from "../host/input.ts";
import { addressInPath } from "./address.ts";
import { CONFIG_SIZE } from "./header.ts";
import { LineCutter } from "./lines.ts";
import { parseJson } from "./log.ts";
import type { Dump } from "./model.ts";
import { configFile, isRawConfig, rawFunction, readSysfs } from "./sysfs.ts";

function isJson(text: Buffer): boolean {
  return /^\s*[{[]\s*(["{}\]]|$)/.test(text.toString("utf8", 0, 4096));
}

/** `ownAddress` is for a lone function whose listing has none. */
export function parseDump(input: Buffer, name: string, ownAddress?: number): Dump {
  if (isRawConfig(input)) return { name, functions: [rawFunction(input, ownAddress)] };
  const text = toUtf8(input);
  if (isJson(text)) return { name, functions: [], json: parseJson(text.toString(), name) };
  return new LineCutter(name, text).finish(ownAddress);
}

async function readFile(path: string): Promise<Dump> {
  const name = nameOf(path);
  const ownAddress = path === "-" ? undefined : addressInPath(resolve(path));
  // Chunks are held until they show themselves to be plain text, which is then read as it comes.
  const held: Buffer[] = [];
  let heldBytes = 0;
  let text: LineCutter | undefined;
  for await (const chunk of chunksOf(path)) {
    if (text) {
      text.push(chunk);
      continue;
    }
    held.push(Buffer.from(chunk));
    const completesHead = heldBytes <= CONFIG_SIZE && heldBytes + chunk.length > CONFIG_SIZE;
    heldBytes += chunk.length;
    const head = completesHead && Buffer.concat(held);
    if (head && !isUtf16(head) && !isJson(toUtf8(head))) text = new LineCutter(name, toUtf8(head));
  }
  if (text) return text.finish(ownAddress);
  const bytes = Buffer.concat(held);
  if (path !== "-" && isRawConfig(bytes)) return { name, functions: [await configFile(bytes, resolve(path))] };
  return parseDump(bytes, name, ownAddress);
}

/** A string is the path of a file or a folder, or `-` for standard input. */
export async function readDump(source: string | Uint8Array): Promise<Dump> {
  if (typeof source !== "string") {
    const name = "the input";
    return parseDump(await unpack(Buffer.from(source.buffer, source.byteOffset, source.length), name), name);
  }
  return reading(source, async () => {
    const isFolder = source !== "-" && statSync(source).isDirectory();
    return isFolder ? { name: source, functions: await readSysfs(resolve(source)) } : readFile(source);
  });
}
