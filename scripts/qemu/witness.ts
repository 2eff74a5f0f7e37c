// Watches what a hypervisor and its firmware print, to pass it on and to explain a failure.

import type { Readable } from "node:stream";
import { stripVTControlCharacters } from "node:util";

const TAIL = 600;
/** A machine that is only scanned has no use for a network, and it is we who end it. */
const HARMLESS = /^.*: (?:warning: nic .* has no peer|terminating on signal 15 .*)\n/gm;

function quoted(title: string, tail: string): string {
  const text = stripVTControlCharacters(tail)
    .replace(/[^\n -~]/g, "")
    .trim();
  return text && `\n${title}:\n${text}`;
}

export class Witness {
  private serialTail = "";
  private remarks = "";

  constructor(serial: Readable, [output, errors]: (Readable | null)[], giveUp: (cause: string) => void) {
    serial.on("data", (chunk: Buffer) => {
      this.serialTail = (this.serialTail + chunk.toString("latin1")).slice(-TAIL);
    });
    output?.setEncoding("utf8").on("data", (text: string) => this.passOn(text));
    let line = "";
    errors?.setEncoding("utf8").on("data", (text: string) => {
      const end = text.lastIndexOf("\n") + 1;
      if (end > 0) this.passOn((line + text.slice(0, end)).replace(HARMLESS, ""));
      line = end > 0 ? text.slice(end) : line + text;
      if (/^KVM internal error/m.test(this.remarks)) giveUp("KVM could not run the machine");
    });
    errors?.on("end", () => this.passOn(line));
  }

  get lastSerialOutput(): string {
    return quoted("The serial port's last output", this.serialTail);
  }

  get lastRemarks(): string {
    return quoted("QEMU's last output", this.remarks);
  }

  private passOn(text: string): void {
    if (text) process.stderr.write(text);
    this.remarks = (this.remarks + text).slice(-TAIL);
  }
}
