import { runSelfTests } from "./drivers/selftest";
import { discoverTables, powerTimerPort } from "./firmware/acpi";
import { readMcfg } from "./firmware/mcfg";
import { usePowerTimer } from "./hw/clock";
import { beginLog, endLog, Status } from "./hw/log";
import { showOnScreen } from "./hw/pager";
import { Options, readOptions } from "./options";
import { addEcamRegion, selectAccess } from "./pci/access";
import { reportFirmwareProblems } from "./pci/acpi";
import { runBuiltInSelfTests } from "./pci/bist";
import { checkAddresses } from "./pci/diagnose/addresses";
import { checkHealth } from "./pci/diagnose/health";
import { routeInterrupts } from "./pci/interrupts/routing";
import { scan } from "./pci/scan";
import { Report } from "./report/report";
import { prepareRefusal, prepareReport, writeReport, writeSnapshot } from "./report/write";

export { aborted, panic } from "./hw/panic";
export { declareFunction, declareSegment } from "./pci/capture";

function run(options: Options): Status {
  if (options.error !== null) return prepareRefusal(options.error!);

  discoverTables();
  usePowerTimer(powerTimerPort());
  const regions = readMcfg();
  for (let i = 0; i < regions.length; i++) addEcamRegion(regions[i]);
  const unreachable = selectAccess(options.access);
  if (unreachable !== null) return prepareRefusal(unreachable);

  const machine = scan(options.scan);
  checkAddresses(machine);
  checkHealth(machine);

  routeInterrupts(machine, options.irq);
  if (options.selftest) runSelfTests(machine, options.selector.select(machine.functions), options.irq);
  if (options.bist) runBuiltInSelfTests(machine, options.selector.select(machine.functions));
  reportFirmwareProblems();

  return prepareReport(
    new Report(machine, options.selector, options.verbose, options.numeric),
    options.format,
    options.strict,
  );
}

export function main(): void {
  beginLog();
  const options = readOptions();
  const status = run(options);
  writeReport();
  if (options.snapshot) writeSnapshot();
  endLog(status);
  showOnScreen(writeReport);
}

/** For `tspci iso`, which should refuse a bad option now rather than on the machine that boots the image. */
export function checkOptions(): void {
  beginLog();
  const error = readOptions().error;
  const status = error !== null ? prepareRefusal(error) : Status.Done;
  if (error !== null) writeReport();
  endLog(status);
}
