// A hypervisor that runs the kernel: its channels, and how it ends.

import type { ChildProcess } from "node:child_process";
import { Duplex, type Readable, type Writable } from "node:stream";
import { Status, TspciError } from "../host/failure.ts";
import { QMP_FD, SERIAL_FD } from "./arguments.ts";
import { type Invocation, type Scratch, signalGroup, spawnGuarded } from "./process.ts";
import { Witness } from "./witness.ts";

/** How long the hypervisor may take to obey a request to exit. */
const GRACE_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A stream that holds its data until it is read, and that never fails: `ended` says why it closed. */
function channel(source: Readable, sink: Writable): Duplex {
  const stream = new Duplex({ read() {}, write: (chunk, _encoding, done) => void sink.write(chunk, () => done()) });
  for (const end of [source, sink]) end.on("error", () => {});
  source.on("data", (chunk) => stream.push(chunk)).on("close", () => stream.push(null));
  return stream;
}

export class RunningMachine {
  /** The kernel's serial port. Firmware may write to it first. */
  readonly serial: Duplex;
  /** Raw QMP, from its greeting on, where it was asked for. */
  readonly qmp: Duplex | undefined;
  /**
   * Resolves once the process and its files are gone, and never rejects. The value is for whoever still waited for
   * the kernel: an error that gives the cause and the last output.
   */
  readonly ended: Promise<TspciError>;

  private readonly child: ChildProcess;
  private readonly timers: NodeJS.Timeout[] = [];
  private cause: string | undefined;

  constructor(invocation: Invocation, scratch: Scratch, lifetime: number | undefined, signal?: AbortSignal) {
    const limit = lifetime === undefined ? 0 : Math.min(lifetime * 1000, LONGEST_TIMER_MS);
    const child = spawnGuarded(invocation, scratch, limit && (limit + 2 * GRACE_MS) / 1000);
    const [serial, qmp] = [SERIAL_FD, QMP_FD].map((fd) => child.stdio[fd] as Duplex | null);
    const witness = new Witness(serial as Duplex, [child.stdout, child.stderr], (cause) => void this.stop(cause));
    this.child = child;
    this.serial = channel(serial as Duplex, serial as Duplex);
    this.qmp = qmp ? channel(qmp, qmp) : undefined;

    const abort = (): void => void this.stop("the run was aborted");
    signal?.addEventListener("abort", abort);
    if (limit) {
      const expire = (): void => void this.stop(`timed out: no report within ${lifetime} s; --timeout allows more`);
      this.timers.push(setTimeout(expire, limit));
    }
    child.on("error", (error: NodeJS.ErrnoException) => {
      const advice = "install QEMU (Debian: qemu-system-x86), or name its binary with --qemu";
      const { program } = invocation;
      this.cause =
        error.code === "ENOENT" ? `${program} was not found; ${advice}` : `cannot run ${program}: ${error.message}`;
    });
    this.ended = new Promise((resolve) => {
      child.on("close", (code, killedBy) => {
        for (const timer of this.timers) clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        scratch.remove();
        this.cause ??= `QEMU ended (${killedBy ?? `exit code ${code}`}) before the kernel did`;
        resolve(new TspciError(Status.Panic, this.cause + witness.lastSerialOutput, witness.lastRemarks));
      });
    });
  }

  /** The first cause is the one that `ended` gives. Asking comes before killing, so that traces and disks are flushed. */
  stop(cause: string = "the machine was stopped"): Promise<TspciError> {
    if (this.cause === undefined) {
      this.cause = cause;
      signalGroup(this.child, "SIGTERM");
      this.timers.push(setTimeout(() => signalGroup(this.child, "SIGKILL"), GRACE_MS));
    }
    return this.ended;
  }
}
