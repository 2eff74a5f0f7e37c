import { setTimeout as sleep } from "node:timers/promises";
import { badInput } from "../host/failure.ts";
import { bitsOf, deadlineAfter, type Integer, unsigned, WIDTHS } from "./words.ts";

/** Sends a command about one function. */
export type Call = (command: string, operands: string) => Promise<string>;

/** Node's `Buffer`, written so that a project without Node's types compiles too. */
type Bytes = typeof globalThis extends { Buffer: { alloc(size: number): infer Own } } ? Own : Uint8Array;

// What one command can carry.
const READ_BYTES = 0x10000;
const WRITE_BYTES = 1920;

/** A BAR or a DMA buffer. Each read or write is one access of that width; one outside the region rejects. */
export class Region {
  /** A physical address, which is also what a device uses for DMA, or a port. */
  readonly address: bigint;
  readonly size: bigint;
  readonly isIo: boolean;
  readonly #call: Call;
  readonly #name: string;
  /** Of a slice, in its whole region. */
  readonly #start: bigint;

  /** `description` is the kernel's: `bar0 memory 0xfe000000 0x1000`. */
  constructor(call: Call, description: string, start: bigint = 0n) {
    const [name, space, address, size] = description.trim().split(" ");
    this.address = BigInt(address);
    this.size = BigInt(size);
    this.isIo = space === "io";
    this.#call = call;
    this.#name = name;
    this.#start = start;
  }

  async read8(offset: Integer): Promise<number> {
    return Number.parseInt(await this.#peek(offset, 1), 16);
  }

  async read16(offset: Integer): Promise<number> {
    return Number.parseInt(await this.#peek(offset, 2), 16);
  }

  async read32(offset: Integer): Promise<number> {
    return Number.parseInt(await this.#peek(offset, 4), 16);
  }

  /** Two accesses, the lower half first. */
  async read64(offset: Integer): Promise<bigint> {
    return BigInt(`0x${await this.#peek(offset, 8)}`);
  }

  write8(offset: Integer, value: Integer): Promise<void> {
    return this.#poke(offset, 1, value);
  }

  write16(offset: Integer, value: Integer): Promise<void> {
    return this.#poke(offset, 2, value);
  }

  write32(offset: Integer, value: Integer): Promise<void> {
    return this.#poke(offset, 4, value);
  }

  /** Two accesses, the lower half first. */
  write64(offset: Integer, value: Integer): Promise<void> {
    return this.#poke(offset, 8, value);
  }

  /** By dwords where they are aligned, and else by bytes. Without a length, to the region's end. */
  async readBytes(offset: Integer = 0, length?: number): Promise<Bytes> {
    const start = unsigned(offset, "the offset");
    const total = Number(unsigned(length ?? (start < this.size ? this.size - start : 0), "the length"));
    this.#place(start, total);
    const pieces: Promise<string>[] = [];
    for (let at = 0; at < total; at += READ_BYTES) {
      const count = Math.min(READ_BYTES, total - at);
      pieces.push(this.#call("read", `${this.#place(start + BigInt(at), count)} ${count}`));
    }
    return Buffer.concat((await Promise.all(pieces)).map((digits) => Buffer.from(digits.trim(), "hex")));
  }

  async writeBytes(offset: Integer, bytes: Uint8Array | number[]): Promise<void> {
    const start = unsigned(offset, "the offset");
    const source = Buffer.from(bytes);
    this.#place(start, source.length);
    const pieces: Promise<string>[] = [];
    for (let at = 0; at < source.length; at += WRITE_BYTES) {
      const piece = source.subarray(at, at + WRITE_BYTES);
      pieces.push(this.#call("write", `${this.#place(start + BigInt(at), piece.length)} ${piece.toString("hex")}`));
    }
    await Promise.all(pieces);
  }

  /** Without the spaces or zeros that pad it. What is not printable becomes `?`. */
  async readText(offset: Integer, length: number): Promise<string> {
    const text = (await this.readBytes(offset, length)).toString("latin1");
    return text
      .replaceAll("\0", " ")
      .replace(/[^ -~]/g, "?")
      .trim();
  }

  /** Waits until the bits of `mask` in a 32-bit register equal `value`. False if the time runs out. */
  async waitFor(offset: Integer, mask: number, value: number, milliseconds: number = 1000): Promise<boolean> {
    for (const deadline = deadlineAfter(milliseconds); ; await sleep(1)) {
      const isLate = performance.now() >= deadline;
      if (((await this.read32(offset)) & mask) === (value | 0)) return true;
      if (isLate) return false;
    }
  }

  /** A part of this region, with bounds of its own. */
  slice(offset: Integer, size: Integer): Region {
    const [start, length] = [unsigned(offset, "the offset"), unsigned(size, "the size")];
    this.#place(start, length);
    const description = `${this.#name} ${this.isIo ? "io" : "memory"} ${this.address + start} ${length}`;
    return new Region(this.#call, description, this.#start + start);
  }

  /** The kernel checks the bounds too, but it knows no slices, nor that one write has several pieces. */
  #place(offset: Integer, length: Integer): string {
    // Arithmetic on bigints would be a twentieth of a register's read.
    const isPlain = this.#start === 0n && typeof offset === "number" && offset >>> 0 === offset;
    if (isPlain && offset + Number(length) <= this.size) return `${this.#name}+${offset.toString(16)}`;
    const start = unsigned(offset, "the offset");
    if (start + BigInt(length) <= this.size) return `${this.#name}+${(this.#start + start).toString(16)}`;
    const [at, size] = [start.toString(16), this.size.toString(16)];
    throw badInput(`${length} bytes at 0x${at} lie outside ${this.#name}, which has 0x${size}`);
  }

  #peek(offset: Integer, bytes: number): Promise<string> {
    return this.#call("peek", `${this.#place(offset, bytes)}.${WIDTHS[bytes]}`);
  }

  async #poke(offset: Integer, bytes: number, value: Integer): Promise<void> {
    await this.#call("poke", `${this.#place(offset, bytes)}.${WIDTHS[bytes]}=${bitsOf(value, bytes)}`);
  }
}
