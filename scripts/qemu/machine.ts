// A hypervisor that runs the kernel: its channels, and how it ends.

import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { Duplex, type Readable, type Writable } from "node:stream";
import { Status, TspciError } from "../host/failure.ts";
import { type Invocation, QMP_FD, type Scratch, SERIAL_FD, signalGroup, spawnGuarded } from "./process.ts";
import type { SharedRam } from "./shared-ram.ts";
import { Witness } from "./witness.ts";

/** How long the hypervisor may take to obey a request to exit. */
const GRACE_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Supervision {
  /** In seconds: when to end the machine. Without one it runs until it is stopped. */
  lifetime?: number;
  signal?: AbortSignal;
  /** On standard error, which is a terminal: until the end, or without a lifetime until the kernel begins. */
  showsProgress?: boolean;
}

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
  /** Raw QMP, from its greeting on, where it was asked for and the hypervisor is our own QEMU. */
  readonly qmp: Duplex | undefined;
  /** It can still be read when the machine has ended. */
  readonly ram: SharedRam | undefined;
  /**
   * Resolves once the process and its files are gone, and never rejects. The value is for whoever still waited for
   * the kernel: an error that gives the cause and the last output.
   */
  readonly ended: Promise<TspciError>;

  private readonly invocation: Invocation;
  private readonly child: ChildProcess;
  private readonly witness = new Witness((cause) => void this.stop(cause));
  private readonly timers: NodeJS.Timeout[] = [];
  private cause: string | undefined;

  constructor(invocation: Invocation, scratch: Scratch, { lifetime, signal, showsProgress }: Supervision) {
    const { witness } = this;
    const limit = lifetime === undefined ? 0 : Math.min(lifetime * 1000, LONGEST_TIMER_MS);
    const child = spawnGuarded(invocation, scratch, limit && (limit + 2 * GRACE_MS) / 1000);
    this.invocation = invocation;
    this.child = child;
    this.ram = invocation.ram;

    const [input, output, errors] = child.stdio as unknown as [Writable, Readable, Readable];
    const [serial, qmp] = [SERIAL_FD, QMP_FD].map((fd) => child.stdio[fd] as Duplex | undefined);
    witness.watchSerial(serial ?? output, invocation.deadEnds, () => limit || witness.endProgress());
    witness.watchErrors(errors);
    if (serial) witness.watchOutput(output);
    if (showsProgress) witness.showProgress();
    this.serial = channel(serial ?? output, serial ?? input);
    this.qmp = qmp ? channel(qmp, qmp) : undefined;

    const abort = (): void => void this.stop("the run was aborted");
    signal?.addEventListener("abort", abort);
    if (limit) this.timers.push(setTimeout(() => this.timeOut(lifetime), limit));
    child.on("error", (error) => this.failToStart(error));
    this.ended = new Promise((resolve) => {
      child.on("close", (code, killedBy) => {
        for (const timer of this.timers) clearTimeout(timer);
        witness.endProgress();
        signal?.removeEventListener("abort", abort);
        scratch.remove();
        this.cause ??= this.causeOfExit(code, killedBy);
        resolve(
          new TspciError(Status.Panic, this.cause + witness.lastSerialOutput, witness.lastRemarks(invocation.name)),
        );
      });
    });
  }

  /** From now on the machine does not keep Node alive, and ends with it. */
  unref(): void {
    this.child.unref();
    for (const stream of this.child.stdio) (stream as Socket | null)?.unref();
  }

  /** The first cause is the one that `ended` gives. Asking comes before killing, so that traces and disks are flushed. */
  stop(cause: string = "the machine was stopped"): Promise<TspciError> {
    if (this.cause === undefined) {
      this.cause = cause;
      this.child.ref();
      signalGroup(this.child, "SIGTERM");
      this.timers.push(setTimeout(() => this.kill(), GRACE_MS));
    }
    return this.ended;
  }

  /** Stops a machine that has had its time, and says how far it came. */
  timeOut(seconds: number | undefined): Promise<TspciError> {
    if (this.witness.hasKernelBegun)
      return this.stop(`timed out: no report within ${seconds} s; --timeout allows more`);
    return this.stop(`timed out: the kernel has not started within ${seconds} s; ${this.invocation.whenSilent}`);
  }

  /** A process that has left the group may still hold the channels open. */
  private kill(): void {
    signalGroup(this.child, "SIGKILL");
    for (const stream of this.child.stdio) stream?.destroy();
  }

  private failToStart(error: NodeJS.ErrnoException): void {
    const { program, whenMissing } = this.invocation;
    const isMissing = error.code === "ENOENT";
    this.cause = isMissing ? `${program} was not found; ${whenMissing}` : `cannot run ${program}: ${error.message}`;
  }

  private causeOfExit(code: number | null, killedBy: string | null): string {
    const { name, whenSilent } = this.invocation;
    const exit = `${name} ended (${killedBy ?? `exit code ${code}`})`;
    const reset = code === 0 ? ", as when a machine is reset or powered off" : "";
    if (this.witness.hasKernelBegun) return `${exit} before the kernel did${reset}`;
    if (code !== 0) return `${exit} before the kernel started`;
    return `${exit} before the kernel started, as when a machine resets or has nothing to boot; ${whenSilent}`;
  }
}
