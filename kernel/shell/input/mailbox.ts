// The carrier for a host that shares the machine's RAM. scripts/live/mailbox.ts is the other end.
// A system call costs the host more than a command costs the kernel, so it moves each message in one. Bytes may then
// arrive in any order, and a message counts only once its checksum is right.

import { linearMemoryBase } from "../../hw/boot";
import { timestamp } from "../../hw/cpu";
import { Status } from "../../hw/log";
import { closeParcel, openParcel, parcelAddress, parcelStart } from "../../hw/parcel";
import { LINE_CAPACITY, Line } from "../line";
import { Arrival, Carrier } from "./carrier";

/** Both messages start alike. The checksum covers all that follows it. */
enum Message {
  Checksum = 0,
  /** Counts the commands. An answer has its command's number. */
  Number = 4,
  Length = 8,
  CommandText = 12,
}

/** What an answer has after its length. */
enum Answer {
  Status = 12,
  Address = 16,
  /** The start of the text at that address, which is often all of it. */
  Text = 24,
  Size = 48,
}

/** Lets the host see that it looks at the right memory: "mbox". */
const SIGNATURE: u32 = 0x786f626d;
const BOX: usize = memory.data(64 + Message.CommandText + LINE_CAPACITY + 4, 16);
const ANSWER: usize = BOX + 16;
const COMMAND: usize = BOX + 64;
/** The next command often follows at once, and looking here is much cheaper than looking at the UART or the clock. */
const LOOKS: i32 = 1000;

/** Takes whole dwords, so the last may reach past `size`. */
function checksumOf(message: usize, size: u32): u32 {
  let sum: u32 = 0;
  for (let at: u32 = Message.Number; at < size; at += 4)
    sum = rotl<u32>((sum ^ load<u32>(message + at)) * 0x9e3779b1, 15);
  return sum;
}

function hasCommand(): bool {
  if (load<u32>(COMMAND + Message.Number) === load<u32>(ANSWER + Message.Number)) return false;
  const length = min(load<u32>(COMMAND + Message.Length), LINE_CAPACITY);
  return checksumOf(COMMAND, Message.CommandText + length) === load<u32>(COMMAND + Message.Checksum);
}

export class Mailbox extends Carrier {
  constructor() {
    super(new Line(COMMAND + Message.CommandText));
    store<u32>(BOX, SIGNATURE);
  }

  get address(): u64 {
    return linearMemoryBase() + BOX;
  }

  poll(): Arrival {
    // The call of an import makes the compiler read the message anew.
    for (let looks = 0; !hasCommand(); timestamp()) {
      if (++looks === LOOKS) return Arrival.Nothing;
    }
    const length = load<u32>(COMMAND + Message.Length);
    this.line.at = 0;
    this.line.length = min(length, LINE_CAPACITY);
    this.line.isTooLong = length > LINE_CAPACITY;
    openParcel();
    return Arrival.Command;
  }

  endAnswer(status: Status): void {
    const length = closeParcel();
    memory.copy(ANSWER + Answer.Text, parcelStart(), min<u32>(length, Answer.Size - Answer.Text));
    store<u32>(ANSWER + Message.Length, length);
    store<u32>(ANSWER + Answer.Status, status);
    store<u64>(ANSWER + Answer.Address, parcelAddress());
    store<u32>(ANSWER + Message.Number, load<u32>(COMMAND + Message.Number));
    store<u32>(ANSWER + Message.Checksum, checksumOf(ANSWER, Answer.Size));
  }
}
