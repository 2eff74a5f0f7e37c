// A baseline: the failures that are known, by rule and device ID. docs/formats.md describes the file.

import { badInput } from "../host/failure.ts";
import { nameOf, readInput, toUtf8 } from "../host/input.ts";
import type { BaselineEntry, PciFunction, Report, RuleResult } from "../protocol/report.ts";

const VERSION = 1;
const HEADING = /^tspci baseline (\d{1,9})$/;
const ENTRY = /^(\S+)\s+([\da-f]{4}:[\da-f]{4})$/i;
const MAX_QUOTED = 60;

const keyOf = ({ rule, id }: BaselineEntry): string => `${rule} ${id}`;
const idOf = ({ vendorId, deviceId }: PciFunction): string => `${vendorId}:${deviceId}`;

/** Each result, with the function that it is about and the entry that would excuse it. */
export function resultsOf({ checks = [], functions }: Report): [RuleResult, PciFunction, BaselineEntry][] {
  const byAddress = new Map(functions.map((func) => [func.address, func]));
  return checks.map((check) => {
    const func = byAddress.get(check.address) as PciFunction;
    return [check, func, { rule: check.rule, id: idOf(func) }];
  });
}

/** `rules` are the ids that exist: a misspelt one would excuse nothing, without a word. */
export function parseBaseline(text: string, name: string, rules: Set<string>): BaselineEntry[] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/#.*/s, "").trim());
  const first = lines.findIndex((line) => line !== "");
  const version = HEADING.exec(lines[first] ?? "")?.[1];
  if (!version) throw badInput(`${name} is no baseline: it does not begin with "tspci baseline ${VERSION}"`);
  if (Number(version) !== VERSION)
    throw badInput(`${name} is a baseline of version ${version}, and this tspci reads version ${VERSION}`);
  const entries = new Map<string, BaselineEntry>();
  for (const [index, line] of lines.entries()) {
    if (index <= first || line === "") continue;
    const [, rule, id] = ENTRY.exec(line) ?? [];
    if (!rules.has(rule)) {
      const fault = rule ? "names no rule; `tspci check --list` lists them" : "is not of the form RULE VENDOR:DEVICE";
      const quoted = line.slice(0, MAX_QUOTED).replace(/[^ -~]/g, "?");
      throw badInput(`${name}, line ${index + 1}: "${quoted}" ${fault}`);
    }
    const entry = { rule, id: id.toLowerCase() };
    entries.set(keyOf(entry), entry);
  }
  return [...entries.values()];
}

export async function readBaseline(path: string, rules: Set<string>): Promise<BaselineEntry[]> {
  return parseBaseline(toUtf8(await readInput(path)).toString(), nameOf(path), rules);
}

/** Sorted, so that it changes only where the failures do. */
export function baselineOf(report: Report): string {
  const lines = new Map<string, string>();
  for (const [{ result }, func, entry] of resultsOf(report)) {
    const name = (func.deviceName ?? func.className)?.replace(/\p{Cc}/gu, "?");
    const line = `${entry.rule.padEnd(26)} ${entry.id}${name ? `  # ${name}` : ""}\n`;
    if (result === "fail" || result === "known") lines.set(keyOf(entry), line);
  }
  const sorted = [...lines.keys()].sort().map((key) => lines.get(key));
  return `tspci baseline ${VERSION}\n# Known failures, one to a line: RULE VENDOR:DEVICE\n${sorted.join("")}`;
}

/**
 * Turns the failures that the baseline holds into `known`, and notes the entries that no longer fail. One whose rule
 * was skipped is not among them, nor, if the user has left rules or functions out, one that did not come up.
 */
export function applyBaseline(report: Report, baseline: BaselineEntry[], isPartial: boolean): void {
  const known = new Set(baseline.map(keyOf));
  const [cured, undecided] = [new Set<string>(), new Set<string>()];
  for (const [check, , entry] of resultsOf(report)) {
    if (!known.has(keyOf(entry))) continue;
    if (check.result === "fail") check.result = "known";
    (check.result === "known" || check.result === "skip" ? undecided : cured).add(keyOf(entry));
  }
  report.noLongerFailing = baseline.filter(
    (entry) => !undecided.has(keyOf(entry)) && (!isPartial || cured.has(keyOf(entry))),
  );
}
