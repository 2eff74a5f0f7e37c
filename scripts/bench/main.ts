// `make bench [OPTIONS="--rounds N PART..."]`. docs/performance.md explains the method.

import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ISO, ROOT } from "../host/paths.ts";
import type { Report } from "../protocol/report.ts";
import { CLI, DONE, file, floor, plain, QEMU, qemu, topology, tspci, tuned } from "./contenders.ts";
import { type Contender, countAccesses, peakMegabytes, race, ratios, run } from "./measure.ts";
import { endurance, live, scans } from "./node.ts";
import { atMost, below, printHeading, printRow } from "./table.ts";

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "11" } },
  allowPositionals: true,
});
const rounds = Number(values.rounds);

async function boot(): Promise<void> {
  const machine = "q35-desktop";
  const linux = ["-kernel", file("vmlinuz"), "-initrd", file("initramfs"), "-append", "console=ttyS0 quiet"];
  const contenders = {
    floor: floor(machine),
    text: tspci(machine, ""),
    json: tspci(machine, "format=json"),
    iso: qemu(machine, ["-cdrom", ISO, "-boot", "order=d"], DONE),
    fast: tspci(machine, "scan=assign", "-bios", "qboot.rom"),
    qboot: floor(machine, "-bios", "qboot.rom"),
    grub: qemu(machine, ["-cdrom", file("grub.iso"), "-boot", "order=d"], "1234:11e8"),
    linux: qemu(machine, linux, "[1234:11e8]", 0),
  };
  const times = await race(contenders, rounds);
  printRow("The floor, ms", times.floor, 0);
  printRow("`-kernel`, text, × floor", ratios(times.text, times.floor), 2, atMost(1.3));
  printRow("`-kernel`, JSON, × floor", ratios(times.json, times.floor), 2, atMost(1.8));
  printRow("ISO under BIOS, × floor", ratios(times.iso, times.floor), 2, atMost(3));
  printRow("`-kernel` under qboot with `scan=assign`, text, × floor", ratios(times.fast, times.floor), 2, atMost(0.55));
  printRow("An empty kernel under qboot, × floor", ratios(times.qboot, times.floor), 2);
  printRow("GRUB's `lspci`, × floor", ratios(times.grub, times.floor), 2);
  printRow("Linux and `lspci`, × floor", ratios(times.linux, times.floor), 1);
  printRow("`-kernel`, text, times faster than Linux", ratios(times.linux, times.text), 1);
  printRow("The same under qboot, times faster than Linux", ratios(times.linux, times.fast), 1);
}

function accesses(): void {
  const count = (contender: Contender): number => countAccesses(contender, file("trace"));
  const own = (machine: string, options: string): number => count(tspci(machine, options)) - count(floor(machine));
  const [, log] = run(tspci("q35-desktop", "format=json"));
  const { functions }: Report = JSON.parse(log.slice(log.indexOf("{"), log.lastIndexOf("}") + 1));
  const buses = 1 + functions.filter((func) => func.bridge).length;
  printRow(
    "Config accesses, JSON; the target is SeaBIOS's count",
    [own("q35-desktop", "format=json")],
    0,
    below(count(floor("q35-desktop"))),
  );
  const measure = `Config accesses, text, for ${functions.length} functions on ${buses} buses`;
  printRow(measure, [own("q35-desktop", "")], 0, atMost(40 * functions.length + 32 * buses));
  printRow(
    "Config accesses, q35-ports-240, × q35-ports-24",
    [own("q35-ports-240", "") / own("q35-ports-24", "")],
    2,
    atMost(10.5),
  );
}

async function large(): Promise<void> {
  const contenders = { floor: floor("q35-ports-240", "-m", "64"), text: tspci("q35-ports-240", "", "-m", "64") };
  const times = await race(contenders, Math.ceil(rounds / 4));
  printRow("The floor of q35-ports-240, ms", times.floor, 0);
  printRow("q35-ports-240 in 64 MiB, × its floor", ratios(times.text, times.floor), 2, atMost(2.5));
}

async function cli(): Promise<void> {
  const contenders = {
    node: plain([process.execPath, "-e", ""], ""),
    version: plain([...CLI, "--version"], "."),
    qemu: tuned(tspci("q35-desktop", "scan=assign", "-bios", "qboot.rom")),
    scan: plain([...CLI, "scan", "--fast", "--", ...topology("q35-desktop")], "1234:11e8"),
  };
  const times = await race(contenders, 2 * rounds + 1);
  printRow(
    "`tspci --version`, ms more than Node",
    times.version.map((time, round) => time - times.node[round]),
    0,
    atMost(60),
  );
  const overhead = times.scan.map((time, round) => time - times.node[round] - times.qemu[round]);
  printRow("`tspci scan`, ms more than Node and QEMU", overhead, 0, atMost(60));
}

