import { layOut } from "../acpi/layout.ts";
import type { Tables } from "../acpi/read.ts";
import type { Dump } from "../dump/model.ts";
import { badInput } from "../host/failure.ts";
import { type Outcome, readLog } from "../protocol/log.ts";
import { commandLine, type KernelOptions, type OutputOptions } from "../protocol/options.ts";
import { checkSnapshot } from "../protocol/shape.ts";
import { SimulatedBus } from "./bus.ts";
import { SimulatedFunction } from "./function.ts";
import { SimulatedMachine } from "./machine.ts";
import { probesOf } from "./sizes.ts";

/** A report has no bytes to run the driver on. One in a serial log can at least be taken out of it. */
function loggedReport({ name, json, status }: Dump, words: string): Outcome {
  const report = checkSnapshot(json, name);
  if (status === undefined) {
    const advice = "`tspci diff` and --expect take snapshots, and `tspci scan -x` writes a dump";
    throw badInput(`${name} is a JSON snapshot, and replay needs a dump of config space; ${advice}`);
  }
  if (words !== "format=json") {
    const advice = "--json alone prints it; for other formats and options, boot with format=dump";
    throw badInput(`${name} is a log with a JSON report, which has no config space to replay; ${advice}`);
  }
  return { status, report: Buffer.from(`${JSON.stringify(report)}\n`) };
}

/** For a replay of ACPI tables alone. */
export const NO_DUMP: Dump = { name: "a replay without a dump", functions: [] };

/** Runs the driver on a dump, and its firmware code on `tables`. */
export function replayDump(dump: Dump, options: KernelOptions & OutputOptions, tables?: Tables): Outcome {
  if (options.selftest) throw badInput("selftest needs devices that work, and a dump has only their config space");
  const words = commandLine(options);
  if (dump.json !== undefined && dump.functions.length === 0) {
    if (tables) throw badInput(`${dump.name} holds a JSON report, and --acpi needs a dump of config space or none`);
    return loggedReport(dump, words);
  }
  const functions = dump.functions.map((func) => new SimulatedFunction(func.address, func.bytes, probesOf(func)));
  if (options.scan === "assign" && !functions.some((func) => func.probes?.size)) {
    throw badInput(`${dump.name} gives no BAR's size, so there is nothing to plan with; \`sudo lspci -vv -xxxx\` does`);
  }
  const bus = new SimulatedBus(functions, options.scan !== undefined);
  const machine = new SimulatedMachine(bus, options.access === "mech2" ? 2 : 1);
  machine.memory.isAddressAssumed = dump.functions.some((func) => func.isAddressAssumed);
  for (const [address, bytes] of tables ? layOut(tables, machine.memory.ram.length) : [])
    machine.memory.place(address, bytes);
  machine.declareDump();
  return readLog(machine.boot(words));
}

/** Has the kernel's own parser judge a command line, without a machine to run it on. */
export function checkOptions(words: string): void {
  readLog(new SimulatedMachine(new SimulatedBus([])).checkOptions(words));
}
