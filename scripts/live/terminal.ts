// `tspci shell` in a terminal. The kernel does the line editing, so keys and text only pass through.

import { Status } from "../host/failure.ts";
import type { LaunchOptions } from "../qemu/launch.ts";
import { timeoutOf } from "../qemu/scan.ts";
import { startResident } from "./start.ts";

const BEGIN = /tspci: begin\r?\n/;
const END = /^tspci: end status=(\d)\r?\n/m;
/** Ctrl-], as in telnet: for a kernel that no longer reads its keys. */
const ESCAPE = 0x1d;

export async function runTerminal(options: LaunchOptions): Promise<number> {
  const machine = await startResident(options, { words: ["shell"] });
  const seconds = timeoutOf(options);
  const timer = setTimeout(() => machine.timeOut(seconds), Math.min(1000 * seconds, 2 ** 31 - 1));
  let status: number | undefined;
  const end = (last: number): void => {
    status = last;
    void machine.stop();
  };
  const takeKeys = (): void => {
    clearTimeout(timer);
    process.stdin.setRawMode(true).on("data", (keys: Buffer) => {
      if (keys.includes(ESCAPE)) end(Status.Done);
      else machine.serial.write(keys);
    });
  };

  let held = "";
  let hasBegun = false;
  machine.serial.setEncoding("utf8").on("data", (chunk: string) => {
    held += chunk;
    if (!hasBegun) {
      // Firmware's escape codes would clear the user's screen.
      const parts = held.split(BEGIN);
      hasBegun = parts.length > 1;
      held = hasBegun ? parts[1] : held.slice(-BEGIN.source.length);
      if (!hasBegun) return;
    }
    if (!process.stdin.isRaw && held.includes("tspci> ")) takeKeys();
    const last = END.exec(held);
    if (last) end(Number(last[1]));
    // What may be the start of the log's last line waits for the rest.
    const tail = held.slice(held.lastIndexOf("\n") + 1);
    const keeps = "tspci: end status=".startsWith(tail.slice(0, 18)) && (tail.length > 1 || held !== tail);
    const shown = last ? held.slice(0, last.index) : keeps ? held.slice(0, held.length - tail.length) : held;
    process.stdout.write(shown);
    held = last ? "" : held.slice(shown.length);
  });

  const failure = await machine.ended;
  clearTimeout(timer);
  process.stdin.setRawMode(false).pause();
  if (status === undefined) throw failure;
  return status;
}
