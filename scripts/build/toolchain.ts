// The steps from TypeScript to a bootable kernel. `make` runs them one by one, and `--driver` the last ones.

import { spawnSync } from "node:child_process";
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { badInput } from "../host/failure.ts";
import { ROOT } from "../host/paths.ts";
import { useGuardPages } from "./guard-pages.ts";
import { findRelocations, type Kernel, LINK_DISTANCE, RELOCATIONS, readKernel } from "./kernel-file.ts";
import { joinDataSegments } from "./segments.ts";

const STEP_LIMIT_MS = 600_000;
const LINK_ADDRESS = 2 ** 20;

const WASM_FEATURES = ["bulk-memory", "sign-ext", "nontrapping-float-to-int", "mutable-globals"];

const C_FLAGS = [
  ...["-m64", "-march=x86-64", "-std=gnu11", "-ffreestanding", "-fno-pic", "-fno-pie"],
  // An interrupt pushes its frame right below the stack pointer.
  "-mno-red-zone",
  ...["-fno-stack-protector", "-fcf-protection=none", "-fno-asynchronous-unwind-tables", "-U_FORTIFY_SOURCE"],
  // wasm's semantics: loads of any type alias, calls use up stack, and floating point sets no errno.
  ...["-fno-strict-aliasing", "-fno-optimize-sibling-calls", "-fno-math-errno"],
  // Vector code is slow under emulation, and libc.c's loops must not become calls to themselves.
  ...["-fno-tree-vectorize", "-fno-tree-loop-distribute-patterns"],
  `-I${join(ROOT, "boot/include")}`,
];

function run(command: string, args: string[]): string {
  const result = spawnSync(command, args, { encoding: "utf8", timeout: STEP_LIMIT_MS, maxBuffer: 1 << 26 });
  if (result.error) throw badInput(`cannot run ${command}, which building a kernel needs: ${result.error.message}`);
  if (result.status !== 0) throw badInput(`${command} failed:\n${result.stderr.trimEnd()}`);
  return result.stdout;
}

function runPackaged(name: string, tool: string, args: string[]): string {
  const folder = dirname(createRequire(import.meta.url).resolve(name));
  // These tools are wasm, and end before optimizing them could pay.
  return run(process.execPath, ["--liftoff-only", join(folder, "bin", tool), ...args]);
}

/** On a host that is not x86-64, TSPCI_CROSS names the prefix of a cross toolchain, such as `x86_64-linux-gnu-`. */
function gnuTool(name: string): string {
  return `${process.env.TSPCI_CROSS ?? ""}${name}`;
}

export function toolVersions(): string {
  return ["gcc", "ld"].map((name) => run(gnuTool(name), ["--version"])).join("");
}

/** Runs the top-level code now and stores its result, so that no boot spends time on building register tables. */
export function preinitialize(wasm: string, output: string): void {
  const features = WASM_FEATURES.map((feature) => `--enable-${feature}`);
  const start = ["--ctors=initialize", "--kept-exports=initialize"];
  const log = runPackaged("binaryen", "wasm-ctor-eval", [wasm, ...start, ...features, "-g", "-o", output]);
  if (log.includes("stopping")) {
    throw new Error(`top-level code may call no import, and must fit in asconfig.json's initialMemory:\n${log}`);
  }
  // What top-level code has set is constant from now on.
  const passes = ["--simplify-globals", "--remove-unused-module-elements"];
  runPackaged("binaryen", "wasm-opt", [output, ...passes, ...features, "-g", "-o", output]);
  writeFileSync(output, joinDataSegments(readFileSync(output)));
}

/** Writes NAME.c and NAME.h into `folder`. */
export function translateToC(wasm: string, folder: string, name: string = "tspci"): void {
  runPackaged("wabt", "wasm2c", [wasm, "-n", name, "-o", join(folder, `${name}.c`)]);
  // The shim sets room aside for both, since it runs before any RAM is known.
  const code = readFileSync(join(folder, `${name}.c`), "utf8");
  const size = (what: string): string | undefined =>
    new RegExp(`wasm_rt_allocate_${what}\\(.*?, (\\d+),`).exec(code)?.[1];
  const sizes = `#define INITIAL_PAGES ${size("memory")}\n#define TABLE_SIZE ${size("funcref_table")}\n`;
  appendFileSync(join(folder, `${name}.h`), sizes);
  if (name === "tspci") writeFileSync(join(folder, "tspci.c"), useGuardPages(code));
}

/** `folder` holds tspci.h. */
export function compileC(source: string, object: string, folder: string, optimization: string): void {
  run(gnuTool("gcc"), [...C_FLAGS, optimization, `-I${folder}`, "-c", source, "-o", object]);
}

export function filesIn(folder: string, ending: string): string[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => join(folder, name));
}

/**
 * QEMU's -kernel takes Multiboot only in a 32-bit ELF file. The 64-bit one beside it has the symbols. A link at a second
 * address shows what to change where a loader puts the kernel elsewhere.
 */
export function link(objects: string[], output: string, withSymbols: string): void {
  const linkAt = (address: number): Kernel => {
    rmSync(output, { force: true });
    const layout = [`--defsym=link_address=${address}`, "-T", join(ROOT, "boot/link.ld")];
    run(gnuTool("ld"), ["-m", "elf_x86_64", "-n", "-z", "noexecstack", ...layout, ...objects, "-o", withSymbols]);
    run(gnuTool("objcopy"), ["--strip-all", "-O", "elf32-i386", withSymbols, output]);
    return readKernel(readFileSync(output));
  };
  const moved = linkAt(LINK_ADDRESS + LINK_DISTANCE);
  const list = `${output}${RELOCATIONS}`;
  writeFileSync(list, findRelocations(linkAt(LINK_ADDRESS), moved));
  run(gnuTool("objcopy"), ["--add-section", `${RELOCATIONS}=${list}`, output]);
  rmSync(list);
}
