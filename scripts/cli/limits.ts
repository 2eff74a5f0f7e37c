// Fits V8 into the memory that there is. These settings hold for a whole process, so the Node API leaves them alone.

import { readFileSync } from "node:fs";

/**
 * V8 reserves 10 GB of addresses for each wasm memory, so that it needs no bounds checks, and `ulimit -v` may forbid
 * that. Node takes this flag only as it starts.
 */
const CHECK_BOUNDS = "--disable-wasm-trap-handler";
/** Room for a dozen memories. */
const AMPLE_BYTES = 2 ** 37;

function addressSpaceLimit(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

export function needsRestart(): boolean {
  if (addressSpaceLimit() >= AMPLE_BYTES || process.env.NODE_OPTIONS?.includes(CHECK_BOUNDS)) return false;
  return process.allowedNodeEnvironmentFlags.has(CHECK_BOUNDS);
}

/** Runs the same command with bounds checks, which the compilers that it starts inherit. Returns its exit code. */
export async function restart(signals: readonly NodeJS.Signals[]): Promise<number> {
  const { fork } = await import("node:child_process");
  const child = fork(process.argv[1], process.argv.slice(2), {
    env: { ...process.env, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} ${CHECK_BOUNDS}` },
  });
  for (const name of signals) process.once(name, () => child.kill(name));
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", (code, signal) => {
      if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
      else resolve(code ?? 0);
    });
  });
}

/** For the restarted process: its channel closes when the first one is killed. */
export function endWithParent(): void {
  if (!process.channel || !process.env.NODE_OPTIONS?.includes(CHECK_BOUNDS)) return;
  process.once("disconnect", () => process.kill(process.pid, "SIGHUP"));
  process.channel.unref();
}

/** All that is read from a large dump survives, so V8 would grow its space for new objects by 30 MB, to no avail. */
export async function keepNurserySmall(): Promise<void> {
  (await import("node:v8")).setFlagsFromString("--semi-space-growth-factor=1");
}
