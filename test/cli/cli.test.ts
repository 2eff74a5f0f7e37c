import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import { CLI, run, tspci } from "../support/cli.ts";
import { startQemu, until } from "../support/qemu.ts";
import { schemaFaults } from "../support/schema.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { bridge, device, dumpOf, simulate } from "../support/simulate.ts";
import { topology } from "../support/topologies.ts";

describe("tspci scan", () => {
  test("prints the report alone, of a q35 without default devices", () => {
    const { status, stdout, stderr } = tspci(["scan", "-n", "--", "-device", "e1000e,addr=3"]);
    expect(stdout.match(/^\S.*/gm)?.map((line) => line.slice(0, 23))).toEqual([
      "00:00.0 0600: 8086:29c0",
      "00:03.0 0200: 8086:10d3",
      "00:1f.0 0601: 8086:2918",
      "00:1f.2 0106: 8086:2922",
      "00:1f.3 0c05: 8086:2930",
    ]);
    expect([status, stderr]).toEqual([0, ""]);
  });

  test.each([
    ["q35-desktop", ["--selftest", "--irq", "ioapic", "--iso"]],
    ["q35-sriov", ["--fast", "--vfs", "2", "--selftest"]],
    ["pc-basic", ["--uefi", "--irq=pic"]],
  ])("gives JSON that fits the schema, for %s with %j", (name, options) => {
    const { status, stdout } = tspci(["scan", "--json", ...options, "--", ...topology(name)]);
    const report = JSON.parse(stdout);
    expect([status, schemaFaults(report)]).toEqual([0, []]);
    expect(report.functions.some((func: { interrupt?: { delivery: string } }) => func.interrupt?.delivery)).toBe(true);
    expect(schemaFaults({ ...report, functions: [{ ...report.functions[0], vendorId: 0x8086 }] })).not.toEqual([]);
  });

  test("ends QEMU where the kernel sees no hypervisor and halts", () => {
    expect(tspci(["scan", "--machine", "pc", "--", "-cpu", "qemu64,-hypervisor"])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("8086:1237"),
    });
  });

  test.each([
    [["--scan", "sideways"], 2, "the values are recursive, brute, assign"],
    [["--vfs", "3"], 2, "need scan=assign"],
    [["--frobnicate"], 2, "its options are --scan"],
    [["--format"], 2, "--format needs a value"],
    [["--json", "-t"], 2, "choose one format"],
    [["-s", "00: scan=assign"], 2, "without spaces"],
    [["-device", "edu"], 2, "go after --"],
    [["--timeout", "soon"], 2, "number of seconds"],
    [["--fast", "--uefi"], 2, "--fast cannot"],
    [["--driver", "nowhere.ts"], 2, "no such file"],
    [["--", "-device", "no-such-card"], 3, "'no-such-card' is not a valid device model name"],
    [["--qemu", "/nowhere/qemu"], 3, "install QEMU"],
    [["--timeout", "0.5", "--", "-S"], 3, "timed out"],
    [["--", "-cpu", "qemu32"], 3, "panic: this CPU has no 64-bit mode"],
  ])("%j exits with %i", (args, status, words) => {
    expect(tspci(["scan", ...args])).toEqual({ status, stdout: "", stderr: expect.stringContaining(words) });
  });

  test.each(["SIGINT", "SIGTERM"] as const)("leaves no QEMU and no file after %s", async (signal) => {
    const pidFile = scratchFile("pid");
    const temporary = scratchFolder();
    const args = [CLI, "scan", "--iso", "-v", "--timeout", "100", "--", "-S", "-pidfile", pidFile];
    const child = spawn(process.execPath, args, { env: { ...process.env, TMPDIR: temporary } });
    await until(() => readFileSync(pidFile, "utf8").endsWith("\n"), "QEMU's start");
    const qemu = `/proc/${readFileSync(pidFile, "utf8").trim()}`;
    expect([existsSync(qemu), readdirSync(temporary).length]).toEqual([true, 1]);
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([null, signal]);
    expect([existsSync(qemu), readdirSync(temporary)]).toEqual([false, []]);
  });
});

