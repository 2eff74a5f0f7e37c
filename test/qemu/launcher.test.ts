// The launcher as users meet it: QEMU's own output, its end, boots that cannot succeed, and other hypervisors.

import { spawn } from "node:child_process";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { boot, diff, scan } from "../../scripts/index.ts";
import { uefiArguments } from "../../scripts/qemu/arguments.ts";
import { CLI, run, tspci } from "../support/cli.ts";
import { until } from "../support/qemu.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

/** Stands in for a hypervisor that misbehaves in a way that QEMU cannot be made to. */
function script(body: string): string {
  const path = scratchFile("hypervisor", `#!/bin/sh\n${body}\n`);
  chmodSync(path, 0o755);
  return path;
}

async function pidIn(file: string): Promise<string> {
  await until(() => readFileSync(file, "utf8").endsWith("\n"), "the hypervisor's start");
  return readFileSync(file, "utf8").trim();
}

/** An orphan stays a zombie where nobody reaps it. */
function hasEnded(pid: string): boolean {
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return true;
  }
}

describe("QEMU's own output", () => {
  test("a device model's printf goes to standard error, and -append adds to the CLI's flags", () => {
    const machine = ["-device", "edu,dma_mask=0xfff", "-serial", "stdio", "-append", "selftest format=tree"];
    const { status, stdout, stderr } = tspci(["scan", "--json", "-d", "1234:", "--", ...machine]);
    const { functions, selftest } = JSON.parse(stdout);
    expect([status, functions.length, selftest.at(-1).test]).toEqual([1, 1, "dma"]);
    expect(stderr).toContain("EDU: clamping DMA");
  });

  test("-monitor stdio takes standard input", () => {
    const { status, stdout, stderr } = tspci(["scan", "-n", "--", "-S", "-monitor", "stdio"], {
      input: "info status\ncont\n",
    });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^00:00.0 0600: 8086:29c0\n/)]);
    expect(stderr).toContain("VM status: paused");
  });

  test("its complaint is shown once, and is in the API's error", async () => {
    expect(tspci(["scan", "--", "-device", "no-card"]).stderr.match(/not a valid device/g)).toHaveLength(1);
    await expect(scan({ qemuArgs: ["-device", "no-card"] })).rejects.toMatchObject({
      status: 3,
      message: expect.stringContaining("not a valid device"),
    });
  });
});

describe("QEMU and its files end", () => {
  async function startPaused(timeout: string) {
    const [pidFile, temporary] = [scratchFile("pid"), scratchFolder()];
    const args = [CLI, "scan", "--iso", "-v", "--timeout", timeout, "--", "-S", "-pidfile", pidFile];
    const parent = spawn(process.execPath, args, { env: { ...process.env, TMPDIR: temporary } });
    onTestFinished(() => void parent.kill("SIGKILL"));
    const qemu = await pidIn(pidFile);
    const areGone = () => hasEnded(qemu) && readdirSync(temporary).length === 0;
    expect(areGone()).toBe(false);
    return { parent, areGone };
  }

  test.each([
    ["with a parent that is killed", "SIGKILL", "1000"],
    ["at the time-out, though the parent is stopped", "SIGSTOP", "5"],
  ] as const)("%s", async (_name, signal, timeout) => {
    const { parent, areGone } = await startPaused(timeout);
    parent.kill(signal);
    await until(areGone, "their end");
  });

  test("with a worker thread", async () => {
    const pidFile = scratchFile("pid");
    const options = { timeout: 1000, qemuArgs: ["-S", "-pidfile", pidFile] };
    const code = `import(${JSON.stringify(join(ROOT, "build/lib/index.js"))}).then(({ scan }) => scan(${JSON.stringify(options)}))`;
    const worker = new Worker(code, { eval: true });
    const qemu = await pidIn(pidFile);
    expect(hasEnded(qemu)).toBe(false);
    await worker.terminate();
    await until(() => hasEnded(qemu), "QEMU's end");
  });

  test("with all that a wrapper started, though it ignores SIGTERM", async () => {
    const pidFile = scratchFile("pid");
    const qemu = script(`trap '' TERM; sleep 1000 & echo $! >${pidFile}; wait`);
    const interruption = new AbortController();
    const result = expect(scan({ qemu, timeout: 1000, signal: interruption.signal })).rejects.toBe("enough");
    const sleeper = await pidIn(pidFile);
    interruption.abort("enough");
    await result;
    await until(() => hasEnded(sleeper), "its child's end");
  });
});

