import { badInput, Status } from "../../host/failure.ts";
import { saveFile } from "../../host/output.ts";
import { commandLine } from "../../protocol/options.ts";
import type { Command } from "../command.ts";
import { DRIVER, KERNEL } from "../flags.ts";

export const iso: Command<{ output?: string }> = {
  name: "iso",
  usage: "-o FILE [options]",
  summary: "write a bootable ISO with the options built in",
  files: [0, 0],
  flags: [...KERNEL, DRIVER, { name: "output", short: "o", value: "FILE", file: "output", help: "the image to write" }],
  async run(request) {
    if (request.output === undefined) throw badInput(`usage: tspci iso ${iso.usage}`);
    const words = commandLine({ ...request, selftest: request.selftest || request.drivers !== undefined });
    (await import("../../replay/replay.ts")).checkOptions(words);
    const kernel = request.drivers && (await (await import("../../images/driver.ts")).buildKernelWith(request.drivers));
    saveFile(request.output, (await import("../../images/iso.ts")).makeIso(words, kernel), request.inputs);
    return Status.Done;
  },
};
