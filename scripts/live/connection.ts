// The kernel's shell as a program sees it: commands take turns, and each has a deadline.

import { createInterface } from "node:readline";
import { setTimeout as sleep, setImmediate as yieldOnce } from "node:timers/promises";
import { badInput, Status, TspciError } from "../host/failure.ts";
import { readLog } from "../protocol/log.ts";
import type { LaunchOptions } from "../qemu/launch.ts";
import type { RunningMachine } from "../qemu/machine.ts";
import { timeoutOf } from "../qemu/scan.ts";
import { type Answer, Mailbox } from "./mailbox.ts";
import { startResident } from "./start.ts";

const REFUSAL = /^tspci: error: (.*)\n/m;
/** Answers that come at once never reach the event loop, so timers and events get their turn after this many. */
const CALLS_AT_ONCE = 256;
/** After this long, an answer is looked for only once a millisecond. */
const EAGER_MS = 2;
/** How long `close` lets earlier calls go on. */
const CLOSING_MS = 1000;

/** The answer's own text, and why the command was refused, if it was. */
export function splitRefusal({ status, text }: Answer): [text: string, refusal?: string] {
  return status === Status.BadInput ? [text.replace(REFUSAL, ""), REFUSAL.exec(text)?.[1] ?? text] : [text];
}

function granted(answer: Answer): Answer {
  if (answer.status === Status.BadInput) throw badInput(splitRefusal(answer)[1] ?? "");
  return answer;
}

export class Connection {
  readonly machine: RunningMachine;
  /** What the kernel wrote before it took commands. */
  greeting: Answer = { status: Status.Done, text: "" };
  onEvent: (json: string) => void = () => {};
  private readonly options: LaunchOptions;
  private mailbox: Mailbox | undefined;
  private failure: unknown;
  /** Those who wait, and must be told of a failure. */
  private readonly waiting: Set<(failure: unknown) => void> = new Set();
  private lines: string[] = [];
  private onAnswer: (answer: Answer) => void = () => {};
  private lastTurn: Promise<unknown> = Promise.resolve();
  private calls: number = 0;

  private constructor(machine: RunningMachine, options: LaunchOptions) {
    this.machine = machine;
    this.options = options;
    createInterface({ input: machine.serial, crlfDelay: Infinity }).on("line", (line) => this.receive(line));
    void machine.ended.then((cause) => {
      this.fail(options.signal?.aborted ? options.signal.reason : cause);
      machine.ram?.close();
    });
  }

  /** Resolves once the kernel takes commands. The machine does not keep Node alive, but whoever waits for it does. */
  static async open(options: LaunchOptions, qmp: boolean): Promise<Connection> {
    const machine = await startResident(options, { words: ["shell=batch"], qmp, sharesRam: true });
    const connection = new Connection(machine, options);
    try {
      connection.greeting = await connection.within("", connection.nextAnswer());
    } catch (error) {
      await machine.stop();
      throw error;
    }
    machine.unref();
    return connection;
  }

  get usesSharedRam(): boolean {
    return this.mailbox !== undefined;
  }

  /** Runs `work` when all that was asked before is done. Only `work` may call `send`. */
  turn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.lastTurn.then(work, work);
    this.lastTurn = result;
    return result;
  }

  send(line: string, extraSeconds: number = 0): Answer | Promise<Answer> {
    if (this.failure) throw this.failure;
    const mailbox = this.mailbox;
    const answer = mailbox?.send(line);
    if (answer) return ++this.calls % CALLS_AT_ONCE === 0 ? yieldOnce(answer) : answer;
    if (!mailbox) this.machine.serial.write(`${line}\n`, "latin1");
    const coming = mailbox ? this.awaitMail(mailbox) : this.nextAnswer();
    return this.within(`\`${line.slice(0, 60)}\``, coming, extraSeconds);
  }

  /** Like `send`, but rejects if the kernel refuses the command. */
  async ask(line: string): Promise<Answer> {
    return granted(await this.send(line));
  }

  /** One command, in its turn. Resolves with the text of its answer. */
  call(line: string): Promise<string> {
    return this.turn(() => {
      const answer = this.send(line);
      return answer instanceof Promise ? answer.then((late) => granted(late).text) : granted(answer).text;
    });
  }

  /** Calls `reject` if the machine fails or has failed. Returns a function that takes that back. */
  onFailure(reject: (failure: unknown) => void): () => void {
    if (this.failure) reject(this.failure);
    else this.waiting.add(reject);
    return () => this.waiting.delete(reject);
  }

  /** A machine that misses a deadline is ended, since a late answer would be taken for the next one. Without `what`, it is the start's. */
  within<T>(what: string, work: Promise<T>, extraSeconds: number = 0): Promise<T> {
    const seconds = timeoutOf(this.options) + extraSeconds;
    const cause = `timed out: ${what} has had no answer in ${seconds} s; --timeout allows more`;
    const expire = (): void => void (what ? this.machine.stop(cause) : this.machine.timeOut(seconds));
    const timer = setTimeout(expire, Math.min(1000 * seconds, 2 ** 31 - 1));
    let forget = (): void => {};
    return new Promise<T>((resolve, reject) => {
      forget = this.onFailure(reject);
      work.then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      forget();
    });
  }

  async close(): Promise<void> {
    const late = setTimeout(() => this.fail(badInput("the machine has been closed")), CLOSING_MS);
    await this.turn(() => this.fail(badInput("the machine has been closed")));
    clearTimeout(late);
    await this.machine.stop();
  }

  private fail(failure: unknown): void {
    this.failure ??= failure;
    for (const reject of this.waiting) reject(this.failure);
    this.waiting.clear();
  }

  private nextAnswer(): Promise<Answer> {
    return new Promise((resolve) => {
      this.onAnswer = resolve;
    });
  }

  private async awaitMail(mailbox: Mailbox): Promise<Answer> {
    for (const start = performance.now(); ; ) {
      await (performance.now() - start < EAGER_MS ? yieldOnce() : sleep(1));
      if (this.failure) throw this.failure;
      const answer = mailbox.poll();
      if (answer) return answer;
    }
  }

  private receive(line: string): void {
    const [, word, rest] = /^tspci: (begin$|mailbox |event |done status=|end status=)(.*)/.exec(line) ?? [];
    if (word === "event ") this.onEvent(rest);
    else if (word === "mailbox ") this.openMailbox(Number(rest));
    else if (word === undefined) this.lines.push(`${line}\n`);
    else {
      const text = this.lines.join("");
      this.lines = [];
      if (word === "done status=") this.onAnswer({ status: Number(rest), text });
      if (word === "end status=") this.end(`tspci: begin\n${text}${line}\n`);
    }
  }

  private openMailbox(address: number): void {
    const mailbox = this.machine.ram && new Mailbox(this.machine.ram, address);
    if (mailbox?.works) this.mailbox = mailbox;
  }

  /** Its last words tell why. */
  private end(log: string): void {
    try {
      readLog(Buffer.from(log));
      this.fail(new TspciError(Status.Panic, "the kernel has ended"));
    } catch (error) {
      this.fail(error);
    }
    void this.machine.stop();
  }
}
