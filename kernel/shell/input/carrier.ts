import { Status } from "../../hw/log";
import { Line } from "../line";

export enum Arrival {
  Nothing,
  /** A part of a command, so more will follow soon. */
  Something,
  Command,
}

/** A way for commands to come, and for their answers to go. */
export abstract class Carrier {
  constructor(public line: Line) {}

  /** Does not wait. After a command has arrived in `line`, what is written to `out` is its answer. */
  abstract poll(): Arrival;
  abstract endAnswer(status: Status): void;

  /** A person can end a long command, and a program cannot. */
  get hasPerson(): bool {
    return false;
  }

  /** For a command that waits: shows the answer so far, and tells whether the person has had enough. */
  isInterrupted(_byAnyKey: bool): bool {
    return false;
  }
}
