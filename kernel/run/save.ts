// The option `save`: a dump in a file beside the UEFI application.

import { NewFile } from "../firmware/boot/file";
import { isUefiApplication } from "../firmware/boot/loader";
import { out } from "../hw/output";
import { writeUart } from "../hw/uart";
import { openConfigSpace } from "../pci/scan/acpi";
import { Scan, scan } from "../pci/scan/scan";
import { Format } from "../report/report";
import { Options } from "./options";
import { Run } from "./run";

/** The file that `out` goes to, while it does. */
let target: NewFile | null = null;

function writeToFile(run: Run, file: NewFile): void {
  target = file;
  out.redirect((source: usize, length: u32): void => target!.write(source, length));
  run.write();
  out.redirect(writeUart);
  target = null;
  file.close();
}

/**
 * The firmware's drivers write the file, and would not survive a change to their devices. So the dump comes from a plain
 * scan of its own, before anything else that the options ask for.
 */
export class SavedDump {
  isSaved: bool = false;
  /** For the user. */
  outcome: string = "";

  constructor(options: Options) {
    const problem = isUefiApplication() ? this.save(options) : "only tspci.efi can write a file";
    this.isSaved = problem === null;
    if (problem !== null) this.outcome = `the dump is not saved: ${problem}`;
  }

  /** Returns what went wrong, or null. */
  private save(options: Options): string | null {
    const unreachable = openConfigSpace(options.access);
    if (unreachable !== null) return unreachable;
    const plain = new Options();
    plain.format = Format.Dump;
    plain.selector = options.selector;
    plain.numeric = options.numeric;
    const run = new Run(plain).examine(scan(options.scan === Scan.Brute ? Scan.Brute : Scan.Recursive));
    const file = new NewFile();
    file.create("tspci");
    writeToFile(run, file);
    this.outcome = `the dump is saved as ${file.path}`;
    return file.problem;
  }
}
