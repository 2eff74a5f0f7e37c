// The carrier for a program on the serial port: no echo and no prompt, and a line that ends each answer.

import { Status } from "../../hw/log";
import { out } from "../../hw/output";
import { readUart } from "../../hw/uart";
import { LINE_CAPACITY, Line } from "../line";
import { Arrival, Carrier } from "./carrier";

export class Pipe extends Carrier {
  constructor() {
    super(new Line(memory.data(LINE_CAPACITY)));
  }

  poll(): Arrival {
    const byte = readUart();
    if (byte < 0) return Arrival.Nothing;
    if (byte === 0x0a) return Arrival.Command;
    this.line.insert(this.line.length, byte);
    return Arrival.Something;
  }

  endAnswer(status: Status): void {
    out.freshLine().text("tspci: done status=").decimal(status).newline().flush();
    this.line.clear();
  }
}
