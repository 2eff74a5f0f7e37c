// Times processes and calls, and counts config accesses from outside the guest.

import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";

const RUN_LIMIT_MS = 300_000;
const CONFIG_REGIONS = /name '(pci-conf-data|pcie-mmcfg-mmio)'/g;

export interface Contender {
  command: string[];
  /** What its output must hold, so that a run that fails early cannot pass for a fast one. */
  proof: string;
  /** 1 for a guest that leaves through isa-debug-exit with status 0. */
  exitCode: number;
  /** Runs before each round, and is not timed. */
  prepare?: () => void;
}

/** A call in this process. */
export type Work = () => unknown;

/** Returns the milliseconds that it took, and its standard output. */
export function run({ command, proof, exitCode, prepare }: Contender): [number, string] {
  prepare?.();
  const start = performance.now();
  const result = spawnSync(command[0], command.slice(1), {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: RUN_LIMIT_MS,
    maxBuffer: 1 << 30,
  });
  const elapsed = performance.now() - start;
  if (result.status !== exitCode || !result.stdout.includes(proof)) {
    throw new Error(`${command.join(" ").slice(0, 300)} failed: ${result.error ?? result.stderr.subarray(-2000)}`);
  }
  return [elapsed, result.stdout.toString()];
}

async function timeOf(entrant: Contender | Work): Promise<number> {
  if (typeof entrant !== "function") return run(entrant)[0];
  const start = performance.now();
  await entrant();
  return performance.now() - start;
}

/** The entrants take turns, so a slow spell of the machine hits them all. A first round warms the caches. */
export async function race<Name extends string>(
  entrants: Record<Name, Contender | Work>,
  rounds: number,
): Promise<Record<Name, number[]>> {
  const entries = Object.entries<Contender | Work>(entrants);
  const times = Object.fromEntries(entries.map(([name]): [string, number[]] => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, entrant] of entries) {
      const elapsed = await timeOf(entrant);
      if (round > 0) times[name].push(elapsed);
    }
  }
  return times as Record<Name, number[]>;
}

/** The largest resident set, as GNU time has it from the kernel, in units of 10^6 bytes. */
export function peakMegabytes(contender: Contender, resultFile: string): number {
  run({ ...contender, command: ["/usr/bin/time", "-f", "%M", "-o", resultFile, ...contender.command] });
  const kibibytes = Number(readFileSync(resultFile, "latin1"));
  rmSync(resultFile);
  return (kibibytes * 1024) / 1e6;
}

export function countAccesses(qemu: Contender, traceFile: string): number {
  run({ ...qemu, command: [...qemu.command, "-trace", "memory_region_ops_*", "-D", traceFile] });
  const count = readFileSync(traceFile, "latin1").match(CONFIG_REGIONS)?.length ?? 0;
  rmSync(traceFile);
  return count;
}

/** The lower quartile, the median and the upper quartile. */
export function quartiles(values: number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  return [0.25, 0.5, 0.75].map((share) => {
    const position = share * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return below + (above - below) * (position % 1);
  });
}

/** Round by round. */
export function ratios(over: number[], under: number[]): number[] {
  return over.map((value, round) => value / under[round]);
}
