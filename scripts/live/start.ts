// Starts a machine whose kernel stays.

import { type Extras, type LaunchOptions, launch } from "../qemu/launch.ts";
import type { RunningMachine } from "../qemu/machine.ts";

/** By default q35 leaves hot-plug to ACPI, and its ports then tell of no card. The user's own `-global` comes later. */
const NATIVE_HOT_PLUG = ["-global", "ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off"];

function isQ35({ machine = "q35", qemuArgs = [] }: LaunchOptions): boolean {
  const lists = [machine, ...qemuArgs.filter((_, index) => /^--?(M|machine)$/.test(qemuArgs[index - 1] ?? ""))];
  const types = lists.map((list) => /(?:^|,)type=([^,]*)/.exec(list)?.[1] ?? /^([^,=]*)(?:,|$)/.exec(list)?.[1]);
  return types.findLast(Boolean)?.includes("q35") ?? false;
}

export function startResident(options: LaunchOptions, extras: Extras): Promise<RunningMachine> {
  return launch(options, { ...extras, qemuArgs: () => (isQ35(options) ? NATIVE_HOT_PLUG : []) });
}
