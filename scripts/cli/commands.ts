// The CLI's commands. Each loads only the modules that it needs, and returns the exit code.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Change } from "../diff/compare.ts";
import { badInput, reasonOf, Status } from "../host/failure.ts";
import { nameOf, readInput } from "../host/input.ts";
import { ROOT } from "../host/paths.ts";
import type { Outcome } from "../protocol/log.ts";
import { commandLine } from "../protocol/options.ts";
import type { Report } from "../protocol/report.ts";
import type { Request } from "./arguments.ts";
import { colour, wantsColour } from "./colour.ts";
import { HELP } from "./help.ts";

function print(text: string | Buffer): number {
  process.stdout.write(text);
  return Status.Done;
}

function save(path: string, contents: string | Buffer): void {
  try {
    writeFileSync(path, contents);
  } catch (error) {
    throw badInput(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

async function loadReport(path: string, request: Request): Promise<Report> {
  const { reportIn } = await import("../diff/snapshot.ts");
  return reportIn(await readInput(path), nameOf(path), request);
}

async function compare(before: Report, after: Report, request: Request): Promise<Change[]> {
  const { compareReports } = await import("../diff/compare.ts");
  return compareReports(before, after, request.exact ?? false);
}

function lines(messages: string[]): string {
  return messages.map((message) => `${message.replace(/\p{Cc}/gu, "?")}\n`).join("");
}

/** What gave status 1, for when the report itself is not printed. */
function failuresOf({ selftest, findings }: Report, strict: boolean = false): string[] {
  return [
    ...selftest
      .filter(({ passed }) => !passed)
      .map((check) => `FAIL: ${check.address} ${check.driver} ${check.test}: ${check.detail}`),
    ...findings
      .filter(({ severity }) => strict && severity === "error")
      .map(({ address, message }) => `error: ${address}: ${message}`),
  ];
}

/** Runs the kernel, and does with its report what the request asks. */
async function report(request: Request, run: (request: Request) => Promise<Outcome>): Promise<number> {
  const expected = request.expect === undefined ? undefined : await loadReport(request.expect, request);
  // With --expect the differences take the report's place, unless a format is asked for as well.
  const printsReport = !expected || request.format !== undefined;
  const format = printsReport ? request.format : "json";
  const needsJson = expected !== undefined || request.svg !== undefined;
  const outcome = await run({ ...request, format, snapshot: needsJson && format !== "json" });
  const coloured = format !== "json" && format !== "dump" && wantsColour();
  if (printsReport) print(coloured ? colour(outcome.report.toString()) : outcome.report);
  if (!needsJson) return outcome.status;

  const actual: Report = JSON.parse((outcome.snapshot ?? outcome.report).toString());
  if (request.svg !== undefined) save(request.svg, await (await import("../picture/svg.ts")).drawSvg(actual));
  const changes = expected ? (await compare(expected, actual, request)).map((change) => change.message) : [];
  if (printsReport) process.stderr.write(lines(changes));
  else print(lines([...changes, ...failuresOf(actual, request.strict)]));
  return changes.length > 0 ? Status.CheckFailed : outcome.status;
}

async function scan(request: Request): Promise<Outcome> {
  const { scanInQemu } = await import("../qemu/scan.ts");
  const outcome = await scanInQemu(request);
  if (outcome.remarks) process.stderr.write(outcome.remarks);
  return outcome;
}

async function replay(request: Request): Promise<Outcome> {
  const { replayDump } = await import("../replay/replay.ts");
  return replayDump(await readInput(request.files[0]), nameOf(request.files[0]), request);
}

async function diff(request: Request): Promise<number> {
  const [before, after] = request.files;
  if (before === "-" && after === "-") throw badInput("only one of the two can come from standard input");
  const changes = await compare(await loadReport(before, request), await loadReport(after, request), request);
  print(
    request.format === "json"
      ? `${JSON.stringify(changes, null, 2)}\n`
      : lines(changes.map((change) => change.message)),
  );
  return changes.length > 0 ? Status.CheckFailed : Status.Done;
}

async function iso(request: Request): Promise<number> {
  const words = commandLine({ ...request, selftest: request.selftest || request.drivers !== undefined });
  (await import("../replay/replay.ts")).checkOptions(words);
  const kernel = request.drivers && (await (await import("../images/driver.ts")).buildKernelWith(request.drivers));
  save(request.output ?? "", (await import("../images/iso.ts")).makeIso(words, kernel));
  return Status.Done;
}

export const COMMANDS: Record<string, (request: Request) => number | Promise<number>> = {
  scan: (request) => report(request, scan),
  replay: (request) => report(request, replay),
  diff,
  iso,
  help: () => print(HELP),
  version: () => print(`${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`),
};
