// The two lines that frame the report on the serial port, and the exit that follows them.

import { ignoreNmi, isUnderHypervisor } from "./cpu";
import { out } from "./output";
import { outl } from "./ports";
import { powerOff } from "./power";
import { COM1, drainUart, openUart, SerialPort } from "./uart";

export enum Status {
  Done,
  CheckFailed,
  BadInput,
  Panic,
}

/** Where QEMU's isa-debug-exit device listens. On real hardware the port may belong to anything. */
const EXIT_PORT: u16 = 0xf4;

let opened = false;
let begun = false;
let ended = false;

/** False if the log goes to COM1 because `port` is not there. */
export function openLog(port: SerialPort | null): bool {
  opened = true;
  if (port !== null && openUart(port)) return true;
  openUart(COM1);
  return port === null;
}

/** Starts on a new line, since firmware may have left one unfinished. */
export function beginLog(): void {
  if (begun) return;
  begun = true;
  if (!opened) openLog(null);
  out.text("\ntspci: begin\n").flush();
}

/** Returns only if the machine is still on. The first status stands, whatever happens afterwards. */
export function endLog(status: Status): void {
  if (ended) return;
  ended = true;
  // A watchdog or a server's button must not take the report off the screen.
  ignoreNmi();
  out.freshLine().text("tspci: end status=").decimal(status).newline().flush();
  drainUart();
  if (isUnderHypervisor()) outl(EXIT_PORT, status);
  powerOff();
}
