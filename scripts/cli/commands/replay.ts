import type { Command } from "../command.ts";
import { KERNEL, REPORTING } from "../flags.ts";
import { type Reporting, report } from "../report.ts";

export const replay: Command<Reporting> = {
  name: "replay",
  usage: "FILE|- [options]",
  summary: "run the same driver on a dump, such as `sudo lspci -xxxx`",
  files: [1, 1],
  flags: [...KERNEL, ...REPORTING],
  async run(request) {
    const { replayDump } = await import("../../replay/replay.ts");
    const { readDump } = await import("../../dump/read.ts");
    return report(request, async (options) => replayDump(await readDump(request.files[0]), options));
  },
};