describe("a boot that cannot succeed ends before its time-out, with the cause", () => {
  const failure = (args: string[]) => {
    const { status, stdout, stderr } = tspci(["scan", "--timeout", "200", ...args]);
    expect([status, stdout]).toEqual([3, ""]);
    for (const unwanted of ["timed out", "\x1b", "[0m"]) expect(stderr).not.toContain(unwanted);
    return stderr;
  };

  test("UEFI firmware without the ISO", () => {
    expect(failure(["--", ...uefiArguments()])).toContain("use --uefi");
  });

  test("a machine whose firmware cannot reach the ISO", () => {
    expect(
      failure([
        "--iso",
        "--",
        "-drive",
        "if=none,id=none",
        "-boot",
        "strict=on",
        "-device",
        "ide-cd,bus=ide.0,drive=none,bootindex=1",
      ]),
    ).toContain("nothing to boot");
  });

  test("a KVM internal error", () => {
    const qemu = script("echo 'KVM internal error. Suberror: 1' >&2; sleep 1000");
    expect(failure(["--qemu", qemu])).toContain("KVM could not run the machine");
  });
});

test("a slow boot shows progress, on a terminal only, and a paused one says so", () => {
  const command = '"$NODE" "$CLI" scan --timeout 3.5 -- -S';
  const env = { NODE: process.execPath, CLI, TERM: "xterm" };
  const { stdout } = run("script", ["-qec", command, "/dev/null"], { env });
  expect(stdout).toMatch(/waiting for the kernel to start, \d s\r.\[Ktspci: timed out: .* -S keeps the machine paused/);
  expect(run("sh", ["-c", command], { env }).stderr).toMatch(/^tspci: timed out: .*\n$/);
});

describe("--vmm", () => {
  const QEMU = "qemu-system-x86_64";
  /** Without an exit device, so it is tspci that ends it. */
  const MACHINE = "-M q35 -nodefaults -display none -serial stdio -device edu".split(" ");

  test("boots each image, and reports what QEMU's own launcher does", async () => {
    const expected = await scan({ qemuArgs: ["-device", "edu"], id: "1234:" });
    expect(expected.functions).toHaveLength(1);
    for (const image of [
      ["-kernel", "{pvh}"],
      ["-kernel", "{bzimage}", "-append", "{options}"],
      ["-kernel", "{elf}"],
      ["-cdrom", "{iso}"],
    ]) {
      const pidFile = scratchFile("pid");
      const vmm = script(`echo $$ >${pidFile}; exec ${QEMU} "$@"`);
      expect(diff(expected, await scan({ vmm, qemuArgs: [...MACHINE, ...image], id: "1234:" }))).toEqual([]);
      expect(hasEnded(await pidIn(pidFile))).toBe(true);
    }
  });

  test("carries the shell, a check and a live machine", async () => {
    const args = ["--vmm", QEMU, "--", ...MACHINE, "-kernel", "{pvh}"];
    expect(tspci(["shell", ...args], { input: "get 1.0 00.l\n" })).toMatchObject({ status: 0, stdout: "11e81234\n" });
    const { checks } = JSON.parse(tspci(["check", "--json", "-s", "1.0", "--rule", "bar-size-mask", ...args]).stdout);
    expect(checks).toMatchObject([{ address: "0000:00:01.0", result: "pass" }]);
    const machine = await boot({ vmm: [QEMU, ...MACHINE, "-kernel", "{bzimage}"] });
    onTestFinished(() => machine.close());
    expect(await (await machine.device("1234:11e8")).config.read32(0)).toBe(0x11e81234);
  });

  test("takes a console that adds CRs, and passes arguments as they are", () => {
    const vmm = script(`echo "$1" >&2; shift; ${QEMU} "$@" | sed -u 's/$/\\r/'`);
    const args = [
      "scan",
      "--vmm",
      vmm,
      "-n",
      "-d",
      "1234:",
      "-t",
      "--",
      "$HOME {options};",
      ...MACHINE,
      "-kernel",
      "{pvh}",
    ];
    expect(tspci(args)).toEqual({
      status: 0,
      stdout: "-[0000:00]---01.0  1234:11e8\n",
      stderr: "$HOME numeric format=tree id=1234:;\n",
    });
  });

  test.each([
    [["--vmm", "no-such-vmm", "--", "{pvh}"], 3, "no-such-vmm was not found"],
    [["--vmm", "true", "--", "{pvh}"], 3, "true ended (exit code 0) before the kernel started"],
    [["--vmm", QEMU, "--", "-kernel", "{kernel}"], 2, "{kernel} stands for nothing"],
    [["--vmm", QEMU, "--fast", "--", "{pvh}"], 2, "--fast is for tspci's own QEMU"],
  ])("%j exits with %i", (args, status, words) => {
    expect(tspci(["scan", ...args])).toEqual({ status, stdout: "", stderr: expect.stringContaining(words) });
  });
});
