#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { commandNamed, requestFor, splitArguments } from "./cli/arguments.ts";
import { COMMANDS } from "./cli/commands.ts";
import { helpFor } from "./cli/help.ts";
import { endWithParent, needsRestart, restart } from "./cli/limits.ts";
import { Status, TspciError } from "./host/failure.ts";
import { ROOT } from "./host/paths.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const interruption = new AbortController();

function print(text: string): number {
  process.stdout.write(text);
  return Status.Done;
}

async function main(args: string[]): Promise<number> {
  if (needsRestart()) return restart(SIGNALS);
  endWithParent();
  const given = splitArguments(args);
  if (given.flags.has("help") || given.words[0] === "help") {
    const named = COMMANDS.filter(({ name }) => given.words.includes(name));
    return print(helpFor(named.length > 0 ? named : COMMANDS));
  }
  if (given.flags.has("version")) {
    return print(`${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`);
  }
  const command = commandNamed(given.words[0]);
  const request = requestFor(command, given);
  // The machine is ended first. The signal is then raised again, so the shell sees how we died.
  if (command.boots) for (const name of SIGNALS) process.once(name, () => interruption.abort(name));
  const showsProgress = command.boots && process.stderr.isTTY && process.env.TERM !== "dumb";
  return command.run({ ...request, signal: interruption.signal, showsProgress });
}

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`tspci: cannot write the report: ${error.message}`);
  process.exit(Status.Panic);
});

const { signal } = interruption;
try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  const known = error instanceof TspciError;
  if (!signal.aborted) console.error("tspci:", known ? error.summary : error);
  process.exitCode = known ? error.status : Status.Panic;
}
if (signal.aborted) process.kill(process.pid, signal.reason);
