// Runs test/kernels/aml.ts in Node, on a machine whose ports, memory and config space are plain maps.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { instantiateSync } from "@assemblyscript/loader";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const ENTRY = join(PROJECT, "test/kernels/aml.ts");

/** The file is named after its sources, so test files share one build and never see a stale one. */
async function build(): Promise<WebAssembly.Module> {
  const hash = createHash("sha256").update(readFileSync(ENTRY));
  for (const name of readdirSync(join(PROJECT, "kernel"), { recursive: true, encoding: "utf8" }).sort()) {
    if (/^(firmware|hw|util)\/.*\.ts$/.test(name)) hash.update(readFileSync(join(PROJECT, "kernel", name)));
  }
  const folder = join(PROJECT, "build/aml");
  const file = join(folder, `${hash.digest("hex").slice(0, 16)}.wasm`);
  if (!existsSync(file)) {
    mkdirSync(folder, { recursive: true });
    const { default: asc } = await import("assemblyscript/asc");
    const partial = `${file}.${process.pid}`;
    // The base directory has no asconfig.json, which keeps the kernel's entry point and options out.
    const options = ["--baseDir", folder, "--runtime", "stub", "--exportRuntime", "--outFile", partial];
    const { error, stderr } = await asc.main(["../../test/kernels/aml.ts", ...options]);
    if (error) throw new Error(stderr.toString());
    renameSync(partial, file);
  }
  return new WebAssembly.Module(readFileSync(file));
}

const harness = await build();

/** Bytes that read as zero until written, and a log of the accesses that the interpreter makes. */
export class Space {
  readonly log: string[] = [];
  private readonly bytes = new Map<bigint, number>();

  get(address: number | bigint, size = 1): number {
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + (this.bytes.get(BigInt(address) + BigInt(i)) ?? 0);
    return value;
  }

  set(address: number | bigint, value: number, size = 1): void {
    for (let i = 0; i < size; i++) this.bytes.set(BigInt(address) + BigInt(i), (value >>> (8 * i)) & 0xff);
  }

  reader(size: number) {
    return (address: number | bigint): number => {
      this.log.push(`read${8 * size} ${address.toString(16)}`);
      return this.get(address, size);
    };
  }

  writer(size: number) {
    return (address: number | bigint, value: number): void => {
      this.log.push(`write${8 * size} ${address.toString(16)} ${(value >>> 0).toString(16)}`);
      this.set(address, value, size);
    };
  }
}

/** Where a register lies in `Machine.config`: the layout of ECAM, with the segment on top. */
export function register(bus: number, device: number, func: number, offset: number, segment = 0): number {
  return ((segment << 16) | (bus << 8) | (device << 3) | func) * 0x1000 + offset;
}

export class Machine {
  readonly io = new Space();
  readonly memory = new Space();
  readonly config = new Space();
  private cycles = 0n;

  imports() {
    const { io, memory, config } = this;
    const at = (address: bigint, offset: number) => address * 0x1000n + BigInt(offset);
    return {
      ports: {
        inb: io.reader(1),
        inw: io.reader(2),
        inl: io.reader(4),
        outb: io.writer(1),
        outw: io.writer(2),
        outl: io.writer(4),
      },
      physical: {
        read8: memory.reader(1),
        read16: memory.reader(2),
        read32: memory.reader(4),
        write8: memory.writer(1),
        write16: memory.writer(2),
        write32: memory.writer(4),
      },
      // No timer ticks here, so the clock runs on the time stamp counter: 10 ms a reading.
      cpu: { cpuid: () => 0, timestamp: () => (this.cycles += 100_000_000n) },
      aml: {
        readConfig: (address: bigint, offset: number, size: number) => config.reader(size)(at(address, offset)),
        writeConfig: (address: bigint, offset: number, size: number, value: number) =>
          config.writer(size)(at(address, offset), value),
      },
    };
  }
}

type Command = "allowWrites" | "selectInterruptModel" | "exercise";
type Query =
  | "errors"
  | "findings"
  | "evaluate"
  | "evaluateType"
  | "rootBridges"
  | "knownRootBridges"
  | "rootRanges"
  | "reservedRanges"
  | "nativeControl"
  | "softOff"
  | "child"
  | "route";
type Exports = Record<Command | Query | "addTable" | "loadNamespace", (...args: number[]) => number>;

export function load(tables: Uint8Array[], machine = new Machine()) {
  const { exports } = instantiateSync<Exports>(harness, machine.imports());
  const memory = exports.memory as WebAssembly.Memory;
  for (const table of tables) {
    const address = exports.addTable(table.length);
    new Uint8Array(memory.buffer).set(table, address);
  }
  exports.loadNamespace();
  return {
    machine,
    tell(command: Command, argument = false): void {
      exports[command](Number(argument));
    },
    ask(query: Query, ...args: (string | number)[]) {
      const numbers = args.map((value) => (typeof value === "string" ? exports.__newString(value) : value));
      return JSON.parse(exports.__getString(exports[query](...numbers)));
    },
    /** The stub runtime hands out addresses in order, so the next one is the heap's size. */
    heapBytes: (): number => exports.__newString(""),
  };
}
