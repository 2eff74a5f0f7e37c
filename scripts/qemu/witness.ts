// Watches what a hypervisor and its firmware print: to pass it on, to show progress, and to explain a failure.

import type { Readable } from "node:stream";
import { withoutTerminalCodes } from "../host/terminal.ts";
import type { DeadEnd } from "./process.ts";

const TAIL = 600;
const QUIET_SECONDS = 2;
const CLEAR_LINE = "\r\x1b[K";
/** A machine that is only scanned has no use for a network, and it is we who end it. */
const HARMLESS = /^.*: (?:warning: nic .* has no peer|terminating on signal 15\b.*)\n/gm;
/** QEMU then pauses the machine for ever. */
const KVM_FAILURE = /KVM internal error|KVM: entry failed|kvm run failed/;
const KVM_CAUSE = "KVM could not run the machine (a KVM internal error); try -accel tcg, or another -cpu";

function quoted(title: string, tail: string): string {
  const text = withoutTerminalCodes(tail)
    .replace(/[^\n -~]/g, "")
    .replace(/\n\s*\n/g, "\n")
    .trim();
  return text && `\n${title}:\n${text}`;
}

/** The last part, from where no escape sequence is cut in two. */
function tailOf(text: string): string {
  if (text.length <= TAIL) return text;
  const cut = text.length - TAIL;
  const lastEscape = text.lastIndexOf("\x1b", cut);
  return text.slice(lastEscape >= 0 && cut - lastEscape < 16 ? lastEscape : cut);
}

export class Witness {
  hasKernelBegun: boolean = false;
  private serialTail = "";
  private remarks = "";
  private ticker: NodeJS.Timeout | undefined;
  private isProgressShown = false;
  private readonly giveUp: (cause: string) => void;

  constructor(giveUp: (cause: string) => void) {
    this.giveUp = giveUp;
  }

  get lastSerialOutput(): string {
    return quoted("The serial port's last output", this.serialTail);
  }

  lastRemarks(name: string): string {
    return quoted(`${name}'s last output`, this.remarks);
  }

  watchSerial(serial: Readable, deadEnds: DeadEnd[], onBegin: () => void): void {
    serial.on("data", (chunk: Buffer) => {
      const text = this.serialTail + chunk.toString("latin1");
      this.serialTail = tailOf(text);
      if (this.hasKernelBegun) return;
      this.hasKernelBegun = text.includes("tspci: begin");
      if (this.hasKernelBegun) onBegin();
      else for (const [sign, cause] of deadEnds) if (sign.test(text)) this.giveUp(cause);
    });
  }

  /** A monitor's prompt has no line end, so this is passed on as it comes. */
  watchOutput(output: Readable): void {
    output.setEncoding("utf8").on("data", (text: string) => this.passOn(text));
  }

  watchErrors(errors: Readable): void {
    let line = "";
    errors.setEncoding("utf8").on("data", (text: string) => {
      line += text;
      const end = line.length > TAIL ? line.length : line.lastIndexOf("\n") + 1;
      this.passOn(line.slice(0, end).replace(HARMLESS, ""));
      line = line.slice(end);
    });
    errors.on("end", () => this.passOn(line));
  }

  /** Keeps one line of the terminal up to date, until `endProgress`. */
  showProgress(): void {
    let seconds = 0;
    this.ticker = setInterval(() => {
      if (++seconds < QUIET_SECONDS || !/(^|\n)$/.test(this.remarks)) return;
      const stage = this.hasKernelBegun ? "the kernel is at work" : "waiting for the kernel to start";
      process.stderr.write(`${CLEAR_LINE}tspci: ${stage}, ${seconds} s`);
      this.isProgressShown = true;
    }, 1000);
  }

  endProgress(): void {
    clearInterval(this.ticker);
    this.clearProgress();
  }

  private clearProgress(): void {
    if (this.isProgressShown) process.stderr.write(CLEAR_LINE);
    this.isProgressShown = false;
  }

  private passOn(text: string): void {
    if (text === "") return;
    this.clearProgress();
    process.stderr.write(text);
    if (KVM_FAILURE.test(this.remarks + text)) this.giveUp(KVM_CAUSE);
    this.remarks = tailOf(this.remarks + text);
  }
}
