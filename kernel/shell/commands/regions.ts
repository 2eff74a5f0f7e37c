// Reads and writes inside a function's BARs and DMA buffers.

import { Region } from "../../drivers/region";
import { out } from "../../hw/output";
import { BAR_COUNT, Handle } from "../../live/handle";
import { hex } from "../../util/hex";
import { hexDigit } from "../../util/parse";
import { takeWidth } from "../operand";
import { Command, Litter, Request } from "../request";

const MOST_BYTES: u32 = 1 << 16;

function mapBar(request: Request, handle: Handle, index: u32): Region | null {
  request.litter += Litter.Some;
  const region = handle.device.mapBar(index);
  if (!request.granted(handle)) return null;
  handle.bars[index] = region;
  return region;
}

/** `bar0` or `dma0`. A BAR's first use turns its decode on. */
function takeRegion(request: Request, handle: Handle, mapsAnew: bool = false): Region | null {
  const line = request.line;
  line.nextWord();
  const isBar = line.take("bar");
  if (!(isBar || line.take("dma")) || !line.takeDecimal(isBar ? BAR_COUNT - 1 : 0xffff)) {
    request.refuseUsage();
    return null;
  }
  const index = i32(line.value);
  if (!isBar) {
    if (index < handle.buffers.length) return handle.buffers[index];
    request.refuse(`the function has no buffer dma${index}`);
    return null;
  }
  if (request.live.isStale) request.rescan();
  const region = handle.bars[index];
  return region !== null && !mapsAnew ? region : mapBar(request, handle, index);
}

function takeOffset(request: Request): u64 {
  if (!request.line.take("+")) return 0;
  if (!request.line.takeHex()) request.refuseUsage();
  return request.line.value;
}

function holds(request: Request, region: Region, offset: u64, length: u64): bool {
  if (request.isRefused || (offset <= region.size && length <= region.size - offset)) return !request.isRefused;
  return request.refuse(`${length} bytes at 0x${hex(offset)} lie outside the region, which has 0x${hex(region.size)}`);
}

function load(region: Region, offset: u64, bytes: u32): u64 {
  if (bytes >= 4) return bytes === 4 ? region.read32(offset) : region.read64(offset);
  return bytes === 2 ? region.read16(offset) : region.read8(offset);
}

function save(region: Region, offset: u64, bytes: u32, value: u64): void {
  if (bytes === 8) region.write64(offset, value);
  else if (bytes === 4) region.write32(offset, u32(value));
  else if (bytes === 2) region.write16(offset, u32(value));
  else region.write8(offset, u32(value));
}

function access(request: Request, writes: bool): void {
  const line = request.line;
  const handle = request.target();
  const region = handle !== null ? takeRegion(request, handle) : null;
  if (region === null) return;
  const offset = takeOffset(request);
  const bytes = takeWidth(line);
  const highest = u64.MAX_VALUE >> u64(64 - 8 * bytes);
  if (bytes === 0 || (writes && !line.take("="))) request.refuseUsage();
  else if (writes && !line.takeHex(highest)) request.refuse(`the value must be hex digits that fit in ${bytes} bytes`);
  const written = line.value;
  if (!request.end() || !holds(request, region, offset, bytes)) return;
  if (writes) save(region, offset, bytes, written);
  else {
    const value = load(region, offset, bytes);
    if (value !== highest || request.isThere(handle!)) out.hex(value, 2 * bytes).newline();
  }
}

/** Many devices answer only whole dwords. */
function widthAt(offset: u64, end: u64): u32 {
  return offset % 4 === 0 && end - offset >= 4 ? 4 : 1;
}

function read(request: Request): void {
  const handle = request.target();
  const region = handle !== null ? takeRegion(request, handle) : null;
  if (region === null) return;
  const offset = takeOffset(request);
  const length = request.number(MOST_BYTES);
  if (!request.end() || !holds(request, region, offset, length) || !request.isThere(handle!)) return;
  for (let at = offset, bytes: u32 = 0; at < offset + length; at += bytes) {
    bytes = widthAt(at, offset + length);
    out.hex(bswap<u32>(u32(load(region, at, bytes))) >> (32 - 8 * bytes), 2 * bytes);
  }
  out.newline();
}

function write(request: Request): void {
  const line = request.line;
  const handle = request.target();
  const region = handle !== null ? takeRegion(request, handle) : null;
  if (region === null) return;
  const offset = takeOffset(request);
  const isApart = line.isAtEndOfWord && line.nextWord();
  let digit = line.at;
  while (hexDigit(line.byteAt(line.at)) >= 0) line.at++;
  const end = offset + (line.at - digit) / 2;
  if (!isApart || (line.at - digit) % 2 !== 0) request.refuseUsage();
  if (!request.end() || !holds(request, region, offset, end - offset) || !request.isThere(handle!)) return;
  for (let at = offset, bytes: u32 = 0; at < end; at += bytes) {
    bytes = widthAt(at, end);
    let value: u32 = 0;
    for (let i: u32 = 0; i < 2 * bytes; i++) value |= u32(hexDigit(line.byteAt(digit++))) << (4 * (i ^ 1));
    save(region, at, bytes, value);
  }
}

function describe(name: string, region: Region): void {
  out.text(name).text(region.isIo ? " io 0x" : " memory 0x");
  out.hex(region.address).text(" 0x").hex(region.size).newline();
}

function map(request: Request): void {
  const handle = request.target();
  if (handle === null || !request.isThere(handle)) return;
  const region = takeRegion(request, handle, true);
  const index = request.line.value;
  if (region !== null && request.end()) describe(`${handle.buffers.includes(region) ? "dma" : "bar"}${index}`, region);
}

function dma(request: Request): void {
  const handle = request.target();
  const size = request.number(u32.MAX_VALUE);
  const bits = request.number(64, 32);
  if (handle === null || !request.end()) return;
  const buffer = handle.device.allocateDma(size, bits);
  if (request.granted(handle)) describe(`dma${handle.buffers.push(buffer) - 1}`, buffer);
}

const PLACE = "FUNCTION barN|dmaN[+OFFSET]";

export const PEEK = new Command("peek", `${PLACE}.b|w|l|q`, "read in a BAR or a DMA buffer", (request: Request): void =>
  access(request, false),
);
export const POKE = new Command("poke", `${PLACE}.b|w|l|q=VALUE`, "write there", (request: Request): void =>
  access(request, true),
);
export const READ = new Command("read", `${PLACE} LENGTH`, "read bytes there", read);
export const WRITE = new Command("write", `${PLACE} HEX`, "write bytes there", write);
export const MAP = new Command("map", "FUNCTION barN", "turn decode on; tell the BAR's address and size", map);
export const DMA = new Command("dma", "FUNCTION SIZE [BITS]", "allocate a DMA buffer; tell its name and address", dma);
