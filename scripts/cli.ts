#!/usr/bin/env node
import { parseRequest } from "./cli/arguments.ts";
import { COMMANDS } from "./cli/commands.ts";
import { Status, TspciError } from "./host/failure.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Lets a scan end QEMU and remove its files. The signal is then raised again, so the shell sees how we died. */
function deferSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of SIGNALS) process.once(name, () => controller.abort(name));
  return controller.signal;
}

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`tspci: cannot write the report: ${error.message}`);
  process.exit(Status.Panic);
});

let signal: AbortSignal | undefined;
try {
  const request = parseRequest(process.argv.slice(2));
  if (request.command === "scan") signal = deferSignals();
  process.exitCode = await COMMANDS[request.command]({ ...request, signal });
} catch (error) {
  const known = error instanceof TspciError;
  if (!signal?.aborted) console.error("tspci:", known ? error.message : error);
  process.exitCode = known ? error.status : Status.Panic;
}
if (signal?.aborted) process.kill(process.pid, signal.reason);
