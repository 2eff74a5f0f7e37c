// One command while it runs: its line, and how it has fared.

import { Status } from "../hw/log";
import { out } from "../hw/output";
import { Handle } from "../live/handle";
import { LiveMachine } from "../live/live";
import { Address, addressOf, addressText } from "../pci/config/address";
import { answers } from "../pci/scan/probe";
import { nearest } from "../util/nearest";
import { parseNumber } from "../util/parse";
import { Carrier } from "./input/carrier";
import { Line } from "./line";

/** Roughly how much memory a command leaves to the collector, which runs once these add up to Scan. */
export enum Litter {
  None = 1,
  Some = 256,
  Scan = 8192,
}

export class Command {
  constructor(
    public name: string,
    /** What follows the name. */
    public usage: string,
    public summary: string,
    public run: (request: Request) => void,
  ) {}
}

export function didYouMean(word: string, names: string[], otherwise: string): string {
  const name = nearest(word, names);
  return name !== null ? `did you mean ${name}?` : otherwise;
}

/** One object serves all commands in turn. A method that returns null or false has refused the command. */
export class Request {
  line: Line;
  command: Command | null = null;
  status: Status = Status.Done;
  litter: u32 = 0;
  /** A program wants each event as it happens. */
  isSubscribed: bool = false;
  hasQuit: bool = false;

  constructor(
    public live: LiveMachine,
    public carrier: Carrier,
  ) {
    this.line = carrier.line;
  }

  get isRefused(): bool {
    return this.status === Status.BadInput;
  }

  /** The first reason stands. Returns false. */
  refuse(reason: string): bool {
    if (!this.isRefused) out.freshLine().text("tspci: error: ").printable(reason).newline();
    this.status = Status.BadInput;
    this.litter += Litter.Some;
    return false;
  }

  refuseUsage(): bool {
    return this.refuse(`usage: ${this.command!.name} ${this.command!.usage}`.trim());
  }

  /** True if the line has no more words, and nothing has been refused. */
  end(): bool {
    return !this.isRefused && (!this.line.nextWord() || this.refuseUsage());
  }

  /** The next word, in decimal or with `0x`. Without `otherwise` it must be there. */
  number(highest: u32, otherwise: i64 = -1): u32 {
    const word = this.line.word();
    const number = parseNumber(word);
    if (word === "" && otherwise >= 0) return u32(otherwise);
    if (number !== null && number.value <= u64(highest)) return u32(number.value);
    if (word === "") this.refuseUsage();
    else this.refuse(`${word}: expected a number from 0 to ${highest}`);
    return 0;
  }

  /** The index of the next word, in either case. */
  choice(words: string[]): i32 {
    this.line.nextWord();
    for (let i = 0; i < words.length; i++) if (this.line.takeWord(words[i])) return i;
    this.refuseUsage();
    return 0;
  }

  /** False if the device has refused what was just asked of it. */
  granted(handle: Handle): bool {
    const failure = handle.takeFailure();
    if (failure === null) return true;
    const name = addressText(handle.func.address);
    return this.refuse(failure.startsWith(name) ? failure : `${name}: ${failure}`);
  }

  /** For after a read of all ones, and before a write. */
  isThere(handle: Handle): bool {
    return answers(handle.func) || this.refuse(`${addressText(handle.func.address)} has gone: it no longer answers`);
  }

  rescan(): void {
    this.live.learnFrom(this.live.scan(false));
    this.litter += Litter.Scan;
  }

  /** The function that the next word names: `[[segment:]bus:]device.function`, `vendor:device`, or `@` and a number. */
  target(): Handle | null {
    const line = this.line;
    if (!line.nextWord()) {
      this.refuseUsage();
      return null;
    }
    const start = line.at;
    const isNumbered = line.take("@") && line.takeDecimal(u32.MAX_VALUE) && line.isAtEndOfWord;
    let handle = isNumbered ? this.live.handleNumbered(u32(line.value)) : this.findNamed(start);
    if (handle === null && !isNumbered && !this.isRefused) {
      // It may just have come.
      this.rescan();
      handle = this.findNamed(start);
    }
    if (handle !== null) return handle;
    this.refuse(isNumbered ? "the function has been removed" : `there is no function ${line.wordFrom(start)}`);
    return null;
  }

  private findNamed(start: u32): Handle | null {
    const line = this.line;
    line.at = start;
    let segment: u64 = 0;
    let bus: u64 = 0;
    let colons = 0;
    let isValid = line.takeHex(u32.MAX_VALUE);
    for (; isValid && colons < 2 && line.take(":"); colons++) {
      segment = bus;
      bus = line.value;
      isValid = line.takeHex(u32.MAX_VALUE);
    }
    const device = line.value;
    if (isValid && colons === 1 && line.isAtEndOfWord && (bus | device) <= 0xffff) {
      return this.live.handleAt(this.addressWithIds(u32(bus), u32(device)));
    }
    if (isValid && bus <= 0xff && device <= 0x1f && line.take(".") && line.takeHex(7) && line.isAtEndOfWord) {
      return this.live.handleAt(addressOf(u32(segment), u32(bus), u32(device), u32(line.value)));
    }
    this.refuse(`${line.wordFrom(start)} names no function; write it like 00:06.0, 6.0 or 1234:11e8`);
    return null;
  }

  /** Of the first such function. */
  private addressWithIds(vendorId: u32, deviceId: u32): Address {
    const functions = this.live.machine.functions;
    for (let i = 0; i < functions.length; i++) {
      if (functions[i].vendorId === vendorId && functions[i].deviceId === deviceId) return functions[i].address;
    }
    return u64.MAX_VALUE;
  }
}
