// Runs a check on a machine or a dump, and applies and writes the files that go with it.

import { Status } from "../host/failure.ts";
import { saveFile } from "../host/output.ts";
import { type Outcome, readLog, reportOf } from "../protocol/log.ts";
import {
  type CheckFiles,
  type KernelOptions,
  type MachineOptions,
  type OutputOptions,
  outputsOf,
  type RuleOptions,
} from "../protocol/options.ts";
import type { Report, RuleDescription } from "../protocol/report.ts";
import { applyBaseline, baselineOf, readBaseline } from "./baseline.ts";
import { junitOf } from "./junit.ts";

/** A large machine makes QEMU rebuild its memory map thousands of times. */
const TIMEOUT = 300;
/** Behind such a device lies real hardware. */
const PASSED_THROUGH = /\bvfio-pci/;

export interface CheckRun extends KernelOptions, OutputOptions, MachineOptions, RuleOptions, CheckFiles {
  dump?: string | Uint8Array;
  acpi?: string | Uint8Array;
}

/** The kernel's own list, as text or JSON. */
export async function ruleList(format: "text" | "json"): Promise<string> {
  const [{ SimulatedMachine }, { SimulatedBus }] = await Promise.all([
    import("../replay/machine.ts"),
    import("../replay/bus.ts"),
  ]);
  return readLog(new SimulatedMachine(new SimulatedBus([])).boot(`rules format=${format}`)).report.toString();
}

export async function listRules(): Promise<RuleDescription[]> {
  return JSON.parse(await ruleList("json")).rules;
}

async function runKernel({ dump, acpi, ...given }: CheckRun): Promise<Outcome> {
  const options = { ...given, check: true };
  if (dump === undefined) {
    const { scanInQemu } = await import("../qemu/scan.ts");
    const physical = options.physical || options.qemuArgs?.some((argument) => PASSED_THROUGH.test(argument));
    const timeout = options.timeout ?? TIMEOUT;
    const careful = { ...options, physical, timeout };
    return scanInQemu(careful, { words: ["progress"], sharesInput: true });
  }
  const [{ replayDump }, { readDump }] = await Promise.all([import("../replay/replay.ts"), import("../dump/read.ts")]);
  const tables = acpi === undefined ? undefined : await (await import("../acpi/read.ts")).readTables(acpi);
  return replayDump(await readDump(dump), options, tables);
}

function statusOf({ checks = [], selftest }: Report): number {
  const hasFailed = checks.some(({ result }) => result === "fail") || selftest.some(({ passed }) => !passed);
  return hasFailed ? Status.CheckFailed : Status.Done;
}

/**
 * `judged` is the JSON report with the baseline applied. It is there if the format or a file needs it, and with a
 * baseline the kernel prints nothing else. `inputs` are the files that must not be overwritten.
 */
export async function runCheck(options: CheckRun, inputs: string[]): Promise<Outcome & { judged?: Report }> {
  const { baseline: path, saveBaseline, junit, svg } = options;
  const baseline =
    path === undefined ? undefined : await readBaseline(path, new Set((await listRules()).map(({ id }) => id)));
  const format = baseline ? "json" : options.format;
  const savesFile = outputsOf(options).length > 0;
  const outcome = await runKernel({ ...options, format, snapshot: savesFile && format !== "json" });
  if (format !== "json" && !savesFile) return outcome;

  const judged = reportOf(outcome);
  const isPartial = [options.rule, options.except, options.slot, options.id, options.dump].some(
    (given) => given !== undefined,
  );
  if (baseline) applyBaseline(judged, baseline, isPartial);
  if (saveBaseline !== undefined) saveFile(saveBaseline, baselineOf(judged), inputs);
  if (junit !== undefined) saveFile(junit, junitOf(judged), inputs);
  if (svg !== undefined) saveFile(svg, await (await import("../picture/svg.ts")).drawSvg(judged), inputs);
  return { ...outcome, judged, status: statusOf(judged) };
}
