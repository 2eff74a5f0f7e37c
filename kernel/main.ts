import { beginLog, endLog, Status } from "./hw/log";
import { announceParcel, openParcel } from "./hw/parcel";
import { assign } from "./pci/assign/assign";
import { AddressRanges } from "./pci/assign/ranges";
import { openConfigSpace } from "./pci/scan/acpi";
import { Scan, scan } from "./pci/scan/scan";
import { pageOnScreen } from "./report/pager";
import { Options, readOptions, ShellMode } from "./run/options";
import { followConsole, takeOver } from "./run/platform";
import { Run } from "./run/run";
import { runShell } from "./shell/shell";

export * from "./drivers/linked/services";
export { declareFunction, declareSegment } from "./pci/config/capture";
export { aborted, panic } from "./report/panic";
export { describeWrites, listFields } from "./run/describe";
export { findRam } from "./run/ram";
export { reserveMemory } from "./util/heap";

function start(options: Options): Run {
  const run = new Run(options);
  if (options.error !== null) return run.refuse(options.error!);

  const unreachable = openConfigSpace(options.access);
  if (unreachable !== null) return run.refuse(unreachable);
  if (options.scan !== Scan.Assign) return run.examine(scan(options.scan));

  const ranges = new AddressRanges(options.assign);
  const unusable = ranges.refusal();
  if (unusable !== null) return run.refuse(unusable);
  return run.examine(followConsole(assign(ranges, options.assign.virtualFunctions)));
}

export function main(): void {
  const options = readOptions();
  const notices = takeOver(options);
  const run = start(options);
  if (options.shell !== ShellMode.None && run.report !== null) {
    runShell(run);
    endLog(Status.Done);
    return;
  }
  const isParcel = options.sharedRam && run.report !== null;
  if (isParcel) openParcel();
  run.writeToLog();
  if (isParcel) announceParcel();
  endLog(run.status);
  pageOnScreen(notices.above(run), run.machine);
}

/** For `tspci image`, which should refuse a bad option now rather than on the machine that boots the image. */
export function checkOptions(): void {
  beginLog();
  const options = readOptions();
  if (options.error !== null) new Run(options).refuse(options.error!).write();
  endLog(options.error !== null ? Status.BadInput : Status.Done);
}
