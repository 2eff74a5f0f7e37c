// The Node API, timed from inside the process that calls it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { KERNEL } from "../host/paths.ts";
import { boot, type Machine, scan } from "../index.ts";
import { Connection } from "../live/connection.ts";
import { Qmp } from "../live/qmp.ts";
import { floor, HEADLESS, QEMU, topology, tuned } from "./contenders.ts";
import { race, ratios, type Work } from "./measure.ts";
import { atMost, printRow } from "./table.ts";

const MACHINE = "q35-desktop";
const EDU_IDS = 0x11e81234;
const EDU_VERSION = 0x010000ed;
/** So many that the first, which waits for an idle machine to wake, does not decide the figure. */
const READS = 20_000;
const UART_READS = 200;
const LIMIT_MS = 600_000;
/** Where SeaBIOS puts ECAM on q35. */
const ECAM = 0xb0000000;

function demand(isRight: boolean, what: string): void {
  if (!isRight) throw new Error(`${what} gave a wrong answer`);
}

async function findsEdu(report: ReturnType<typeof scan>): Promise<void> {
  demand((await report).functions.at(-1)?.deviceId === "11e8", "a scan");
}

function reads(read: () => Promise<number>, expected: number, count: number = READS): Work {
  return async () => {
    for (let i = 0; i < count; i++) demand((await read()) === expected, "a read");
  };
}

/** A machine that SeaBIOS has set up, and whose CPU has halted. A read is one line there and one back. */
async function startQtest(): Promise<{ read(address: number): Promise<number>; stop(): Promise<unknown> }> {
  const args = [...HEADLESS, ...topology(MACHINE), "-kernel", KERNEL, "-qtest", "stdio", "-qtest-log", "none"];
  const child = spawn(QEMU, args, { stdio: ["pipe", "pipe", "ignore"], timeout: LIMIT_MS });
  let answer = (_line: string): void => {};
  createInterface({ input: child.stdout }).on("line", (line) => answer(line));
  const read = (address: number): Promise<number> =>
    new Promise((resolve) => {
      answer = (line) => resolve(Number(line.slice("OK ".length)));
      child.stdin.write(`readl ${address}\n`);
    });
  await sleep(2000);
  return { read, stop: () => Promise.all([once(child, "close"), child.kill()]) };
}

export async function scans(rounds: number): Promise<void> {
  const qemuArgs = topology(MACHINE);
  const entrants = {
    floor: floor(MACHINE),
    tuned: tuned(floor(MACHINE)),
    scan: () => findsEdu(scan({ qemuArgs })),
    fast: () => findsEdu(scan({ qemuArgs, fast: true })),
  };
  const times = await race(entrants, rounds);
  printRow("The empty kernel with tspci's setting for QEMU's heap, × floor", ratios(times.tuned, times.floor), 2);
  printRow("`scan()` in Node, × floor", ratios(times.scan, times.floor), 2, atMost(1.35));
  printRow("`scan({ fast: true })`, × floor", ratios(times.fast, times.floor), 2, atMost(0.6));
}

async function bootDesktop(...args: string[]): Promise<Machine> {
  return boot({ qemuArgs: [...topology(MACHINE), ...args] });
}

export async function live(rounds: number): Promise<void> {
  const qtest = await startQtest();
  const [machine, slow] = [await bootDesktop(), await bootDesktop("-overcommit", "mem-lock=off")];
  const [edu, slowEdu] = [await machine.device("1234:11e8"), await slow.device("1234:11e8")];
  const registers = await edu.mapBar(0);
  const config = ECAM + (Number.parseInt(edu.address.split(":")[1], 16) << 20);
  const entrants = {
    floor: floor(MACHINE),
    scan: () => findsEdu(machine.scan()),
    config: reads(() => edu.config.read32(0), EDU_IDS),
    qtestConfig: reads(() => qtest.read(config), EDU_IDS),
    bar: reads(() => registers.read32(0), EDU_VERSION),
    qtestBar: reads(() => qtest.read(Number(registers.address)), EDU_VERSION),
    uart: reads(() => slowEdu.config.read32(0), EDU_IDS, UART_READS),
  };
  const times = await race(entrants, rounds);
  await Promise.all([machine.close(), slow.close(), qtest.stop()]);
  const microseconds = (all: number[], count: number): number[] => all.map((time) => (1000 * time) / count);
  printRow("A config read through `boot()`, µs", microseconds(times.config, READS), 1);
  printRow("The same over the UART, µs", microseconds(times.uart, UART_READS), 0);
  printRow("A config read through `boot()`, × qtest", ratios(times.config, times.qtestConfig), 2, atMost(0.33));
  printRow("A BAR read through `boot()`, × qtest", ratios(times.bar, times.qtestBar), 2, atMost(0.33));
  printRow("`machine.scan()`, × floor", ratios(times.scan, times.floor), 3, atMost(0.1));
}

/** The kernel's memory after the whole of a long run, against that after its first tenth. */
export async function endurance(): Promise<void> {
  const connection = await Connection.open(
    { qemuArgs: [...topology(MACHINE), "-m", "64", "-device", "pcie-root-port,id=spare,chassis=9,addr=3"] },
    true,
  );
  const qmp = new Qmp(connection.machine.qmp as Duplex);
  const grown = async (what: string, count: number, work: Work): Promise<void> => {
    let early = 0;
    for (let done = 0; done < count; done++) {
      if (done === count / 10) early = Number(await connection.call("memory"));
      await work();
    }
    const late = Number(await connection.call("memory"));
    printRow(`${what}: the kernel's memory, MiB`, [late / 2 ** 20], 1);
    printRow("The same, × that after the first tenth", [late / early], 2, atMost(1));
  };
  const happens = async (kind: string, command: string, parameters: object): Promise<void> => {
    await connection.within(command, qmp.execute(command, parameters));
    demand((await connection.call("watch")).startsWith(kind), command);
  };
  await grown("10,000 scans in 64 MiB", 10_000, () => connection.call("list --json"));
  await grown("1,000 plug cycles", 1000, async () => {
    await happens("added", "device_add", { driver: "edu", id: "card", bus: "spare" });
    await connection.call("irq 6:0.0");
    await connection.call("dma 6:0.0 4096");
    await happens("removed", "device_del", { id: "card" });
  });
  await connection.close();
}
