// Holds the outcome of the run, which is written twice: to the serial port, and then to the screen.

import { Status } from "../hw/log";
import { out } from "../hw/output";
import { Check } from "../pci/model/machine";
import { writeDump } from "./dump";
import { writeJson } from "./json";
import { pageOnScreen } from "./pager";
import { Format, Report } from "./report";
import { writeText } from "./text";
import { writeTree } from "./tree";

let prepared: Report | null = null;
let chosenFormat: Format = Format.Text;
let refusal = "";

export function prepareReport(report: Report, format: Format, strict: bool): Status {
  prepared = report;
  chosenFormat = format;
  const failed = report.machine.checks.some((check: Check): bool => !check.passed);
  return failed || (strict && report.hasErrors) ? Status.CheckFailed : Status.Done;
}

/** For a bad option or input: one line stands in place of the report. */
export function prepareRefusal(reason: string): Status {
  refusal = reason;
  return Status.BadInput;
}

export function showReportOnScreen(): void {
  pageOnScreen(writeReport, prepared !== null ? prepared!.machine : null);
}

/** Lets one boot serve a reader and a program. */
export function writeSnapshot(): void {
  const report = prepared;
  if (report === null) return;
  out.text("tspci: snapshot\n");
  writeJson(report);
}

export function writeReport(): void {
  const report = prepared;
  if (report === null) out.text("tspci: error: ").text(refusal).newline();
  else if (chosenFormat === Format.Json) writeJson(report);
  else if (chosenFormat === Format.Dump) writeDump(report);
  else if (chosenFormat === Format.Tree) writeTree(report);
  else writeText(report);
}
