import { runSelfTests } from "./drivers/selftest";
import { discoverTables, powerTimerPort } from "./firmware/acpi";
import { usePowerTimer } from "./hw/clock";
import { beginLog, endLog, Status } from "./hw/log";
import { assign } from "./pci/assign/assign";
import { AddressRanges } from "./pci/assign/ranges";
import { runBuiltInSelfTests } from "./pci/control/bist";
import { routeInterrupts } from "./pci/interrupts/routing";
import { applyRules } from "./pci/rules/catalog";
import { openConfigSpace, readRootRanges, reportFirmwareProblems } from "./pci/scan/acpi";
import { Scan, scan } from "./pci/scan/scan";
import { Report } from "./report/report";
import { prepareRefusal, prepareReport, showReportOnScreen, writeReport, writeSnapshot } from "./report/write";
import { Options, readOptions } from "./run/options";

export { declareFunction, declareSegment } from "./pci/config/capture";
export { aborted, panic } from "./report/panic";

function run(options: Options): Status {
  if (options.error !== null) return prepareRefusal(options.error!);

  discoverTables();
  usePowerTimer(powerTimerPort());
  const unreachable = openConfigSpace(options.access);
  if (unreachable !== null) return prepareRefusal(unreachable);

  const ranges = options.scan === Scan.Assign ? new AddressRanges(options.assign) : null;
  const unusable = ranges !== null ? ranges.refusal() : null;
  if (unusable !== null) return prepareRefusal(unusable);

  const machine = ranges !== null ? assign(ranges, options.assign.virtualFunctions) : scan(options.scan);
  if (options.reportsRoots) readRootRanges(machine.roots);
  applyRules(machine, machine.functions);

  routeInterrupts(machine, options.irq);
  if (options.selftest) runSelfTests(machine, options.selector.select(machine.functions), options.irq);
  if (options.bist) runBuiltInSelfTests(machine, options.selector.select(machine.functions));
  reportFirmwareProblems(machine);

  const report = new Report(machine, options.selector, options.verbose, options.numeric);
  return prepareReport(report, options.format, options.strict);
}

export function main(): void {
  beginLog();
  const options = readOptions();
  const status = run(options);
  writeReport();
  if (options.snapshot) writeSnapshot();
  endLog(status);
  showReportOnScreen();
}

/** For `tspci iso`, which should refuse a bad option now rather than on the machine that boots the image. */
export function checkOptions(): void {
  beginLog();
  const error = readOptions().error;
  const status = error !== null ? prepareRefusal(error) : Status.Done;
  if (error !== null) writeReport();
  endLog(status);
}
