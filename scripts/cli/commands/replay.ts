import { nameOf, readInput } from "../../host/input.ts";
import type { Command } from "../command.ts";
import { KERNEL, REPORTING } from "../flags.ts";
import { type Reporting, report } from "../report.ts";

export const replay: Command<Reporting> = {
  name: "replay",
  usage: "FILE|- [options]",
  summary: "run the same driver on the output of `sudo lspci -xxxx`",
  files: [1, 1],
  flags: [...KERNEL, ...REPORTING],
  async run(request) {
    const { replayDump } = await import("../../replay/replay.ts");
    const [path] = request.files;
    return report(request, async (options) => replayDump(await readInput(path), nameOf(path), options));
  },
};
