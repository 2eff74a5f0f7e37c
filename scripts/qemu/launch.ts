// Boots the kernel, for every command that needs a machine.

import { badInput } from "../host/failure.ts";
import { commandLine, type KernelOptions, type MachineOptions, type OutputOptions } from "../protocol/options.ts";
import { type QemuExtras, qemuInvocation } from "./arguments.ts";
import { RunningMachine, type Supervision } from "./machine.ts";
import { Scratch } from "./process.ts";
import { vmmInvocation } from "./vmm.ts";

export type LaunchOptions = KernelOptions & OutputOptions & MachineOptions & Pick<Supervision, "showsProgress">;

export interface Extras extends QemuExtras, Pick<Supervision, "lifetime"> {
  /** Options for the kernel, besides those that the user's options stand for. */
  words?: string[];
}

function checked(options: LaunchOptions): LaunchOptions {
  if (options.timeout !== undefined && !(options.timeout > 0)) {
    throw badInput("--timeout takes a number of seconds above 0");
  }
  if (options.fast && (options.iso || options.uefi)) {
    throw badInput("--fast cannot boot the ISO; drop --iso and --uefi");
  }
  if (options.fast && (options.scan ?? "assign") !== "assign") {
    throw badInput("--fast boots firmware that assigns no addresses, so it needs --scan assign");
  }
  return { ...options, ...(options.fast && { scan: "assign" }), ...(options.drivers?.length && { selftest: true }) };
}

/** Resolves once the hypervisor is started, which is before the kernel has. */
export async function launch(given: LaunchOptions, extras: Extras = {}): Promise<RunningMachine> {
  const options = checked(given);
  const words = [commandLine(options), ...(extras.words ?? [])].join(" ").trim();
  const drivers = options.drivers ?? [];
  const stays = /\bshell\b/.test(words);
  const kernel =
    drivers.length > 0 ? await (await import("../images/driver.ts")).buildKernelWith(drivers, stays) : undefined;
  options.signal?.throwIfAborted();
  const scratch = new Scratch();
  try {
    const payload = { words, kernel, scratch };
    const invocation =
      options.vmm === undefined ? qemuInvocation(options, payload, extras) : vmmInvocation(options, payload);
    return new RunningMachine(invocation, scratch, { ...options, lifetime: extras.lifetime });
  } catch (error) {
    scratch.remove();
    throw error;
  }
}
