// The text of a check. It is grouped by rule and then by message, so a fault that many functions share takes few lines.

import { allRules } from "../check/catalog";
import { Observer, Outcome } from "../check/request";
import { ActiveRule } from "../check/trial";
import { out } from "../hw/output";
import { Address, addressText } from "../pci/config/address";
import { Finding, NO_ADDRESS } from "../pci/model/findings";
import { Requirement, Result } from "../pci/rules/rule";
import { JsonStream } from "./json-stream";
import { Report } from "./report";
import { writeAddress, writeIds, writeOutcome } from "./words";

/** In the order of the enum. */
const HEADINGS: string[] = ["pass: ", "skip: ", "warning: ", "FAIL: "];
const TOTALS: string[] = [" passed", " skipped", " with advice", " failed"];
/** Without verbose=, for each rule and for each of its messages. */
const MOST_MESSAGES: i32 = 3;
const MOST_FUNCTIONS: i32 = 6;

/** Names the rule or the address, whichever is new, before the one touches the other. If both are, a line begins. */
export class Progress extends Observer {
  private rule: Requirement | null = null;
  private address: Address = NO_ADDRESS;

  notice(rule: Requirement, address: Address): void {
    if (rule === this.rule && address === this.address) return;
    const hasMoved = address !== this.address;
    if (rule !== this.rule) (hasMoved ? out.freshLine().text("tspci: trying ") : out.text(" ")).text(rule.id);
    if (hasMoved) out.text(" ").text(address === NO_ADDRESS ? "all" : addressText(address));
    out.flush();
    this.rule = rule;
    this.address = address;
  }

  finish(): void {
    out.freshLine();
  }
}

/** In order of first appearance. */
function groupBy(outcomes: Outcome[], keyOf: (outcome: Outcome) => string): Outcome[][] {
  const groups = new Map<string, Outcome[]>();
  for (let i = 0; i < outcomes.length; i++) {
    const key = keyOf(outcomes[i]);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(outcomes[i]);
  }
  return groups.values();
}

const byRule = (outcome: Outcome): string => outcome.rule.id;
const byMessage = (outcome: Outcome): string => outcome.message;

function writeFunctions(report: Report, alike: Outcome[]): void {
  const shown = report.verbose > 0 ? alike.length : min(alike.length, MOST_FUNCTIONS);
  for (let i = 0; i < shown; i++) {
    const func = alike[i].func;
    out.text(i === 0 ? "  " : ", ");
    writeAddress(func.address, report.showSegments);
    const next = i + 1 < shown ? alike[i + 1].func : null;
    if (next !== null && next.vendorId === func.vendorId && next.deviceId === func.deviceId) continue;
    out.text(" [");
    writeIds(func.vendorId, func.deviceId);
    out.text("]");
  }
  if (shown < alike.length)
    out
      .text(" and ")
      .decimal(alike.length - shown)
      .text(" more");
  out.newline();
  if (alike[0].message.length > 0) out.text("    ").printable(alike[0].message).newline();
}

function writeRule(report: Report, outcomes: Outcome[]): void {
  const rule = outcomes[0].rule;
  out.text(HEADINGS[outcomes[0].result]).text(rule.id).text(": ").text(rule.statement);
  out.text(" (").text(rule.source).text(")\n");
  const groups = groupBy(outcomes, byMessage);
  let left = outcomes.length;
  for (let i = 0; i < groups.length && (report.verbose > 0 || i < MOST_MESSAGES); i++) {
    writeFunctions(report, groups[i]);
    left -= groups[i].length;
  }
  if (left > 0) out.text("  and ").decimal(left).text(" more, which -v (verbose=1) shows\n");
}

/** One line for each reason. */
function writeSkips(skipped: Outcome[]): void {
  const reasons = groupBy(skipped, byMessage);
  for (let i = 0; i < reasons.length; i++) {
    const rules = groupBy(reasons[i], byRule);
    out.text(HEADINGS[Result.Skip]);
    for (let j = 0; j < min(rules.length, MOST_MESSAGES); j++) out.text(j > 0 ? ", " : "").text(rules[j][0].rule.id);
    if (rules.length > MOST_MESSAGES)
      out
        .text(" and ")
        .decimal(rules.length - MOST_MESSAGES)
        .text(" more");
    out.text(": ").printable(reasons[i][0].message).text(" (").decimal(reasons[i].length).text(")\n");
  }
}

/** What a rule has found is told under that rule. */
function writeEvents(report: Report): void {
  const findings = report.findings;
  report.findings = findings.filter((finding: Finding): bool => !finding.isJudged);
  writeOutcome(report);
  report.findings = findings;
}

export function writeCheck(report: Report): void {
  const outcomes = report.outcomes!;
  const byResult: Outcome[][] = [[], [], [], []];
  for (let i = 0; i < outcomes.length; i++) byResult[outcomes[i].result].push(outcomes[i]);
  for (let result = Result.Fail; result >= Result.Pass; result--) {
    const isListed = result >= Result.Warn || report.verbose > (result === Result.Skip ? 0 : 1);
    const rules: Outcome[][] = isListed ? groupBy(byResult[result], byRule) : [];
    for (let i = 0; i < rules.length; i++) writeRule(report, rules[i]);
    if (!isListed && result === Result.Skip) writeSkips(byResult[result]);
  }
  writeEvents(report);
  out.decimal(outcomes.length).text(outcomes.length === 1 ? " check of " : " checks of ");
  out.decimal(report.functions.length).text(report.functions.length === 1 ? " function" : " functions");
  for (let result = Result.Fail; result >= Result.Pass; result--)
    out
      .text(result === Result.Fail ? ": " : ", ")
      .decimal(byResult[result].length)
      .text(TOTALS[result]);
  out.newline();
}

function kindOf(rule: Requirement): string {
  return rule instanceof ActiveRule ? "active" : "static";
}

export function writeRuleList(isJson: bool): void {
  const rules = allRules();
  const json = new JsonStream();
  if (isJson) json.open("", '{"schema":1,"rules":[');
  for (let i = 0; i < rules.length; i++) {
    const rule = rules[i];
    if (!isJson) {
      out.text(rule.id.padEnd(27)).text(kindOf(rule)).text("  ").text(rule.statement).newline();
      continue;
    }
    json.newline();
    json.open("", "{");
    json.text("id", rule.id);
    json.text("kind", kindOf(rule));
    json.text("statement", rule.statement);
    json.text("source", rule.source);
    json.close("}");
  }
  if (isJson) json.close("]}\n");
}