async function check(): Promise<void> {
  const command = [...CLI, "check", "--", ...topology("q35-desktop")];
  const times = await race(
    { floor: floor("q35-desktop"), check: { command, proof: " passed\n", exitCode: 1 } },
    rounds,
  );
  printRow("`tspci check`, × floor", ratios(times.check, times.floor), 2, atMost(5));
}

async function driver(): Promise<void> {
  process.env.TSPCI_CACHE = file("cache");
  const source = readFileSync(join(ROOT, "examples/e1000.ts"), "utf8");
  const edit = (): void => writeFileSync(file("e1000.ts"), source.replace('"mac"', `"mac ${Date.now()}"`));
  const card = ["-device", "e1000,romfile="];
  const command = [
    ...CLI,
    "scan",
    "--driver",
    file("e1000.ts"),
    "-d",
    "8086:100e",
    "--",
    ...topology("q35-desktop"),
    ...card,
  ];
  const scan = plain(command, "52:54:00");
  const times = await race(
    { floor: floor("q35-desktop"), edited: { ...scan, prepare: edit }, unchanged: scan },
    rounds,
  );
  printRow("`scan --driver` after an edit, × floor", ratios(times.edited, times.floor), 1, atMost(12));
  printRow("`scan --driver` with no edit, × floor", ratios(times.unchanged, times.floor), 2, atMost(2.5));
  rmSync(file("cache"), { recursive: true });
}

/** Copies of q35-desktop's PCI Express functions with 4 KiB each, 250 to a domain. */
function writeDump(count: number): string {
  const [, text] = run(plain([...CLI, "scan", "-x", "--", ...topology("q35-desktop")], "ff0:"));
  const samples = text.split("\n\n").filter((section) => section.includes("\nff0:"));
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");
  const sections = Array.from({ length: count }, (_, index) => {
    const address = `${hex(Math.floor(index / 250), 4)}:${hex(0x10 + Math.floor((index % 250) / 32), 2)}:${hex((index % 250) % 32, 2)}.0`;
    return `${address}${samples[index % samples.length].slice("00:00.0".length)}\n\n`;
  });
  writeFileSync(file(`dump-${count}`), sections.join(""));
  return file(`dump-${count}`);
}

async function replay(): Promise<void> {
  const [small, big] = [writeDump(1000), writeDump(10_000)];
  const contenders = {
    lspci: plain(["lspci", "-F", small, "-vvv"], "0003:17:19.0"),
    text: plain([...CLI, "replay", small], "0003:17:19.0"),
    full: plain([...CLI, "replay", small, "-vv"], "0003:17:19.0"),
    big: plain([...CLI, "replay", big], "0027:17:19.0"),
  };
  const times = await race(contenders, rounds);
  printRow("`lspci -F -vvv` on 1,000 functions, ms", times.lspci, 0);
  printRow("`tspci replay`, × lspci", ratios(times.text, times.lspci), 2, atMost(1));
  printRow("`tspci replay -vv`, × lspci", ratios(times.full, times.lspci), 2, atMost(2));
  printRow("`tspci replay`, 10,000 functions, × 1,000", ratios(times.big, times.text), 1, atMost(11));
  const peaks = [1, 2, 3].map(() => peakMegabytes(contenders.big, file("peak")));
  printRow("`tspci replay`, 10,000 functions, peak memory in MB", peaks, 0, atMost(200));
  for (const dump of [small, big]) rmSync(dump);
}

const PARTS: Record<string, (rounds: number) => unknown> = {
  boot,
  scans,
  live,
  endurance,
  accesses,
  large,
  cli,
  check,
  driver,
  replay,
};

if (!(rounds >= 1) || positionals.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`usage: make bench OPTIONS="[--rounds N] [${Object.keys(PARTS).join("] [")}]"`);
  process.exit(2);
}
const version = execFileSync(QEMU, ["--version"], { encoding: "utf8" }).match(/\d[\d.]+/)?.[0];
console.log(
  `${cpus().length} × ${cpus()[0].model}; QEMU ${version} without KVM; Node ${process.version}; ${rounds} rounds\n`,
);
printHeading();
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](rounds);
