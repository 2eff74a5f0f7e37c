// Runs the kernel's wasm module on a simulated PC.

import { readFileSync } from "node:fs";
import { type ASUtil, type Imports, instantiateSync } from "@assemblyscript/loader";
import { Status, TspciError } from "../host/failure.ts";
import { NAMES, WASM } from "../host/paths.ts";
import type { SimulatedBus } from "./bus.ts";
import { Cpu } from "./cpu.ts";
import { PhysicalMemory, WINDOW_SIZE } from "./memory.ts";
import { Halted, Ports } from "./ports.ts";

const MULTIBOOT_MAGIC = 0x2badb002;
const HAS_COMMAND_LINE = 1 << 2;
const BOOT_INFORMATION = 0x9000;
const COMMAND_LINE = 0xa000;
const SCRATCH = 0x10000;
const NAME_TABLE = 0x100000;

/** In the order of Cause in kernel/report/panic.ts, as V8 words them. */
const TRAPS = [/unreachable/, /out of bounds/, /by zero/, /unrepresentable/, /conversion/, /function/, /call stack/];

/** Up to here the heap grows by itself, in few steps. */
const DOUBLED_MEBIBYTES = 1024;
const MOST_MEBIBYTES = 3584;
const BYTES_PER_FUNCTION = 4096;
const OUT_OF_MEMORY = 7;
const NEARLY_4_GIB = 0xf0000000;

type KernelExports = {
  initialize(): void;
  main(): void;
  checkOptions(): void;
  listFields(): void;
  describeWrites(address: bigint, length: number): void;
  panic(cause: number, vector: number, instruction: bigint, accessed: bigint): void;
  aborted(message: number, file: number, line: number): void;
  declareSegment(segment: number, ecamBase: bigint, notesBase: bigint): void;
  declareFunction(address: bigint): void;
  reserveMemory(mebibytes: number): void;
};

let kernel: { module: WebAssembly.Module; names: Buffer } | undefined;

const WHOLE = new BigUint64Array(1);
const HALVES = new Uint32Array(WHOLE.buffer);

/** As `Number(BigInt.asUintN(64, value))`, which would take longer than the access that it is for. */
function numberOf(value: bigint): number {
  WHOLE[0] = value;
  return HALVES[1] * 2 ** 32 + HALVES[0];
}

function instantiate(module: WebAssembly.Module, imports: Imports): KernelExports & ASUtil {
  try {
    return instantiateSync<KernelExports>(module, imports).exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const advice = "under `ulimit -v`, start Node 20.15 or later with --disable-wasm-trap-handler";
    throw new TspciError(Status.Panic, `there is no room for the kernel's memory; ${advice}`);
  }
}

function untilHalted(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof Halted)) throw error;
  }
}

export class SimulatedMachine {
  readonly cpu: Cpu = new Cpu();
  /** Memory that drivers may hand to devices. */
  dmaPool: { base: number; size: number } = { base: 0, size: 0 };
  readonly ports: Ports;
  readonly memory: PhysicalMemory;
  private readonly bus: SimulatedBus;
  private readonly exports: KernelExports;
  private readonly linearMemory: WebAssembly.Memory;
  private linearBytes: Uint8Array = new Uint8Array(0);

  /** `mechanism` is 1 or 2, or 0 for a machine with ECAM alone. */
  constructor(bus: SimulatedBus, mechanism: number = 1) {
    kernel ??= { module: new WebAssembly.Module(readFileSync(WASM)), names: readFileSync(NAMES) };
    this.bus = bus;
    this.ports = new Ports(bus, mechanism);
    this.memory = new PhysicalMemory(NAME_TABLE + kernel.names.length, bus, this.ports);
    this.memory.ram.set(kernel.names, NAME_TABLE);
    const exports = instantiate(kernel.module, this.imports(kernel.names.length > 0));
    this.exports = exports;
    this.linearMemory = exports.memory as WebAssembly.Memory;
    exports.initialize();
  }

  /** Tells the kernel that this is a replay: which functions the dump has, and where its segments are. */
  declareDump(): void {
    const mebibytes = Math.floor((this.bus.functions.length * BYTES_PER_FUNCTION) / 2 ** 20);
    if (mebibytes > DOUBLED_MEBIBYTES) this.exports.reserveMemory(Math.min(mebibytes, MOST_MEBIBYTES));
    for (const segment of this.bus.functions.length > 0 ? this.bus.segmentNumbers : [0]) {
      const base = this.memory.declareSegment(segment);
      this.exports.declareSegment(segment, BigInt(base), BigInt(base + WINDOW_SIZE));
    }
    for (const func of this.bus.functions) this.exports.declareFunction(BigInt(func.address));
  }

