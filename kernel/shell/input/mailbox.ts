// The carrier for a host that shares the machine's RAM. Each side writes its message, and then its own counter.
// scripts/live/mailbox.ts is the other end.

import { linearMemoryBase } from "../../hw/boot";
import { timestamp } from "../../hw/cpu";
import { Status } from "../../hw/log";
import { closeParcel, openParcel, parcelAddress } from "../../hw/parcel";
import { LINE_CAPACITY, Line } from "../line";
import { Arrival, Carrier } from "./carrier";

enum Box {
  /** Lets the host see that it looks at the right memory. */
  Signature = 0,
  Answered = 4,
  Status = 8,
  AnswerLength = 12,
  AnswerAddress = 16,
  Asked = 64,
  CommandLength = 68,
  Command = 72,
}

const SIGNATURE: u32 = 0x786f626d; // "mbox"
const BOX: usize = memory.data(Box.Command + LINE_CAPACITY, 16);
/** The next command often follows at once, and looking here is much cheaper than looking at the UART or the clock. */
const LOOKS: i32 = 1000;

export class Mailbox extends Carrier {
  constructor() {
    super(new Line(BOX + Box.Command));
    store<u32>(BOX + Box.Signature, SIGNATURE);
  }

  get address(): u64 {
    return linearMemoryBase() + BOX;
  }

  poll(): Arrival {
    // The call of an import makes the compiler read the counter anew.
    for (let looks = 0; load<u32>(BOX + Box.Asked) === load<u32>(BOX + Box.Answered); timestamp()) {
      if (++looks === LOOKS) return Arrival.Nothing;
    }
    const length = load<u32>(BOX + Box.CommandLength);
    this.line.at = 0;
    this.line.length = min(length, LINE_CAPACITY);
    this.line.isTooLong = length > LINE_CAPACITY;
    openParcel();
    return Arrival.Command;
  }

  endAnswer(status: Status): void {
    store<u32>(BOX + Box.AnswerLength, closeParcel());
    store<u32>(BOX + Box.Status, status);
    store<u64>(BOX + Box.AnswerAddress, parcelAddress());
    // And this one keeps the stores in order.
    timestamp();
    store<u32>(BOX + Box.Answered, load<u32>(BOX + Box.Asked));
  }
}
