import type { Command } from "../command.ts";
import { DRIVER, MACHINE, SCANNING } from "../flags.ts";

export const shell: Command = {
  name: "shell",
  usage: "[options] [-- QEMU arguments]",
  summary: "boot the driver in QEMU and take commands, from a terminal or a script",
  files: [0, 0],
  flags: [...SCANNING, DRIVER, ...MACHINE],
  boots: true,
  async run(request) {
    if (process.stdin.isTTY) return (await import("../../live/terminal.ts")).runTerminal(request);
    return (await import("../../live/script.ts")).runScript(request);
  },
};