  /** Returns the serial log. A machine boots once. */
  boot(commandLine: string): Buffer {
    return this.run(this.exports.main, commandLine);
  }

  /** Like `boot`, but the kernel only reads its options. */
  checkOptions(commandLine: string): Buffer {
    return this.run(this.exports.checkOptions, commandLine);
  }

  /** For fields.ts, as is the next. */
  listFields(): Buffer {
    return this.run(this.exports.listFields, "");
  }

  describeWrites(config: Uint8Array): Buffer {
    const scratch = this.memory.ram.subarray(SCRATCH, SCRATCH + 2 * config.length);
    scratch.set(config);
    this.exports.describeWrites(BigInt(SCRATCH), config.length);
    return Buffer.from(scratch);
  }

  private run(entry: () => void, commandLine: string): Buffer {
    const ram = this.memory.ram;
    ram.writeUInt32LE(HAS_COMMAND_LINE, BOOT_INFORMATION);
    ram.writeUInt32LE(COMMAND_LINE, BOOT_INFORMATION + 16);
    ram.write(commandLine, COMMAND_LINE);
    try {
      untilHalted(entry);
    } catch (error) {
      const isTrap = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
      const cause = isTrap ? TRAPS.findIndex((words) => words.test(error.message)) : -1;
      if (cause < 0) throw error;
      // AssemblyScript's allocator answers a failed memory.grow with `unreachable`.
      const isFull = cause === 0 && this.linear.length > NEARLY_4_GIB;
      untilHalted(() => this.exports.panic(isFull ? OUT_OF_MEMORY : cause, 0, 0n, 0n));
    }
    return this.ports.serialLog;
  }

  /** Growing the memory empties every view of it. */
  private get linear(): Uint8Array {
    if (this.linearBytes.length === 0) this.linearBytes = new Uint8Array(this.linearMemory.buffer);
    return this.linearBytes;
  }

  /** kernel/hw declares these. Unless a test adds them, the machine has no interrupt controller and no DMA, and says so. */
  private imports(hasNames: boolean): Record<string, Record<string, unknown>> {
    const { cpu, ports, memory } = this;
    const input = (size: number) => (port: number) => ports.read(port & 0xffff, size);
    const output = (size: number) => (port: number, value: number) =>
      ports.write(port & 0xffff, size, (value << (32 - 8 * size)) >>> (32 - 8 * size));
    const read = (size: number) => (address: bigint) => memory.read(numberOf(address), size);
    const write = (size: number) => (address: bigint, value: number) =>
      memory.write(numberOf(address), size, value >>> 0);
    return {
      env: { abort: (message: number, file: number, line: number) => this.exports.aborted(message, file, line) },
      boot: {
        bootMagic: () => MULTIBOOT_MAGIC,
        bootInformation: () => BigInt(BOOT_INFORMATION),
        callFirmware: () => 0n,
        physicalAddress: () => 0n,
        builtInOptions: () => 0n,
        nameTable: () => BigInt(hasNames ? NAME_TABLE : 0),
        dmaPoolBase: () => BigInt(this.dmaPool.base),
        dmaPoolSize: () => this.dmaPool.size,
        takeRam: () => 0n,
        callDrivers: () => 0,
        linearMemoryBase: () => 0n,
      },
      cpu: {
        cpuid: (leaf: number, register: number) => cpu.cpuid(leaf >>> 0, register),
        readMsr: (index: number) => cpu.readMsr(index),
        writeMsr: (index: number, value: bigint) => cpu.writeMsr(index, value),
        timestamp: () => 0n,
        waitForInterrupt: () => cpu.waitForInterrupt(),
        takeInterrupt: () => cpu.takeInterrupt(),
        ignoreNmi: () => {},
        halt: () => {
          throw new Halted();
        },
      },
      ports: {
        ...{ inb: input(1), inw: input(2), inl: input(4), outb: output(1), outw: output(2), outl: output(4) },
        outsb: (port: number, source: number, count: number) =>
          ports.writeBytes(port, this.linear, source >>> 0, count),
      },
      physical: {
        ...{ read8: read(1), read16: read(2), read32: read(4), write8: write(1), write16: write(2), write32: write(4) },
        copyFromPhysical: (target: number, source: bigint, length: number) => {
          const [linear, start] = [this.linear, Number(source)];
          for (let i = 0; i < length; i++) linear[(target >>> 0) + i] = memory.ram[start + i] ?? 0xff;
        },
        copyToPhysical: (target: bigint, source: number, length: number) => {
          for (let i = 0; i < length; i++) memory.write(Number(target) + i, 1, this.linear[(source >>> 0) + i]);
        },
      },
    };
  }
}
