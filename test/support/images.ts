import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { run } from "./cli.ts";
import type { Qemu } from "./qemu.ts";
import { factsOf, queryPci } from "./query-pci.ts";
import { scratchFile, scratchFolder } from "./scratch.ts";

export const built = (kind: string) => join(ROOT, `build/tspci.${kind}`);

/** Runs a tool that must succeed. */
export function tool(command: string, ...args: string[]): string {
  const { status, stdout, stderr } = run(command, args);
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return stdout;
}

/** A FAT image with these files, and QEMU's arguments to attach it. */
export function fatDisk(files: Record<string, string | Uint8Array>, kibibytes = 16384) {
  const [image, tree] = [scratchFile("disk.img"), scratchFolder()];
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(tree, name)), { recursive: true });
    writeFileSync(join(tree, name), contents);
  }
  tool("mformat", "-C", "-T", `${2 * kibibytes}`, "-h", "2", "-s", "32", "-i", image, "::");
  const tops = new Set(Object.keys(files).map((name) => join(tree, name.split("/")[0])));
  tool("mcopy", "-s", "-i", image, ...tops, "::");
  return {
    args: ["-drive", `file=${image},format=raw,if=none,id=fat`, "-device", "ide-hd,drive=fat,bootindex=0"],
    read: (name: string) => tool("mtype", "-i", image, `::${name}`),
    list: (folder: string) => tool("mdir", "-b", "-i", image, `::${folder}`).trim().split("\n").sort(),
  };
}

/** The machine must have been booted with format=json. */
export async function expectQemusDevices(qemu: Qemu): Promise<Report> {
  const { text, status } = await qemu.finished();
  expect(status, text).toBe(0);
  const report: Report = JSON.parse(text);
  expect(factsOf(report)).toEqual(await queryPci(qemu));
  return report;
}

export async function expectPowerOff(qemu: Qemu): Promise<void> {
  await qemu.whileRunning(async () => (await qemu.qmp("query-status")).status === "shutdown", "the power-off");
}
