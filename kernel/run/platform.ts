// What comes before the log's first line: saving a dump, leaving the firmware, finding the console, planning the end.

import { discoverTables, powerTimerPort } from "../firmware/acpi";
import { isUefiApplication } from "../firmware/boot/loader";
import { exitBootServices } from "../firmware/boot/uefi";
import { softOffWrites } from "../firmware/soft-off";
import { redirectedConsole } from "../firmware/spcr";
import { usePowerTimer } from "../hw/clock";
import { beginLog, openLog } from "../hw/log";
import { out } from "../hw/output";
import { planPowerOff } from "../hw/power";
import { moveUart, serialPort } from "../hw/uart";
import { Machine } from "../pci/model/machine";
import { acpiNamespace, openConfigSpace } from "../pci/scan/acpi";
import { follow } from "../report/display";
import { Text } from "../report/pager";
import { Cause, giveUp } from "../report/panic";
import { Options } from "./options";
import { SavedDump } from "./save";

/** Lines that are no part of the report. They stand before the log's frame, and above the report on the screen. */
export class Notices extends Text {
  lines: string[] = [];
  private below: Text | null = null;

  above(report: Text): Text {
    this.below = report;
    return this;
  }

  write(): void {
    for (let i = 0; i < this.lines.length; i++) out.text("tspci: ").text(this.lines[i]).newline();
    if (this.below !== null) this.below!.write();
  }
}

/** False if ACPI does not say how. */
function preparePowerOff(options: Options): bool {
  // The tables' code may read config space while it loads.
  openConfigSpace(options.access);
  const namespace = acpiNamespace();
  const types = namespace !== null ? namespace.softOff() : null;
  if (types === null) return false;
  const writes = softOffWrites(types.a, types.b);
  planPowerOff(writes);
  return writes.length > 0;
}

/** Ends with the log's first line. */
export function takeOver(options: Options): Notices {
  const notices = new Notices();
  discoverTables();
  usePowerTimer(powerTimerPort());
  const dump = options.save && options.error === null ? new SavedDump(options) : null;
  if (dump !== null) notices.lines.push(dump.outcome);
  if (isUefiApplication() && !exitBootServices()) giveUp(Cause.Firmware, "UEFI does not let go of the machine");

  const port = options.serial !== null ? options.serial : redirectedConsole();
  if (!openLog(port)) notices.lines.push("the chosen serial port does not answer, so the log goes to COM1");
  // Without its file, the report and the reason are only on the screen.
  const mayPowerOff = options.powerOff && (dump === null || dump.isSaved);
  if (mayPowerOff && !preparePowerOff(options)) notices.lines.push("ACPI offers no way to power this machine off");
  if (notices.lines.length > 0) out.newline();
  notices.write();
  beginLog();
  return notices;
}

/** For after scan=assign, which may have moved the BAR that the console is in. */
export function followConsole(machine: Machine): Machine {
  moveUart(follow(machine, serialPort().address, serialPort().isIo));
  return machine;
}
