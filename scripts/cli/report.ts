// What the commands do with a report: print it, draw it, compare it.

import { badInput, Status } from "../host/failure.ts";
import { saveFile } from "../host/output.ts";
import { type Outcome, reportOf } from "../protocol/log.ts";
import type { Report } from "../protocol/report.ts";
import { colour, wantsColour } from "./colour.ts";
import type { Request } from "./command.ts";

/** What the flags in REPORTING add to a request. */
export interface Reporting {
  svg?: string;
  expect?: string;
  exact?: boolean;
  k?: boolean;
}

/** A driver or a self-test that never ran, and what drivers print. */
const ALWAYS_SHOWN = ["driver-unused", "selftest-empty", "driver-log"];
const NO_DRIVERS =
  "tspci: -k shows nothing: drivers are bound by an operating system, and tspci runs without one; lspci -k there has them";

export function lines(messages: string[]): string {
  return messages.map((message) => `${message.replace(/\p{Cc}/gu, "?")}\n`).join("");
}

async function differences(expected: Report, actual: Report, exact: boolean = false): Promise<string[]> {
  const { compareReports } = await import("../diff/compare.ts");
  return compareReports(expected, actual, exact).map((change) => change.message);
}

/** For when the report itself is not printed: what gave status 1, and what must never pass in silence. */
export function failuresOf({ selftest, findings }: Report, strict: boolean = false): string[] {
  return [
    ...selftest
      .filter(({ passed }) => !passed)
      .map((check) => `FAIL: ${check.address} ${check.driver} ${check.test}: ${check.detail}`),
    ...findings
      .filter(({ code, severity }) => (strict && severity === "error") || ALWAYS_SHOWN.includes(code))
      .map(
        ({ severity, address, message, code }) => `${severity}: ${address ? `${address}: ` : ""}${message} [${code}]`,
      ),
  ];
}

/** Runs the kernel, and does with its report what the request asks. Returns the exit code. */
export async function report(
  request: Request & Reporting,
  run: (request: Request) => Promise<Outcome>,
): Promise<number> {
  if (request.exact && request.expect === undefined) throw badInput("--exact needs --expect");
  const expected =
    request.expect === undefined
      ? undefined
      : await (await import("../diff/snapshot.ts")).loadReport(request.expect, request);
  const printsPicture = request.svg === "-";
  if (printsPicture && request.format)
    throw badInput(`--svg - and the format ${request.format} both need standard output`);
  if (request.k) console.error(NO_DRIVERS);
  // With --expect the differences take the report's place, unless a format is asked for as well.
  const printsReport = !printsPicture && (!expected || request.format !== undefined);
  const format = printsReport ? request.format : "json";
  const needsJson = expected !== undefined || request.svg !== undefined;
  const outcome = await run({ ...request, format, snapshot: needsJson && format !== "json" });
  const coloured = ["text", "tree"].includes(format ?? "text") && wantsColour();
  if (printsReport) process.stdout.write(coloured ? colour(outcome.report.toString()) : outcome.report);
  if (!needsJson) return outcome.status;

  const actual = reportOf(outcome);
  if (request.svg !== undefined) {
    const { drawSvg } = await import("../picture/svg.ts");
    saveFile(request.svg, await drawSvg(actual), request.inputs);
  }
  const changes = expected ? await differences(expected, actual, request.exact) : [];
  if (printsReport) process.stderr.write(lines(changes));
  else
    (printsPicture ? process.stderr : process.stdout).write(lines([...changes, ...failuresOf(actual, request.strict)]));
  return changes.length > 0 ? Status.CheckFailed : outcome.status;
}
