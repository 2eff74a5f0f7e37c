// What a check does to the machine, and what it must leave alone.

import { describe, expect, test } from "vitest";
import { listRules } from "../../scripts/check/run.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { ask } from "../support/shell.ts";
import { watchWrites } from "../support/simulate.ts";
import { Board } from "./board.ts";
import { CARD, FAILURES, INTEGRATED, PORT, ROOT } from "./faults.ts";
import { AER, EXPRESS, MSI, MSIX, PM } from "./model.ts";

const rules = await listRules();
const active = rules.filter(({ kind }) => kind === "active").map(({ id }) => id);
const isActive = ({ rule }: { rule: string }) => active.includes(rule);

/** As an operating system might have left it. */
function boardInUse() {
  const board = new Board();
  const { card, port } = board;
  card.set(MSI + 4, 4, 0xfee00000).set(MSI + 12, 2, 0x41);
  card.raise(MSIX, 1 << 31).raise(EXPRESS + 8, 0x2f);
  card.raise(AER + 8, 1 << 12).raise(EXPRESS + 16, 0x42);
  card.table.fill(0x44, 16, 28).fill(0, 28, 32);
  port.raise(EXPRESS + 24, 0x1029).raise(AER + 0x2c, 6);
  board.integrated.raise(PM + 4, 3);
  return board;
}

const stateOf = ({ functions, card }: Board) =>
  [...functions.map(({ bytes }) => bytes), card.table].map((bytes) => bytes.toString("hex").match(/.{8}/g));

describe("each active rule, run alone", () => {
  const all = boardInUse().check().checks;

  test.each(active)("%s leaves all as it was, and says what it says among the others", (id) => {
    const board = boardInUse();
    const before = stateOf(board);
    expect(board.check(`rule=${id}`).checks).toEqual(all.filter(({ rule }) => rule === id));
    // The source of the last error cannot be cleared.
    board.port.set(AER + 0x34, 2, 0);
    expect(stateOf(board)).toEqual(before);
  });
});

test("a fault does not spill over into the rules that follow", () => {
  const quirks = ["ignores FLR", "soft reset", "any state", "decodes in D3hot", "DMA without Bus Master", "wrong data"];
  const faulty = () => {
    const board = new Board();
    for (const quirk of quirks) board.card.quirks.add(quirk);
    board.card.loosen(0, 0xffff0000).loosen(MSI, 0xff00).loosen(0x10, 8);
    return board;
  };
  const { checks } = faulty().check();
  expect(checks.filter(isActive)).toEqual(active.flatMap((id) => faulty().check(`rule=${id}`).checks));
  expect(checks.filter(({ result }) => result === "fail").length).toBeGreaterThan(quirks.length);
});

describe("a function that dies", () => {
  const run = (quirk: string) => {
    const board = new Board();
    board.card.quirks.add(quirk);
    const { checks, status } = board.check();
    expect(status).toBe(1);
    const resultOf = (rule: string, address = CARD) =>
      checks.find((check) => check.rule === rule && check.address === address);
    return { resultOf, failed: checks.filter(({ result }) => result === "fail") };
  };

  test("fails that rule, and is judged again once a bus reset has brought it back", () => {
    const { resultOf } = run("dies in D3hot");
    expect(resultOf("pm-d3hot")).toMatchObject({
      result: "fail",
      message: expect.stringContaining("stopped answering"),
    });
    expect(resultOf("msi-delivery")?.result).toBe("pass");
  });

  test("for good fails one rule, and the others go on without it", () => {
    const { resultOf, failed } = run("dies for good");
    expect(failed.map(({ address }) => address)).toEqual([CARD]);
    expect(resultOf("msix-reset-masked")).toMatchObject({
      result: "skip",
      message: `The function stopped answering in ${failed[0].rule}`,
    });
    expect(resultOf("pm-d3hot", INTEGRATED)?.result).toBe("pass");
  });
});

