// The machines and programs that the parts of the benchmark compare.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { KERNEL, ROOT } from "../host/paths.ts";
import { HEAP_TUNING } from "../qemu/arguments.ts";
import type { Contender } from "./measure.ts";

export const QEMU = "qemu-system-x86_64";
export const CLI: string[] = [process.execPath, join(ROOT, "build/lib/cli.js")];
export const HEADLESS: string[] = ["-accel", "tcg", "-nodefaults", "-display", "none", "-no-reboot"];
const CONSOLE = ["-serial", "stdio", "-device", "isa-debug-exit,iobase=0xf4,iosize=4"];
export const DONE = "tspci: end status=0";

export function file(name: string): string {
  return join(ROOT, "build/bench", name);
}

export function topology(name: string): string[] {
  const text = readFileSync(join(ROOT, `test/topologies/${name}.args`), "utf8");
  return text.replace(/^#.*/gm, "").trim().split(/\s+/);
}

export function qemu(machine: string, args: string[], proof: string, exitCode: number = 1): Contender {
  return { command: [QEMU, ...HEADLESS, ...CONSOLE, ...topology(machine), ...args], proof, exitCode };
}

export function tspci(machine: string, options: string, ...args: string[]): Contender {
  return qemu(machine, ["-kernel", KERNEL, "-append", options, ...args], DONE);
}

export function floor(machine: string, ...args: string[]): Contender {
  return qemu(machine, ["-kernel", file("floor.bin"), ...args], "");
}

/** With the setting for its heap that tspci gives QEMU. */
export function tuned(contender: Contender): Contender {
  return { ...contender, command: ["env", `GLIBC_TUNABLES=${HEAP_TUNING}`, ...contender.command] };
}

export function plain(command: string[], proof: string): Contender {
  return { command, proof, exitCode: 0 };
}
