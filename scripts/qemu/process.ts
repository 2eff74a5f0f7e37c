// Runs QEMU until the kernel's log has ended, and never leaves it behind.

import { spawn } from "node:child_process";
import { Status, TspciError } from "../host/failure.ts";
import { hasEnded } from "../protocol/log.ts";

/** How long QEMU may take to exit by itself after the log's end, and to obey a request to exit. */
const GRACE_MS = 1000;
const TAIL_BYTES = 600;
/** A machine that is only scanned has no use for a network. */
const HARMLESS = /^.*: warning: nic .* has no peer\n/gm;

export interface QemuRun {
  log: Buffer;
  /** What QEMU wrote to standard error. */
  remarks: string;
}

function lastOutput(log: Buffer): string {
  const tail = log
    .subarray(-TAIL_BYTES)
    .toString("latin1")
    .replace(/[^\n -~]/g, "")
    .trim();
  return tail ? `\nThe serial port's last output:\n${tail}` : "";
}

export function runQemu(
  binary: string,
  args: string[],
  timeoutSeconds: number,
  signal?: AbortSignal,
): Promise<QemuRun> {
  signal?.throwIfAborted();
  const child = spawn(binary, args, { stdio: ["ignore", "pipe", "pipe"] });
  const chunks: Buffer[] = [];
  let errors = "";
  let tail: Buffer = Buffer.alloc(0);
  let ended = false;
  let failure: string | undefined;

  const timers: NodeJS.Timeout[] = [];
  const kill = (): void => void child.kill("SIGKILL");
  const stop = (): void => {
    child.kill("SIGTERM");
    timers.push(setTimeout(kill, GRACE_MS));
  };
  const expire = (): void => {
    failure = `timed out: no report within ${timeoutSeconds} s; --timeout allows more`;
    stop();
  };
  timers.push(setTimeout(expire, Math.min(timeoutSeconds * 1000, 2 ** 31 - 1)));
  signal?.addEventListener("abort", kill);
  process.on("exit", kill);

  child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
  child.stdout.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    tail = Buffer.concat([tail.subarray(-TAIL_BYTES), chunk]);
    if (ended || !hasEnded(tail)) return;
    ended = true;
    // A kernel that sees no hypervisor halts, and QEMU runs on.
    timers.push(setTimeout(stop, GRACE_MS));
  });
  child.on("error", (error: NodeJS.ErrnoException) => {
    const advice = "install QEMU (Debian: qemu-system-x86), or name its binary with --qemu";
    failure = error.code === "ENOENT" ? `${binary} was not found; ${advice}` : `cannot run ${binary}: ${error.message}`;
  });

  return new Promise((resolve, reject) => {
    child.on("close", (code, killedBy) => {
      for (const timer of timers) clearTimeout(timer);
      signal?.removeEventListener("abort", kill);
      process.off("exit", kill);
      const log = Buffer.concat(chunks);
      const remarks = errors.replace(HARMLESS, "");
      if (signal?.aborted) return reject(signal.reason);
      if (ended) return resolve({ log, remarks });
      failure ??= `QEMU ended (${killedBy ?? `exit code ${code}`}) before the report did`;
      reject(new TspciError(Status.Panic, `${failure}${remarks ? `\n${remarks.trimEnd()}` : ""}${lastOutput(log)}`));
    });
  });
}
