// JUnit's XML, as CI systems read it: a suite for each function, and a case for each rule.

import type { PciFunction, Report, RuleResult } from "../protocol/report.ts";
import { deviceText } from "../protocol/words.ts";
import { resultsOf } from "./baseline.ts";

/** XML cannot hold control characters or half a surrogate pair, even as references. */
function escaped(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "?").replace(/[<>&"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function counts(checks: RuleResult[]): string {
  const count = (...results: string[]): number => checks.filter(({ result }) => results.includes(result)).length;
  return `tests="${checks.length}" failures="${count("fail")}" errors="0" skipped="${count("skip", "known")}"`;
}

function bodyOf({ result, message }: RuleResult): string {
  const text = escaped(message);
  if (result === "fail") return `<failure message="${text}">${text}</failure>`;
  if (result === "skip" || result === "known")
    return `<skipped message="${result === "known" ? "Known: " : ""}${text}"/>`;
  return text && `<system-out>${result === "warn" ? "Advice: " : ""}${text}</system-out>`;
}

function suiteOf(func: PciFunction, checks: RuleResult[]): string {
  const cases = checks.map((check) => {
    // CI systems split a class name at its dots.
    const names = `classname="${escaped(func.address.replace(".", "_"))}" name="${escaped(check.rule)}"`;
    const body = bodyOf(check);
    return `    <testcase ${names}${body ? `>${body}</testcase>` : "/>"}\n`;
  });
  const name = escaped(`${func.address} ${deviceText(func)}`);
  return `  <testsuite name="${name}" ${counts(checks)}>\n${cases.join("")}  </testsuite>\n`;
}

export function junitOf(report: Report): string {
  const suites = new Map<PciFunction, RuleResult[]>(report.functions.map((func) => [func, []]));
  for (const [check, func] of resultsOf(report)) suites.get(func)?.push(check);
  const body = [...suites].map(([func, checks]) => suiteOf(func, checks)).join("");
  const all = `<testsuites name="tspci check" ${counts(report.checks ?? [])}>\n${body}</testsuites>\n`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n${all}`;
}
