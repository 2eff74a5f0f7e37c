// Commands through shared RAM. kernel/shell/input/mailbox.ts is the other end, and has the layout.

import type { SharedRam } from "../qemu/shared-ram.ts";

const SIGNATURE = "mbox";
const [ANSWER, COMMAND] = [16, 64];
const [NUMBER, LENGTH, COMMAND_TEXT] = [4, 8, 12];
const [ANSWER_STATUS, ANSWER_ADDRESS, ANSWER_TEXT, ANSWER_SIZE] = [12, 16, 24, 48];
const LINE_CAPACITY = 4096;
/** A register takes a few microseconds, and a turn of the event loop would take longer. */
const SPIN_MS = 0.2;

export interface Answer {
  status: number;
  text: string;
}

function checksumOf(message: Buffer, size: number): number {
  let sum = 0;
  for (let at = NUMBER; at < size; at += 4) {
    const product = Math.imul(sum ^ message.readInt32LE(at), 0x9e3779b1);
    sum = (product << 15) | (product >>> 17);
  }
  return sum;
}

export class Mailbox {
  private readonly ram: SharedRam;
  private readonly address: number;
  private readonly answer: Buffer = Buffer.alloc(ANSWER_SIZE);
  private readonly command: Buffer = Buffer.alloc(COMMAND_TEXT + LINE_CAPACITY);
  private asked: number = 0;

  constructor(ram: SharedRam, address: number) {
    this.ram = ram;
    this.address = address;
  }

  /** False if the machine's RAM is not the file after all. */
  get works(): boolean {
    return this.ram.read(this.address, Buffer.alloc(SIGNATURE.length)).toString("latin1") === SIGNATURE;
  }

  /** Returns the answer if it comes at once. */
  send(line: string): Answer | undefined {
    const command = this.command;
    this.asked = (this.asked + 1) >>> 0;
    command.writeUInt32LE(this.asked, NUMBER);
    command.writeUInt32LE(line.length, LENGTH);
    const end = COMMAND_TEXT + Math.min(line.length, LINE_CAPACITY);
    for (let at = COMMAND_TEXT; at < end; at++) command[at] = line.charCodeAt(at - COMMAND_TEXT);
    const size = (end + 3) & ~3;
    command.writeInt32LE(checksumOf(command, size));
    this.ram.write(this.address + COMMAND, command, size);
    for (const limit = performance.now() + SPIN_MS; performance.now() < limit; ) {
      const answer = this.poll();
      if (answer) return answer;
    }
    return undefined;
  }

  poll(): Answer | undefined {
    const answer = this.ram.read(this.address + ANSWER, this.answer);
    if (answer.readUInt32LE(NUMBER) !== this.asked || answer.readInt32LE() !== checksumOf(answer, ANSWER_SIZE)) return;
    const length = answer.readUInt32LE(LENGTH);
    const text =
      ANSWER_TEXT + length <= ANSWER_SIZE
        ? answer.toString("utf8", ANSWER_TEXT, ANSWER_TEXT + length)
        : this.ram.read(answer.readUIntLE(ANSWER_ADDRESS, 6), Buffer.allocUnsafe(length)).toString();
    return { status: answer.readUInt32LE(ANSWER_STATUS), text };
  }
}
