// The command, and the files that it reads and writes.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listRules } from "../../scripts/check/run.ts";
import { ROOT } from "../../scripts/host/paths.ts";
import { check } from "../../scripts/index.ts";
import { tspci } from "../support/cli.ts";
import { schemaFaults } from "../support/schema.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { device, dumpOf } from "../support/simulate.ts";

const RULE = "interrupt-pin-valid";
const ENTRY = `${RULE} 8086:100e`;
const card = (address: string, pin: number, ids = 0x100e8086) => device(address, { 0: ids, 44: ids, 60: pin << 8 });
const dump = (...functions: Parameters<typeof dumpOf>[0]) => scratchFile("dump", dumpOf(functions));
const baseline = (...lines: string[]) => scratchFile("baseline", ["tspci baseline 1", ...lines].join("\n"));

describe("a baseline", () => {
  test("is saved, and lets the same failures pass in another slot", () => {
    const path = join(scratchFolder(), "known");
    const saved = tspci(["check", dump(card("00:01.0", 5), card("00:02.0", 6)), "--save-baseline", path]);
    expect(saved).toMatchObject({ status: 1, stdout: expect.stringContaining(`FAIL: ${RULE}`) });
    expect(readFileSync(path, "utf8")).toBe(readFileSync(join(ROOT, "test/stored/baseline-1.txt"), "utf8"));
    const moved = tspci(["check", dump(card("00:09.0", 5)), "--baseline", path]);
    expect(moved).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^\d+ checks .* 0 failed, 1 known, .*\n$/),
    });
  });

  test("does not excuse another device, and names what no longer fails", () => {
    const functions = dump(card("00:01.0", 1), card("00:02.0", 5, 0x11e81234));
    const { status, stdout } = tspci(["check", functions, "--baseline", baseline(ENTRY)]);
    expect(status).toBe(1);
    expect(stdout).toContain(`FAIL: ${RULE}: not in the baseline\n  00:02.0 [1234:11e8]\n    interrupt.pin reads 5`);
    expect(stdout).toContain(`no longer fails, and can leave the baseline: ${ENTRY}\n`);
  });

  test("keeps an entry that was not tried, or that one of two functions still needs", async () => {
    const functions = dump(card("00:01.0", 1), card("00:02.0", 5));
    const report = await check({ dump: functions, baseline: baseline(ENTRY, "flr-resets 8086:100e") });
    expect(report.checks.filter(({ rule }) => rule === RULE).map(({ result }) => result)).toEqual(["pass", "known"]);
    expect([report.status, report.noLongerFailing]).toEqual([0, []]);
    expect(schemaFaults(report)).toEqual([]);
  });

  test.each<[string, string | Buffer]>([
    ["a BOM and CR LF", `\ufefftspci baseline 1\r\n${ENTRY}\r\n`],
    ["UTF-16", Buffer.from(`\ufefftspci baseline 1\n${ENTRY}\n`, "utf16le")],
    ["comments, tabs and capitals", `# Ours\n\ntspci baseline 1\n\t${RULE}\t8086:100E # since May\n${ENTRY}`],
  ])("may have %s", async (_name, text) => {
    expect((await check({ dump: dump(card("00:01.0", 5)), baseline: scratchFile("known", text) })).status).toBe(0);
  });

  test.each([
    ["", "is no baseline"],
    [`${ENTRY}\n`, "is no baseline"],
    ["tspci baseline 2\n", "version 2, and this tspci reads version 1"],
    [`tspci baseline 1\n${RULE} 8086:10`, `line 2: "${RULE} 8086:10" is not of the form`],
    [`tspci baseline 1\n<<<<<<< HEAD\n${ENTRY}`, "line 2"],
    ["tspci baseline 1\n\nno-rule\x1b 8086:100e", 'line 3: "no-rule? 8086:100e" names no rule'],
  ])("is refused if it reads %j", async (text, words) => {
    const run = check({ qemu: "never-started", baseline: scratchFile("known", text) });
    await expect(run).rejects.toMatchObject({ status: 2, message: expect.stringContaining(words) });
  });
});

