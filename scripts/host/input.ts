// Reads users' files, in whatever encoding their shell or editor chose.

import { createReadStream, fstatSync, readFileSync, type Stats, statSync } from "node:fs";
import { badInput, reasonOf, TspciError } from "./failure.ts";

const MAX_INPUT = 256 * 2 ** 20;

export function checkSize(bytes: number, name: string): void {
  if (bytes > MAX_INPUT) throw badInput(`${name} is larger than 256 MiB, which is the limit`);
}

export function nameOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

async function readStream(stream: AsyncIterable<Buffer>, name: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    checkSize(length, name);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Takes off gzip's packing, where there is one. The limit holds for what comes out, too. */
export async function unpack(bytes: Buffer, name: string): Promise<Buffer> {
  checkSize(bytes.length, name);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const { createGunzip } = await import("node:zlib");
  try {
    return await readStream(createGunzip({ chunkSize: 2 ** 18 }).end(bytes), `${name}, unpacked,`);
  } catch (error) {
    throw error instanceof TspciError ? error : badInput(`${name} is a damaged gzip file: ${reasonOf(error)}`);
  }
}

/** `-` is standard input. A gzip file is unpacked. */
export async function readInput(path: string): Promise<Buffer> {
  const name = nameOf(path);
  try {
    const stats: Stats = path === "-" ? fstatSync(0) : statSync(path);
    if (stats.isDirectory()) throw badInput(`${name} is a folder, not a file`);
    checkSize(stats.size, name);
    if (stats.isFile()) return await unpack(readFileSync(path === "-" ? 0 : path), name);
    return await unpack(await readStream(path === "-" ? process.stdin : createReadStream(path), name), name);
  } catch (error) {
    throw error instanceof TspciError ? error : badInput(`cannot read ${name}: ${reasonOf(error)}`);
  }
}

/** Without a byte order mark, UTF-16 shows itself by the zero bytes of its ASCII characters. */
function byteOrderOf(bytes: Buffer): "little" | "big" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "little";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "big";
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "little" : "big";
}

/** UTF-8 without a byte order mark. */
export function toUtf8(input: Buffer): Buffer {
  let bytes = input;
  const order = byteOrderOf(bytes);
  if (order) {
    const units = bytes.subarray(0, bytes.length & ~1);
    bytes = Buffer.from((order === "big" ? Buffer.from(units).swap16() : units).toString("utf16le"));
  }
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}
