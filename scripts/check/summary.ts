// What is printed after a baseline has been applied: only what differs from it, and the count.

import type { Report } from "../protocol/report.ts";
import { shortAddress } from "../protocol/words.ts";
import { resultsOf } from "./baseline.ts";

const TOTALS = { fail: "failed", known: "known", warn: "with advice", skip: "skipped", pass: "passed" };

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function newFailures(report: Report): string[] {
  const rules = new Map<string, Map<string, string[]>>();
  for (const [{ result, rule, address, message }, , { id }] of resultsOf(report)) {
    if (result !== "fail") continue;
    const messages = rules.get(rule) ?? new Map<string, string[]>();
    const functions = messages.get(message) ?? [];
    functions.push(`${shortAddress(address)} [${id}]`);
    rules.set(rule, messages.set(message, functions));
  }
  return [...rules].flatMap(([rule, messages]) => [
    `FAIL: ${rule}: not in the baseline`,
    ...[...messages].flatMap(([message, functions]) => [`  ${functions.join(", ")}`, `    ${message}`]),
  ]);
}

export function summaryOf(report: Report): string[] {
  const { checks = [], noLongerFailing = [], functions } = report;
  const totals = Object.entries(TOTALS).map(
    ([result, words]) => `${checks.filter((check) => check.result === result).length} ${words}`,
  );
  return [
    ...newFailures(report),
    ...noLongerFailing.map(({ rule, id }) => `no longer fails, and can leave the baseline: ${rule} ${id}`),
    `${counted(checks.length, "check")} of ${counted(functions.length, "function")}: ${totals.join(", ")}`,
  ];
}
