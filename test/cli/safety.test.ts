// No lost file, no false pass, and messages that name the mistake.

import { existsSync, linkSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { diff, replay, scan } from "../../scripts/index.ts";
import { CLI, run, tspci } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { device, dumpOf } from "../support/simulate.ts";

const DUMP = dumpOf([device("00:01.0", {}, {}, 256)]);

/** Runs a line of shell, in which `tspci` is the CLI, in a folder that holds keep.txt. */
function inFolder(line: string, prepare: (file: (name: string) => string) => void = () => {}) {
  const cwd = dirname(scratchFile("keep.txt", DUMP));
  const file = (name: string) => join(cwd, name);
  prepare(file);
  const env = { NODE: process.execPath, CLI };
  return { ...run("sh", ["-c", `tspci() { "$NODE" "$CLI" "$@"; }; ${line}`], { cwd, env }), file };
}

describe("an output", () => {
  test.each([
    "tspci replay keep.txt --svg keep.txt",
    'tspci replay keep.txt --svg "../$(basename "$PWD")/./keep.txt"',
    "tspci replay keep.txt --svg soft",
    "tspci replay soft --svg hard",
    "tspci replay - --svg keep.txt <keep.txt",
    "tspci scan --expect keep.txt --svg keep.txt",
    "tspci scan --svg keep.txt -- -device e1000,romfile=keep.txt",
    "tspci iso --driver keep.ts -o keep.txt",
    "tspci replay . --svg keep.txt",
  ])("never replaces an input: %s", (line) => {
    const { status, stdout, stderr, file } = inFolder(line, (file) => {
      symlinkSync("keep.txt", file("soft"));
      for (const name of ["hard", "keep.ts"]) linkSync(file("keep.txt"), file(name));
    });
    expect([status, stdout, readFileSync(file("keep.txt"), "utf8")]).toEqual([2, "", DUMP]);
    expect(stderr).toContain("would replace an input");
  });

  test("that cannot be written whole leaves the old file, and no other", () => {
    const { status, stderr, file } = inFolder("trap '' XFSZ; ulimit -f 100; tspci iso -o keep.txt");
    expect([status, stderr]).toEqual([2, expect.stringContaining("cannot write keep.txt")]);
    expect([readdirSync(file(".")), readFileSync(file("keep.txt"), "utf8")]).toEqual([["keep.txt"], DUMP]);
  });

  test("follows a link, and keeps the file's permissions", () => {
    const { status, file } = inFolder("tspci replay keep.txt --svg link", (file) => {
      writeFileSync(file("old.svg"), "", { mode: 0o600 });
      symlinkSync("old.svg", file("link"));
    });
    expect([status, statSync(file("old.svg")).mode & 0o777]).toEqual([0, 0o600]);
    expect(readFileSync(file("old.svg"), "utf8")).toContain("<svg");
  });
});

test("replay, --svg and iso work in 4 GB of addresses", () => {
  const { status, stdout, file } = inFolder(
    "ulimit -v 4000000; tspci replay - --svg a.svg <keep.txt && tspci iso -o a.iso",
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining("[1234:11e8]")]);
  expect([existsSync(file("a.svg")), existsSync(file("a.iso"))]).toEqual([true, true]);
  expect(inFolder("ulimit -v 4000000; tspci replay nothing.txt").status).toBe(2);
});

test("--expect says that nothing ran", () => {
  const expected = scratchFile("pci.json", tspci(["scan", "--json"]).stdout);
  expect(tspci(["scan", "--expect", expected, "--selftest"]).stdout).toMatch(/^warning: .*\[selftest-empty\]\n$/);
  expect(tspci(["scan", "--expect", expected, "--driver", join(ROOT, "examples/e1000.ts")]).stdout).toContain(
    "[driver-unused]",
  );
});

test.each([
  ["scan -- -device edu --json", "--json is one of tspci's options, which go before --"],
  ["scan -- -vv", "-vv is one of tspci's options"],
  ["scan -display none", "-display is one of QEMU's arguments"],
  ["scan --device edu", "--device is one of QEMU's arguments"],
  ["scan -m 512", "-m is one of QEMU's arguments"],
  ["scan -json", "needs two dashes: --json"],
  ["scan scan=brute", "write --scan brute"],
  ["scan keep.txt", "use `tspci replay keep.txt`"],
  ["keep.txt", "use `tspci replay keep.txt`"],
  ["replay keep.txt -- -device edu", "-device is for QEMU"],
  ["scan -- -daemonize", "could not be ended"],
])("tspci %s names the mistake", (line, words) => {
  expect(inFolder(`tspci ${line}`)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
});

test("the Node API refuses keys that none of its functions knows", async () => {
  const refusal = (words: string) => ({ status: 2, message: expect.stringContaining(words) });
  await expect(scan({ qemuargs: [] } as object)).rejects.toMatchObject(refusal("did you mean qemuArgs?"));
  await expect(scan({ qemuArgs: "-device edu" } as object)).rejects.toMatchObject(refusal("is an array"));
  await expect(replay(DUMP, { colour: true } as object)).rejects.toMatchObject(refusal("no option colour"));
  const shared = { qemuArgs: ["-device", "edu"], timeout: 5, exact: true, numeric: true };
  const report = await replay(DUMP, shared);
  expect(diff(report, report, shared)).toEqual([]);
  expect(() => diff(report, report, { exactly: true } as object)).toThrow("no option exactly");
});

test("a step of the build prints one line, and its log only if it fails", () => {
  const step = (command: string) => run("sh", [join(ROOT, "scripts/build/quietly.sh"), "Working", "sh", "-c", command]);
  expect(step("echo noise; echo more >&2")).toEqual({ status: 0, stdout: "", stderr: "Working\n" });
  expect(step("echo noise; echo cause >&2; exit 7")).toEqual({
    status: 7,
    stdout: "",
    stderr: "Working\nnoise\ncause\n",
  });
});