describe.each([
  ["a physical machine", true, ""],
  ["the option physical", false, "physical"],
])("with %s", (_name, isPhysical, option) => {
  /** The functions that get other writes than a scan makes. */
  const run = (selector: string, prepare = (_board: Board) => {}) => {
    const [checks, writes] = [[] as Report["checks"] & {}, [] as number[][]];
    for (const chosen of ["rule=header-type-valid", ""]) {
      const board = Object.assign(new Board(), { isPhysical });
      prepare(board);
      const watched = board.functions.map(watchWrites);
      checks.splice(0, checks.length, ...board.check(`${option} ${selector} ${chosen}`).checks.filter(isActive));
      writes.push(watched.map(({ length }) => length));
    }
    const written = [ROOT, PORT, INTEGRATED, CARD].filter((_address, index) => writes[0][index] !== writes[1][index]);
    return { written, checks, skips: checks.filter(({ result }) => result === "skip").map(({ message }) => message) };
  };

  test("nothing is written unless a function is selected", () => {
    const { written, checks, skips } = run("");
    expect(written).toEqual([]);
    expect(skips).toHaveLength(checks.length);
    expect(skips[0]).toContain("must be selected by slot= or id=");
  });

  test("only that function is written to", () => {
    const { written, checks } = run("slot=2.0");
    expect(written).toEqual([INTEGRATED]);
    expect(checks.filter(({ result }) => result === "pass").length).toBeGreaterThan(10);
  });

  test("a port does not disturb a card that is not selected", () => {
    const { written, skips } = run("slot=0:1.0");
    expect(written).toEqual([PORT]);
    expect(skips).toContainEqual(expect.stringContaining("It would disturb 01:00.0"));
  });

  test("the chipset, the screen and the bridges above it are spared even so", () => {
    const { written, skips } = run("id=1234:", ({ card }) => card.set(0x0a, 2, 0x0300));
    expect(written).toEqual([INTEGRATED]);
    expect(skips).toContain("The function is on the path to the console");
  });
});

test("under a hypervisor, the card with the serial port is spared", () => {
  const board = new Board();
  board.card.set(0x20, 4, 0x3e1);
  const spared = board.check("rule=header-read-only").checks.filter(({ result }) => result === "skip");
  expect(spared.map(({ address }) => address)).toEqual([PORT, CARD]);
});

test("progress names the rule and the function before the write", () => {
  const board = new Board();
  const machine = board.start();
  const seen: string[] = [];
  board.integrated.afterWrite = (offset) => {
    if (offset === PM + 4) seen.push(machine.ports.serialLog.toString().split("\n").at(-1) ?? "");
  };
  const { report } = readLog(machine.boot("check progress rule=pm-d3hot"));
  expect(seen.length).toBeGreaterThan(0);
  for (const line of seen) expect(line).toMatch(/^tspci: trying pm-d3hot .*00:02\.0$/);
  expect(report.toString()).toBe("3 checks of 4 functions: 0 failed, 0 with advice, 0 skipped, 3 passed\n");
});

test("the text tells a shared fault once, and ends with a count", () => {
  const board = new Board();
  for (const func of [board.port, board.integrated, board.card]) func.loosen(4, 0x8000);
  expect(board.text("rule=command-res*,bist-absent-zero").text.split("\n")).toEqual([
    "FAIL: command-reserved: Command bits 15:11 stay 0 (PCIe 7.4, 7.5.1.1.3)",
    "  00:01.0 [1234:0001], 00:02.0 [1234:0002], 01:00.0 [1234:11e8]",
    expect.stringMatching(
      /^ {4}command.reserved11 must read 0: wrote 0xf800, read 0x8000, expected 0x0000, so a driver/,
    ),
    "8 checks of 4 functions: 3 failed, 0 with advice, 0 skipped, 5 passed",
    "",
  ]);
});

test("the shell checks again and again, and sees a fault that comes between", () => {
  const board = new Board();
  const [rule, , put] = FAILURES.find(([rule]) => rule === "command-reserved") ?? FAILURES[0];
  const [first, second, third, bySlot, byId, unknown, none] = ask(board.start(), [
    "check --json",
    "check --json",
    () => void put(board),
    `check rule=${rule}`,
    `check rule=${rule} slot=2.0`,
    `check rule=${rule} id=:11e8`,
    "check rule=nothing",
    "check slot=9.0",
  ]);
  expect(JSON.parse(second).checks).toEqual(JSON.parse(first).checks);
  expect(JSON.parse(first).checks.filter(({ result }: { result: string }) => result === "fail")).toEqual([]);
  expect(third).toMatch(/^FAIL: command-reserved.*\n {2}01:00.0 /);
  expect(bySlot).toBe("1 check of 1 function: 0 failed, 0 with advice, 0 skipped, 1 passed");
  expect(byId).toContain("1 check of 1 function: 1 failed");
  expect(unknown).toMatch(/^! .*no rule is called 'nothing'/);
  expect(none).toMatch(/^! /);
});
