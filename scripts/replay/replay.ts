import { badInput } from "../host/failure.ts";
import { checkSize } from "../host/input.ts";
import { type Outcome, readLog } from "../protocol/log.ts";
import { commandLine, type KernelOptions, type OutputOptions } from "../protocol/options.ts";
import { SimulatedBus } from "./bus.ts";
import { parseDump } from "./dump.ts";
import { SimulatedFunction } from "./function.ts";
import { SimulatedMachine } from "./machine.ts";
import { probesOf } from "./sizes.ts";

/** Runs the driver on a dump. `name` stands for the dump in messages. */
export function replayDump(input: Buffer, name: string, options: KernelOptions & OutputOptions): Outcome {
  checkSize(input.length, name);
  if (options.selftest) throw badInput("selftest needs devices that work, and a dump has only their config space");
  const words = commandLine(options);
  const functions = parseDump(input, name).map(
    (func) => new SimulatedFunction(func.address, func.bytes, probesOf(func)),
  );
  if (options.scan === "assign" && !functions.some((func) => func.probes?.size)) {
    throw badInput(`${name} gives no BAR's size, so there is nothing to plan with; \`sudo lspci -vv -xxxx\` does`);
  }
  const bus = new SimulatedBus(functions, options.scan !== undefined);
  const machine = new SimulatedMachine(bus, options.access === "mech2" ? 2 : 1);
  machine.declareDump();
  return readLog(machine.boot(words));
}

/** Has the kernel's own parser judge a command line, without a machine to run it on. */
export function checkOptions(words: string): void {
  readLog(new SimulatedMachine(new SimulatedBus([])).checkOptions(words));
}
