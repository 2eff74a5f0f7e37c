// Boots QEMU without the project's runner and without an exit device, so that the machine can be questioned over QMP.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { KERNEL } from "../../scripts/host/paths.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { scratchFolder } from "./scratch.ts";

const LIMIT_MS = 180_000;

export const QBOOT = ["-bios", "qboot.rom"];

export async function until(condition: () => boolean | Promise<boolean>, what: string): Promise<void> {
  const deadline = Date.now() + LIMIT_MS;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(15);
  }
}

export async function startQemu(args: string[], serial = "stdio") {
  const socketPath = join(scratchFolder(), "qmp");
  const headless = ["-nodefaults", "-display", "none", "-no-reboot", "-serial", serial];
  const child = spawn("qemu-system-x86_64", [...headless, "-qmp", `unix:${socketPath},server=on,wait=on`, ...args], {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: LIMIT_MS,
    killSignal: "SIGKILL",
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "spawn");
  let log = "";
  let errors = "";
  child.stdout.setEncoding("utf8").on("data", (text) => (log += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (errors += text));
  const whileRunning = (condition: () => boolean | Promise<boolean>, what: string) =>
    until(async () => {
      if (await condition()) return true;
      if (child.exitCode !== null || child.signalCode !== null)
        throw new Error(`QEMU ended before ${what}: ${errors}${log}`);
      return false;
    }, what);

  // QEMU announces the wait only once it listens.
  await whileRunning(() => errors.includes("waiting for connection"), "its monitor opened");
  const socket = connect(socketPath).on("error", () => {});
  const lines = createInterface({ input: socket })
    .on("error", () => {})
    [Symbol.asyncIterator]();
  const qmp = async (execute: string, parameters: object = {}) => {
    socket.write(`${JSON.stringify({ execute, arguments: parameters })}\n`);
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const message = JSON.parse(line.value);
      if (message.error) throw new Error(message.error.desc);
      if ("return" in message) return message.return;
    }
    throw new Error(`QEMU ended: ${errors}`);
  };
  await qmp("qmp_capabilities").catch(() => whileRunning(() => false, "it answered"));

  return {
    child,
    qmp,
    whileRunning,
    log: () => log,
    monitor: (line: string): Promise<string> => qmp("human-monitor-command", { "command-line": line }),
    async finished() {
      await whileRunning(() => /tspci: end status=\d\n/.test(log), "the log's end");
      const [, text, status] = /tspci: begin\n([\s\S]*)tspci: end status=(\d)/.exec(log) ?? [];
      return { text, status: Number(status) };
    },
    async quit() {
      child.kill("SIGTERM");
      await once(child, "close");
    },
  };
}

export type Qemu = Awaited<ReturnType<typeof startQemu>>;

export async function boot(args: string[], options = "", kernel = KERNEL) {
  const qemu = await startQemu([...args, "-kernel", kernel, "-append", options]);
  return { qemu, ...(await qemu.finished()) };
}

export async function bootToJson(args: string[], options = "", kernel = KERNEL) {
  const { qemu, text, status } = await boot(args, `format=json ${options}`, kernel);
  if (status > 1) throw new Error(text);
  return { qemu, status, report: JSON.parse(text) as Report };
}

/** One dword, through the monitor's own port accesses. */
export async function readConfig(qemu: Qemu, address: string, offset: number): Promise<number> {
  const [bus, device, func] = address
    .split(/[:.]/)
    .slice(1)
    .map((part) => Number.parseInt(part, 16));
  await qemu.monitor(`o /w 0xcf8 ${0x80000000 + ((bus << 16) | (device << 11) | (func << 8) | offset)}`);
  return Number((await qemu.monitor("i /w 0xcfc")).split("=")[1]);
}
