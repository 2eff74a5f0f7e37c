// Commands through shared RAM. kernel/shell/input/mailbox.ts is the other end, and has the layout.

import type { SharedRam } from "../qemu/shared-ram.ts";

const SIGNATURE = "mbox";
const [ANSWERED, STATUS, ASKED, COMMAND_LENGTH] = [4, 8, 64, 68];
const LINE_CAPACITY = 4096;
/** A register takes a few microseconds, and a turn of the event loop would take longer. */
const SPIN_MS = 0.2;

export interface Answer {
  status: number;
  text: string;
}

export class Mailbox {
  private readonly ram: SharedRam;
  private readonly address: number;
  private readonly counter: Buffer = Buffer.alloc(4);
  private readonly header: Buffer = Buffer.alloc(16);
  private readonly command: Buffer = Buffer.alloc(4 + LINE_CAPACITY);
  private asked: number = 0;

  constructor(ram: SharedRam, address: number) {
    this.ram = ram;
    this.address = address;
  }

  /** False if the machine's RAM is not the file after all. */
  get works(): boolean {
    return this.ram.read(this.address, this.counter).toString("latin1") === SIGNATURE;
  }

  /** Returns the answer if it comes at once. */
  send(line: string): Answer | undefined {
    this.command.writeUInt32LE(line.length);
    this.ram.write(this.address + COMMAND_LENGTH, this.command, 4 + this.command.write(line, 4, "latin1"));
    this.asked = (this.asked + 1) >>> 0;
    this.counter.writeUInt32LE(this.asked);
    this.ram.write(this.address + ASKED, this.counter, 4);
    for (const limit = performance.now() + SPIN_MS; performance.now() < limit; ) {
      const answer = this.poll();
      if (answer) return answer;
    }
    return undefined;
  }

  poll(): Answer | undefined {
    if (this.ram.read(this.address + ANSWERED, this.counter).readUInt32LE() !== this.asked) return undefined;
    const header = this.ram.read(this.address + STATUS, this.header);
    const length = header.readUInt32LE(4);
    const text = length > 0 ? this.ram.read(header.readUIntLE(8, 6), Buffer.allocUnsafe(length)).toString() : "";
    return { status: header.readUInt32LE(0), text };
  }
}
