// Builds a kernel with drivers from outside the package. Only they are compiled; the kernel's objects come ready.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, extname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { compileC, filesIn, link, toolVersions, translateToC } from "../build/toolchain.ts";
import { badInput } from "../host/failure.ts";
import { ROOT } from "../host/paths.ts";
import { findKernel, hashOf, keepKernel, type Sources } from "./cache.ts";
import type { Runtime } from "./compile.ts";
import { readSource } from "./sources.ts";

const GLUE = join(ROOT, "driver/module/glue.c");

function kernelObjects(): string[] {
  return ["build/asm", "build/c"].flatMap((folder) => filesIn(join(ROOT, folder), ".o"));
}

function hashOfText(text: string | null): string | null {
  return text === null ? null : hashOf(text);
}

function readDriver(driver: string): string {
  if (!driver.endsWith(".ts")) throw badInput(`--driver ${driver}: a driver is a .ts file`);
  const text = readSource(driver);
  if (text === null) throw badInput(`--driver ${driver}: there is no such file`);
  return text;
}

/** All that decides the result, but for the files that the drivers import, which only the compiler can name. */
function keyFor(drivers: string[], runtime: Runtime): string {
  const named = drivers.flatMap((driver) => [relative(".", driver), readDriver(driver)]);
  const here = fileURLToPath(import.meta.url);
  const packaged = [
    ...kernelObjects(),
    ...filesIn(join(ROOT, "boot/include"), ".h"),
    // This code itself, which runs from its sources or from a bundle in several parts.
    ...filesIn(dirname(here), extname(here)),
    ...[GLUE, ...["boot/shim.h", "boot/link.ld", "package.json"].map((name) => join(ROOT, name))],
  ];
  return hashOf(...named, runtime, toolVersions(), ...packaged.map((path) => readFileSync(path)));
}

/** In the form in which the kernel's mailbox takes a list of texts. */
function numbersFor(texts: string[]): number[] {
  return [texts.length, ...texts.flatMap((text) => [text.length, ...text.split("").map((unit) => unit.charCodeAt(0))])];
}

/** The compiler is partly wasm, and is done before V8's optimizing of that, which takes as long again, could pay. */
async function withoutOptimizing<T>(work: () => Promise<T>): Promise<T> {
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  try {
    return await work();
  } finally {
    setFlagsFromString("--wasm-dynamic-tiering --wasm-tier-up");
  }
}

async function build(drivers: string[], runtime: Runtime, sources: Sources): Promise<Buffer> {
  const read = (path: string): string | null => {
    const text = readSource(path);
    sources[path] = hashOfText(text);
    return text;
  };
  const { wasm, files } = await withoutOptimizing(async () =>
    (await import("./compile.ts")).compileDrivers(drivers, runtime, read),
  );
  const folder = mkdtempSync(join(tmpdir(), "tspci-"));
  const file = (name: string): string => join(folder, name);
  try {
    writeFileSync(file("drivers.wasm"), wasm);
    writeFileSync(file("sources.h"), numbersFor(files).join(", "));
    translateToC(file("drivers.wasm"), folder, "drivers");
    compileC(GLUE, file("drivers.o"), folder, "-O0");
    link([...kernelObjects(), file("drivers.o")], file("tspci.elf"), file("symbols.elf"));
    return readFileSync(file("tspci.elf"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Returns the ELF file. This needs gcc and binutils. Drivers that run only once need no collector compiled in. */
export async function buildKernelWith(drivers: string[], mayStay: boolean = true): Promise<Buffer> {
  const runtime = mayStay ? "minimal" : "stub";
  const key = keyFor(drivers, runtime);
  const kept = findKernel(key, (path) => hashOfText(readSource(path)));
  if (kept) return kept;
  const sources: Sources = {};
  const kernel = await build(drivers, runtime, sources);
  keepKernel(key, sources, kernel);
  return kernel;
}
