// Reads users' files, in whatever encoding their shell or editor chose.

import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import { badInput, reasonOf, TspciError } from "./failure.ts";

const MAX_INPUT = 256 * 2 ** 20;
const CHUNK_BYTES = 2 ** 18;
/** With the method, deflate. */
const GZIP_SIGNATURE = Buffer.from([0x1f, 0x8b, 0x08]);

export function checkSize(bytes: number, name: string): void {
  if (bytes > MAX_INPUT) throw badInput(`${name} is larger than 256 MiB, which is the limit`);
}

export function nameOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Gives a system's errors the file's name, and status 2. */
export async function reading<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isSystems = error instanceof Error && "syscall" in error;
    throw isSystems ? badInput(`cannot read ${nameOf(path)}: ${reasonOf(error)}`) : error;
  }
}

function* fileChunks(path: string): Generator<Buffer> {
  const file = path === "-" ? 0 : openSync(path, "r");
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk))
      yield chunk.subarray(0, length);
  } finally {
    if (path !== "-") closeSync(file);
  }
}

async function* limited(chunks: Chunks, name: string): AsyncGenerator<Buffer> {
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    checkSize(length, name);
    yield chunk;
  }
}

async function joined(chunks: Chunks): Promise<Buffer> {
  const copies: Buffer[] = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

/** Takes off gzip's packing, where there is one. The limit holds for what comes out, too. */
async function* unpacked(chunks: Chunks, name: string): AsyncGenerator<Buffer> {
  const source = limited(chunks, name);
  for await (const chunk of source) {
    if (chunk.length === 0 || !GZIP_SIGNATURE.subarray(0, chunk.length).equals(chunk.subarray(0, 3))) {
      yield chunk;
      yield* source;
      return;
    }
    const packed = Buffer.concat([Buffer.from(chunk), await joined(source)]);
    const { createGunzip } = await import("node:zlib");
    try {
      yield* limited(createGunzip({ chunkSize: CHUNK_BYTES }).end(packed), `${name}, unpacked,`);
    } catch (error) {
      throw error instanceof TspciError ? error : badInput(`${name} is a damaged gzip file: ${reasonOf(error)}`);
    }
  }
}

export function unpack(bytes: Buffer, name: string): Promise<Buffer> {
  return joined(unpacked([bytes], name));
}

/** `-` is standard input. A gzip file is unpacked. Each chunk lasts until the next one is asked for. */
export function chunksOf(path: string): AsyncIterable<Buffer> {
  const name = nameOf(path);
  const stats = path === "-" ? fstatSync(0) : statSync(path);
  if (stats.isDirectory()) throw badInput(`${name} is a folder, not a file`);
  checkSize(stats.size, name);
  if (stats.isFile()) return unpacked(fileChunks(path), name);
  return unpacked(path === "-" ? process.stdin : createReadStream(path), name);
}

export function readInput(path: string): Promise<Buffer> {
  return reading(path, () => joined(chunksOf(path)));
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

export function isUtf16(bytes: Buffer): boolean {
  return byteOrderOf(bytes) !== undefined;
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