test("--version and --help", () => {
  expect(tspci(["--version"]).stdout.trim()).toBe(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version);
  const flags =
    tspci(["scan", "--nonsense"])
      .stderr.split("options are")[1]
      .match(/--?\w+/g) ?? [];
  const help = tspci(["scan", "--help"]).stdout;
  expect(flags.length).toBeGreaterThan(25);
  expect(flags.filter((flag) => !help.includes(flag))).toEqual([]);
});

test.each(["scan=brute", "tspci.elf scan=brute", "/boot/my kernels/tspci.elf  scan=brute"])(
  "the command line %j",
  (line) => {
    const machine = simulate([bridge("00:01.0", 1, 2), device("02:00.0")]);
    expect(readLog(machine.boot(line)).report.toString()).toContain("02:00.0");
  },
);

describe("like lspci", () => {
  const dump = dumpOf([
    device("00:00.0", { 0: 0x29c08086, 8: 0x06000000 }),
    bridge("00:1c.0", 2, 3, { 0: 0x29408086, 12: 0x810000 }),
    device("00:1c.3", { 0: 0x29228086, 8: 0x01060102 }),
    bridge("02:00.0", 3),
    device("02:1c.0"),
    device("03:02.0", { 0: 0x00101b36, 8: 0x01080200 }),
  ]);
  const both = (args: string[]) => {
    const file = scratchFile("dump", dump);
    return [
      tspci(["replay", file, ...args]).stdout,
      execFileSync("lspci", ["-F", file, ...args], { encoding: "utf8" }),
    ];
  };

  test.each([
    ...["1c", "2:", "0:1c.3", ".3", "0:2:", "*:*.0", "1:0:0", "02:1C."].map((pattern) => ["-s", pattern]),
    ...["8086:", ":11e8", "::0604", "::01xx", "::0108:02", "*:*"].map((pattern) => ["-d", pattern]),
  ])("%s %s", (flag, pattern) => {
    const [ours, theirs] = both(["-n", flag, pattern]).map((text) => text.match(/^\w\S+ \w+: \S+/gm));
    expect(ours).toEqual(theirs);
  });

  test.each([
    ["-s", "20.8"],
    ["-s", "g"],
    ["-d", "8086"],
  ])("%s %s is refused", (flag, pattern) => {
    expect(tspci(["replay", "-", flag, pattern], { input: dump })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("expected"),
    });
  });

  test("-t draws the same tree", () => {
    const [ours, theirs] = both(["-t", "-n"]);
    expect(ours.replace(/ {2}\w{4}:\w{4}$/gm, "")).toBe(theirs);
  });

  test("-x has the same rows", () => {
    const [ours, theirs] = both(["-xxxx"]).map((text) => text.match(/^\w+: .*/gm));
    expect(ours).toEqual(theirs);
  });

  test("colour is for a terminal, unless NO_COLOR is set", () => {
    const file = scratchFile("dump", dump);
    const env = { NODE: process.execPath, CLI, FILE: file, TERM: "xterm" };
    const onTerminal = (extra: object) =>
      run("script", ["-qec", '"$NODE" "$CLI" replay "$FILE"', "/dev/null"], { env: { ...env, ...extra } }).stdout;
    expect(onTerminal({})).toContain("\x1b[1m00:00.0\x1b[0m");
    expect(onTerminal({ NO_COLOR: "1" })).toMatch(/^00:00.0 Host bridge/);
    expect(tspci(["replay", file]).stdout).toMatch(/^00:00.0 Host bridge/);
  });
});

test("tspci iso builds options in, and refuses bad ones at once", async () => {
  const image = join(scratchFolder(), "a, b.iso");
  expect(tspci(["iso", "-o", image, "--irq", "loud"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("none, pic"),
  });
  expect(existsSync(image)).toBe(false);
  expect(tspci(["iso", "-o", image, "-t", "-n", "-s", "3"]).status).toBe(0);
  const qemu = await startQemu(["-device", "edu,addr=3", "-cdrom", image]);
  expect(await qemu.finished()).toEqual({ status: 0, text: "-[0000:00]---03.0  1234:11e8\n" });
});
