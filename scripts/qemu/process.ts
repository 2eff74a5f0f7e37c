// Starts a hypervisor so that neither it nor its files can be left behind.

import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reasonOf, Status, TspciError } from "../host/failure.ts";
import type { SharedRam } from "./shared-ram.ts";

/** The descriptors that QEMU inherits. Its standard output will not do, since device models print there. */
export const SERIAL_FD = 3;
export const QMP_FD = 4;

/**
 * A Node process that is killed or blocked can end nothing, so a second process stands guard. Its input closes
 * when we die, however we do. The arguments are the process group, the seconds it may live (0 for ever) and the folder.
 */
const GUARD = `
  if [ "$2" != 0 ] && command -v timeout; then timeout "$2" cat; else cat; fi
  kill -s KILL -- "-$1"
  [ -z "$3" ] || rm -rf -- "$3"`;

/** Files that last as long as the machine. A run that needs none makes no folder. */
export class Scratch {
  folder: string | undefined;

  /** Returns the path of a new file. */
  file(name: string, contents: Uint8Array | string = ""): string {
    try {
      this.folder ??= mkdtempSync(join(tmpdir(), "tspci-"));
      writeFileSync(join(this.folder, name), contents);
      return join(this.folder, name);
    } catch (error) {
      throw new TspciError(
        Status.Panic,
        `cannot write to ${tmpdir()}; set TMPDIR to another folder: ${reasonOf(error)}`,
      );
    }
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

/** What to boot. */
export interface Payload {
  /** The kernel's command line. */
  words: string;
  /** An ELF file that takes the place of the package's kernel. */
  kernel?: Buffer;
  scratch: Scratch;
}

/** What firmware writes to the serial port when it will never start the kernel, and the cause in words. */
export type DeadEnd = [sign: RegExp, cause: string];

export interface Invocation {
  program: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
  /** Without a pipe at SERIAL_FD, the serial port is on standard input and output. */
  stdio: StdioOptions;
  /** The program inherits it. Whoever asked for it closes it. */
  ram?: SharedRam;
  /** For messages, as are the next two: the advice for a program that is not there, and for a kernel that never starts. */
  name: string;
  whenMissing: string;
  whenSilent: string;
  deadEnds: DeadEnd[];
}

/** The program leads a process group, so that what a wrapper script starts ends with it. */
export function spawnGuarded(
  { program, args, env, stdio }: Invocation,
  scratch: Scratch,
  seconds: number,
): ChildProcess {
  const child = spawn(program, args, { env, stdio, detached: true });
  if (child.pid === undefined) return child;
  const watched = [String(child.pid), String(Math.ceil(seconds)), scratch.folder ?? ""];
  const guard = spawn("/bin/sh", ["-c", GUARD, "tspci-guard", ...watched], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  guard.on("error", (error) => process.emitWarning(`${program} may outlive this process: ${error.message}`));
  child.on("exit", () => guard.stdin?.destroy());
  guard.unref();
  (guard.stdin as Socket | null)?.unref();
  return child;
}

export function signalGroup({ pid, exitCode, signalCode }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined || exitCode !== null || signalCode !== null) return;
  try {
    process.kill(-pid, signal);
  } catch {
    // It has just ended by itself.
  }
}