test("JUnit has a suite for each function, and a case for each rule", () => {
  const functions = dump(card("00:01.0", 5), card("00:02.0", 5, 0x11e81234), card("00:03.0", 1, 0x00011234));
  const { status, stdout } = tspci(["check", functions, "--rule", RULE, "--baseline", baseline(ENTRY), "--junit", "-"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^<\?xml .*\n<testsuites name="tspci check" tests="3" failures="1" errors="0" skipped="1">/);
  expect(stdout.match(/<testcase .*/g)).toEqual([
    expect.stringContaining(`classname="0000:00:01_0" name="${RULE}"><skipped message="Known: interrupt.pin reads 5`),
    expect.stringMatching(/><failure message="interrupt.pin reads 5[^<>"]*">[^<>]*<\/failure><\/testcase>$/),
    `<testcase classname="0000:00:03_0" name="${RULE}"/>`,
  ]);
});

test("--rule, --except, -s and -d narrow the check", () => {
  const functions = dump(card("00:01.0", 5), card("00:02.0", 1, 0x11e81234));
  const run = (...args: string[]) => {
    const { status, stdout } = tspci(["check", functions, "--json", ...args]);
    return [status, ...JSON.parse(stdout).checks.map(({ rule, address }: never) => `${rule} ${address}`)];
  };
  expect(run("--rule", RULE, "--rule", "header-*", "-s", "1.0")).toEqual([
    1,
    "header-type-valid 0000:00:01.0",
    `${RULE} 0000:00:01.0`,
  ]);
  expect(run("--rule", `${RULE},header-*`, "--except", "header-*", "-d", "1234:")).toEqual([0, `${RULE} 0000:00:02.0`]);
});

test.each([
  [["--rule", "flr"], "no rule is called 'flr'"],
  [["-s", "9.0"], "no rule applies to any function that is selected"],
  [["--baseline", "missing"], "missing"],
  [["--junit", "DUMP"], "DUMP"],
  [["--json", "--junit", "-"], "only one of"],
  [["--machine", "pc"], "a dump or a machine"],
  [["--", "-device", "edu"], "a dump or a machine"],
])("%j is refused", (args, words) => {
  const path = scratchFile("DUMP", dumpOf([card("00:01.0", 1)]));
  const { status, stdout, stderr } = tspci(["check", "DUMP", ...args], { cwd: join(path, "..") });
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
});

test("the picture marks each failure that the baseline does not hold", () => {
  const functions = dump(card("00:01.0", 5), card("00:02.0", 5, 0x11e81234), card("00:03.0", 1));
  const marks = (...args: string[]) =>
    tspci(["check", functions, "--svg", "-", ...args]).stdout.split(/>FAIL interrupt\S+valid</);
  expect(marks()).toHaveLength(3);
  expect(marks("--baseline", baseline(ENTRY))).toHaveLength(2);
});

test.each([
  ["flr-resets 00:02.0 01:00.0", "01:00.0"],
  ["rom-bar 00:02.0 01:00.0 flr-resets", "01:00.0"],
  ["rom-bar 00:02.0 01:00.0 flr-resets 02:00.0 all", "one of 01:00.0, 02:00.0"],
])("if the machine dies after %s, the rule and the function are named, and no file is written", (words, culprit) => {
  const log = `\ntspci: begin\ntspci: trying status-bits 00:00.0\ntspci: trying ${words}`;
  const junit = join(scratchFolder(), "junit.xml");
  const program = `printf '${log}'; echo 'Assertion failed' >&2; ulimit -c 0; kill -ABRT $$`;
  const { status, stderr } = tspci(["check", "--junit", junit, "--vmm", "sh", "--", "-c", program, "{pvh}"]);
  expect(status).toBe(3);
  expect(stderr).toContain(`the rule flr-resets was trying ${culprit} (--except flr-resets leaves it out)`);
  expect(stderr).toContain("SIGABRT");
  expect(existsSync(junit)).toBe(false);
});

test("the manual lists the rules as the kernel does", async () => {
  const rules = await listRules();
  const rows = rules.map(({ id, kind, statement, source }) => `| \`${id}\` | ${kind} | ${statement} | ${source} |\n`);
  const path = join(ROOT, "docs/rules.md");
  const [above] = readFileSync(path, "utf8").split("| Rule | Kind |");
  const page = `${above}| Rule | Kind | What must hold | Source |\n| --- | --- | --- | --- |\n${rows.join("")}`;
  await expect(page).toMatchFileSnapshot(path);
  expect(tspci(["check", "--list"]).stdout.match(/^\S+/gm)).toEqual(rules.map(({ id }) => id));
});
