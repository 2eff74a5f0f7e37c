import { badInput } from "../../host/failure.ts";
import type { Command } from "../command.ts";
import { ACPI, DUMP, KERNEL, REPORTING } from "../flags.ts";
import { keepNurserySmall } from "../limits.ts";
import { type Reporting, report } from "../report.ts";

export const replay: Command<Reporting & { acpi?: string }> = {
  name: "replay",
  usage: "FILE|- [options]",
  summary: "run the same driver on a dump, such as `sudo lspci -xxxx`",
  files: [0, 1],
  flags: [ACPI, ...KERNEL, ...REPORTING, DUMP],
  async run(request) {
    const {
      acpi,
      files: [path],
    } = request;
    if (path === undefined && acpi === undefined)
      throw badInput("usage: tspci replay FILE|- [options], or tspci replay --acpi TABLES [FILE]");
    const { NO_DUMP, replayDump } = await import("../../replay/replay.ts");
    const { readDump } = await import("../../dump/read.ts");
    await keepNurserySmall();
    return report(request, async (options) => {
      const tables = acpi === undefined ? undefined : await (await import("../../acpi/read.ts")).readTables(acpi);
      return replayDump(path === undefined ? NO_DUMP : await readDump(path), options, tables);
    });
  },
};
