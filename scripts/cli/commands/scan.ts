import type { Command } from "../command.ts";
import { DRIVER, KERNEL, MACHINE, REPORTING } from "../flags.ts";
import { type Reporting, report } from "../report.ts";

export const scan: Command<Reporting> = {
  name: "scan",
  usage: "[options] [-- QEMU arguments]",
  summary: "boot the driver in QEMU and print its report",
  files: [0, 0],
  flags: [...KERNEL, ...REPORTING, DRIVER, ...MACHINE],
  boots: true,
  async run(request) {
    const { scanInQemu } = await import("../../qemu/scan.ts");
    return report(request, (options) => scanInQemu(options, { sharesInput: true }));
  },
};
