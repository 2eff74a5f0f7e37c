// `tspci shell` with a script for input: it prints only the answers.

import { createInterface } from "node:readline";
import type { LaunchOptions } from "../qemu/launch.ts";
import { Connection, splitRefusal } from "./connection.ts";

/** The seconds that a command is told to take, which its deadline must allow for. */
function durationOf(line: string): number {
  const [command, first, second] = line.trim().toLowerCase().split(/\s+/);
  return (command === "watch" ? Number(first) : command === "wait" ? Number(second) / 1000 : 0) || 0;
}

/** Goes on after a command that is refused. Returns the worst status of any. */
export async function runScript(options: LaunchOptions): Promise<number> {
  const connection = await Connection.open(options, false);
  const input = createInterface({ input: process.stdin, crlfDelay: Infinity });
  const lines = input[Symbol.asyncIterator]();
  connection.onFailure(() => input.close());
  connection.onEvent = (json) => process.stdout.write(`${json}\n`);
  process.stderr.write(connection.greeting.text);
  let worst = connection.greeting.status;
  try {
    let number = 0;
    for await (const text of lines) {
      number++;
      const line = text.replace(/^\ufeff/, "").replace(/[^\t -~]/g, "?");
      if (/^\s*quit\s*$/i.test(line)) break;
      const answer = await connection.send(line, durationOf(line));
      const [printed, refusal] = splitRefusal(answer);
      process.stdout.write(printed);
      if (refusal) process.stderr.write(`tspci: line ${number}: ${refusal}\n`);
      worst = Math.max(worst, answer.status);
    }
    // The input also ends when the machine fails, and an empty line finds that out.
    await connection.send("");
    return worst;
  } finally {
    input.close();
    await connection.close();
  }
}
