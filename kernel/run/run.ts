// One scan and its report, as a value. Nothing of a run outlasts the last reference to it.

import { runCheck } from "../check/check";
import { Outcome } from "../check/request";
import { runSelfTests } from "../drivers/selftest";
import { Status } from "../hw/log";
import { out } from "../hw/output";
import { runBuiltInSelfTests } from "../pci/control/bist";
import { readProductData } from "../pci/control/product-data";
import { routeInterrupts } from "../pci/interrupts/routing";
import { reportConfinementGaps } from "../pci/iommu/gaps";
import { collectDmaFaults, isIommuStarted, startIommu } from "../pci/iommu/iommu";
import { Check, Machine } from "../pci/model/machine";
import { applyRules } from "../pci/rules/catalog";
import { Result } from "../pci/rules/rule";
import { addEmptyRoots, readRootRanges, reportFirmwareProblems } from "../pci/scan/acpi";
import { Progress, writeCheck, writeRuleList } from "../report/check";
import { writeDump } from "../report/dump";
import { writeJson } from "../report/json";
import { writeMachineReadable } from "../report/machine-readable";
import { Text } from "../report/pager";
import { Format, Report } from "../report/report";
import { writeText } from "../report/text";
import { writeTree } from "../report/tree";
import { Options } from "./options";

/** It can be written any number of times: to the serial port, and then page by page to the screen. */
export class Run extends Text {
  /** Null if the run was refused. */
  report: Report | null = null;
  refusal: string = "";
  status: Status = Status.BadInput;

  constructor(public options: Options) {
    super();
  }

  get machine(): Machine | null {
    return this.report !== null ? this.report!.machine : null;
  }

  /** For a bad option or input: one line stands in place of the report. */
  refuse(reason: string): Run {
    this.refusal = reason;
    return this;
  }

  /** The phases that follow a scan. */
  examine(machine: Machine): Run {
    const options = this.options;
    const noIommu = options.iommu ? startIommu(machine) : null;
    if (noIommu !== null) return this.refuse(noIommu);
    applyRules(machine, machine.functions);
    if (isIommuStarted()) reportConfinementGaps(machine, options.selector.select(machine.functions));

    routeInterrupts(machine, options.irq);
    const outcomes = options.check ? this.check(machine) : null;
    if (outcomes !== null && outcomes.length === 0)
      return this.refuse("check: no rule applies to any function that is selected");
    if (options.selftest) runSelfTests(machine, options.selector.select(machine.functions), options.irq);
    if (options.vpd) readProductData(options.selector.select(machine.functions));
    if (options.bist) runBuiltInSelfTests(machine, options.selector.select(machine.functions));
    if (options.iommu) collectDmaFaults(machine);
    if (options.reportsRoots) readRootRanges(machine.roots);
    addEmptyRoots(machine);
    reportFirmwareProblems(machine);

    const report = new Report(machine, options.selector, options.verbose, options.numeric, options.style);
    const failed = machine.checks.some((check: Check): bool => !check.passed);
    const isBroken = outcomes !== null && outcomes.some((outcome: Outcome): bool => outcome.result === Result.Fail);
    report.outcomes = outcomes;
    this.report = report;
    this.status = failed || isBroken || (options.strict && report.failsStrictly) ? Status.CheckFailed : Status.Done;
    return this;
  }

  write(): void {
    const report = this.report;
    const format = this.options.format;
    if (report === null) out.text("tspci: error: ").printable(this.refusal).newline();
    else if (this.options.listsRules) writeRuleList(format === Format.Json);
    else if (format === Format.Json) writeJson(report);
    else if (report.outcomes !== null) writeCheck(report);
    else if (format === Format.Dump) writeDump(report);
    else if (format === Format.Tree) writeTree(report);
    else if (format !== Format.Text) writeMachineReadable(report, format === Format.ObsoleteMachine);
    else writeText(report);
  }

  /** The report, and with the option `snapshot` its JSON too, which lets one boot serve a reader and a program. */
  writeToLog(): void {
    this.write();
    const report = this.report;
    if (report === null || !this.options.snapshot) return;
    out.text("tspci: snapshot\n");
    writeJson(report);
  }

  private check(machine: Machine): Outcome[] {
    const options = this.options;
    if (options.progress) options.checkRequest.observer = new Progress();
    return runCheck(machine, options.selector, options.checkRequest, options.irq);
  }
}
