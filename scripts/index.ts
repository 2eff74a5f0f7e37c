// The Node API. docs/ci.md shows it in use.

import { readTables } from "./acpi/read.ts";
import { runCheck } from "./check/run.ts";
import { type Change, compareReports } from "./diff/compare.ts";
import { loadReport } from "./diff/snapshot.ts";
import { readDump } from "./dump/read.ts";
import { badInput } from "./host/failure.ts";
import { checkOutputs } from "./host/output.ts";
import type { Machine } from "./live/machine.ts";
import { checked } from "./protocol/api-options.ts";
import { resultOf } from "./protocol/log.ts";
import {
  type CheckFiles,
  type KernelOptions,
  type MachineOptions,
  outputsOf,
  type RuleOptions,
} from "./protocol/options.ts";
import type { Registers } from "./protocol/registers.ts";
import type { Report, Result } from "./protocol/report.ts";
import { checkSnapshot } from "./protocol/shape.ts";
import { scanInQemu } from "./qemu/scan.ts";
import { listRegisters } from "./replay/fields.ts";
import { NO_DUMP, replayDump } from "./replay/replay.ts";

export type { Change } from "./diff/compare.ts";
export { TspciError } from "./host/failure.ts";
export type { Config, Device } from "./live/device.ts";
export type { Interrupt } from "./live/interrupt.ts";
export type { Machine } from "./live/machine.ts";
export type { Region } from "./live/region.ts";
export type * from "./protocol/events.ts";
export type * from "./protocol/registers.ts";
export type * from "./protocol/report.ts";

export interface ReplayOptions extends Omit<KernelOptions, "selftest"> {
  /** A machine's ACPI tables: the output of `acpidump`, given like a dump, or the path of a folder of binary tables. */
  acpi?: string | Uint8Array;
}
export interface ScanOptions extends KernelOptions, MachineOptions {}

export interface CheckOptions
  extends Omit<ScanOptions, "strict">,
    RuleOptions,
    CheckFiles,
    Pick<ReplayOptions, "acpi"> {
  /** Given like the dump of `replay`. The static rules then judge it, and no machine is booted. */
  dump?: string | Uint8Array;
}

export interface DiffOptions {
  /** Also counts assigned addresses, settings and passing status bits. */
  exact?: boolean;
}

/** A string of one line names a file, since no dump is that short. */
function pathOrBytes(source: string | Uint8Array): string | Uint8Array {
  const isPath = typeof source === "string" && source !== "" && !/[\r\n]/.test(source);
  return typeof source === "string" && !isPath ? Buffer.from(source) : source;
}

/** Boots the kernel in QEMU. Rejects with a `TspciError` where the CLI would exit with 2 or 3. */
export async function scan(options: ScanOptions = {}): Promise<Result> {
  return resultOf(await scanInQemu({ ...checked(options), format: "json" }));
}

/** Boots the kernel and keeps it, until `close` or the end of this process. `timeout` is each call's deadline. */
export async function boot(options: ScanOptions = {}): Promise<Machine> {
  return (await import("./live/machine.ts")).Machine.boot(checked(options));
}

/**
 * Runs the driver on a dump, such as the output of `lspci -xxxx`, given as text, as bytes or by its path.
 * With the option `acpi`, the dump may be absent.
 */
export async function replay(dump: string | Uint8Array | null | undefined, options?: ReplayOptions): Promise<Result>;
export async function replay(options: ReplayOptions & Required<Pick<ReplayOptions, "acpi">>): Promise<Result>;
export async function replay(
  first?: string | Uint8Array | ReplayOptions | null,
  second: ReplayOptions = {},
): Promise<Result> {
  const isDump = typeof first === "string" || first instanceof Uint8Array;
  const { acpi, ...options } = checked(isDump ? second : (first ?? second));
  if (!isDump && acpi === undefined) throw badInput("replay needs a dump, or ACPI tables in the option acpi");
  const tables = acpi === undefined ? undefined : await readTables(pathOrBytes(acpi));
  const dump = isDump ? await readDump(pathOrBytes(first)) : NO_DUMP;
  return resultOf(replayDump(dump, { ...options, format: "json" }, tables));
}

/** The conformance check. The status is 1 if a rule fails and the baseline does not hold that. */
export async function check(options: CheckOptions = {}): Promise<Result & Required<Pick<Report, "checks">>> {
  const { baseline } = checked(options);
  const [dump, acpi] = [options.dump, options.acpi].map((source) =>
    source === undefined ? source : pathOrBytes(source),
  );
  const inputs = [dump, acpi, baseline].filter((source) => typeof source === "string");
  checkOutputs(outputsOf(options), inputs);
  const { judged, status } = await runCheck({ ...options, dump, acpi, format: "json" }, inputs);
  return Object.defineProperty(judged as Required<Result>, "status", { value: status });
}

/** Reads a JSON snapshot, a dump or a serial log, given like the dump of `replay`. */
export async function load(source: string | Uint8Array): Promise<Report> {
  return loadReport(pathOrBytes(source));
}

/** What changed from one report to the other; empty if nothing did. */
export function diff(before: Report, after: Report, options: DiffOptions = {}): Change[] {
  const reports = [checkSnapshot(before, "the first report"), checkSnapshot(after, "the second report")] as const;
  return compareReports(...reports, checked(options).exact ?? false);
}

/** The fields of config space, as `tspci registers PATTERN --json` lists them. */
export function registers(pattern?: string): Registers {
  return { schema: 1, fields: listRegisters(pattern) };
}
