import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { run } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { ask, type } from "../support/shell.ts";
import { bridge, declared, device, dumpOf, express, HAS_CAPABILITIES, watchWrites } from "../support/simulate.ts";

const RUNS = Number(process.env.TSPCI_RUNS ?? 200);
const SCAN = "scan=recursive";

/** PCI Express at 40, power management at 80, two vendor's capabilities, and AER. */
const card = (dwords = {}) =>
  device(
    "00:06.0",
    {
      ...express(9),
      [0x10]: 0xfe000000,
      [0x40]: 0x00928010,
      [0x80]: 0x00039001,
      [0x90]: 0x1108a009,
      [0xa0]: 0x22080009,
      [0x100]: 0x00020001,
      [0x10c]: 0x00462030,
      ...dwords,
    },
    { 16: 0xfffff000 },
  );

describe("setpci's syntax", () => {
  const setpci = (functions: Parameters<typeof dumpOf>[0], slot: string, words: string[]) =>
    run("setpci", ["-A", "dump", "-O", `dump.name=${scratchFile("dump", dumpOf(functions))}`, "-s", slot, ...words]);

  test.each([0, 1, 2])("in header type %d, each name reads what setpci reads, or is refused by both", (type) => {
    const names = [...run("setpci", ["--dumpregs"]).stdout.matchAll(/^ +[\da-f]{2} [BWL] (\w+)$/gm)].map(
      ([, name]) => name,
    );
    expect(names.length).toBeGreaterThan(60);
    const noise = Object.fromEntries(
      Array.from({ length: 14 }, (_, i) => [16 + 4 * i, 0x01010101 * (i + 1) + 0x30201000]),
    );
    const functions = [device("00:06.0", { ...noise, 12: (type << 16) | 0x2010 })];
    const theirs = names.map((name) => setpci(functions, "6.0", [name]).stdout.trim() || `! 00:06.0 has no ${name}`);
    const commands = names.map((name) => `get 6.0 ${name}`);
    expect(ask(declared(functions), commands, SCAN)).toEqual(theirs);
  });

  test("offsets, widths, capabilities and their instances read what setpci reads", () => {
    const words =
      "00.l 2.w 0x08.B command COMMAND+2.b CAP_EXP+2.w cap_pm.l CAP01+2.w CAP_VNDR+3.b@1 ECAP_AER+c.l ECAP0001.w";
    const theirs = setpci([card()], "6.0", words.split(" ")).stdout.trim();
    expect(theirs.split("\n")).toHaveLength(11);
    expect(ask(declared([card()]), [`get 00:06.0 ${words}`], SCAN)).toEqual([theirs]);
  });

  test("a mask writes only its bits, and a list fills the registers that follow", () => {
    const steps = ["set 6.0 COMMAND=0002", "set 6.0 COMMAND=4:5", "set 6.0 0c.b=10,20", "get 6.0 COMMAND 0c.w"];
    expect(ask(declared([card()]), steps, SCAN).at(-1)).toBe("0006\n2010");
  });
});

test("a field is read and written as JSON has it", () => {
  const name = "express.deviceControl.maxPayloadBytes";
  const steps = [`set 6.0 ${name}=512 pm.control.state=D3hot command.busMaster=true`];
  steps.push(`get 1234:11e8 ${name} pm.control.state command.busMaster 48.w 84.b`);
  expect(ask(declared([card()]), steps, SCAN)[1]).toBe('512\n"D3hot"\ntrue\n0040\n03');
});

test.each(["command.busMaster=1", "04.l=4:4", "pm.control.pmeEnabled=1", "CAP_PM+4.w=100:100"])(
  "set %s clears no status bit",
  (assignment) => {
    const func = card({ 4: HAS_CAPABILITIES | 0xf9000000, [0x84]: 0x8000 });
    ask(declared([func]), [`set 6.0 ${assignment}`], SCAN);
    expect([func.read(6, 2) & 0xf900, func.read(0x84, 2) & 0x8000]).toEqual([0xf900, 0x8000]);
    expect((func.read(4, 2) & 4) | (func.read(0x84, 2) & 0x100)).not.toBe(0);
  },
);

test.each([
  ["gte 6.0 00.l", /gte is no command; did you mean get\?/],
  ["lsit", /did you mean list\?/],
  ["get 6.0 1000.l", /ends at 0x1000/],
  ["get 6.0 command.busMastr", /did you mean command\.busMaster\?/],
  ["get 6.0 busMaster", /did you mean command\.busMaster\?/],
  ["get 6.0 COMAND", /did you mean COMMAND\?/],
  ["get 6.0 msi.control.enabled", /00:06\.0 has no field msi\.control\.enabled/],
  ["get 6.0 CAP_MSI+2.w", /has no such capability/],
  ["get 6.0 01.w", /not aligned/],
  ["get 6.0 04", /needs the width/],
  ["get 6.0 ECAP_AER+f00.l", /ends at 0x1000/],
  ["get 7.0 00.l", /there is no function 7\.0/],
  ["get 20.0 00.l", /names no function/],
  ["get @9 00.l", /has been removed/],
  ["get", /usage: get FUNCTION/],
  ["set 6.0 COMMAND=10000", /fit in 2 bytes/],
  ["set 6.0 COMMAND=4 status.capabilityList=0", /read-only/],
  ["set 6.0 COMMAND=4 command.busMaster=maybe", /true or false/],
  ["peek 6.0 bar0+1000.l", /outside the region/],
  ["peek 6.0 bar0+ffffffffffffffff.q", /outside the region/],
  ["poke 6.0 bar0+0.b=100", /fit in 1 bytes/],
  ["peek 6.0 bar1+0.l", /there is no BAR1/],
  ["peek 6.0 dma0.l", /no buffer dma0/],
  ["wait 6.0", /has no interrupt/],
  ["reset 6.0 flr", /cannot be reset/],
  ["reset 6.0 hard", /usage: reset/],
  ["list scan=assign", /unknown here/],
  [`set 6.0 COMMAND=4 ${"x".repeat(5000)}`, /longer than 4096/],
  ["get 6.0 \x1b[2J\xff", /^! \S+ is no field[ -~]*$/],
])("refusal %# says why, writes nothing, and costs nothing else", (line, reason) => {
  const [refusal, next] = ask(declared([card()]), [line, "get 6.0 00.l command.busMaster"], SCAN);
  expect(refusal).toMatch(/^! /);
  expect(refusal).toMatch(reason);
  expect(next).toBe("11e81234\nfalse");
});

test("a function that has gone is not read as all ones", () => {
  const func = card();
  const vanish = () => void func.bytes.fill(0xff);
  const answers = ask(
    declared([func]),
    ["open 6.0", vanish, "get @1 00.l", "get @1 command.busMaster", "watch", "list", "watch"],
    SCAN,
  );
  expect(answers.slice(1, 3)).toEqual(Array(2).fill("! 00:06.0 has gone: it no longer answers"));
  expect(answers.at(-1)).toBe("removed 00:06.0: 1234:11e8, by surprise");
});

test("list leaves decode alone, and follows a BAR that was moved by hand; rescan sizes it again", () => {
  const func = card({ 4: HAS_CAPABILITIES | 2 });
  const writes = watchWrites(func);
  const counts: number[] = [];
  const count = () => void counts.push(writes.splice(0).filter(({ offset }) => offset === 0x10).length);
  const steps = [count, "list", count, "rescan", count, "set 6.0 10.l=fd000000", "map 6.0 bar0", "list"];
  const answers = ask(declared([func]), steps, SCAN);
  expect(counts).toEqual([2, 0, 2]);
  expect(answers[3]).toBe("bar0 memory 0xfd000000 0x1000");
  expect(answers[4]).toContain("memory at fd000000");
});

test("thousands of scans in one instance give the same report, and need no more memory", () => {
  const functions = [
    card({ [0x10]: 0 }),
    bridge("00:01.0", 1),
    device("01:00.0", { 16: 0xfe100000 }, { 16: 0xfff00000 }),
  ];
  const round = ["rescan", "list --json", "list -t"];
  const steps = (rounds: number) => [...Array(rounds).fill(round).flat(), "memory"];
  const answers = ask(declared(functions), [...steps(10), ...steps(700)], SCAN);
  expect(answers.at(-1)).toBe(answers[30]);
  expect(answers.slice(-4, -1)).toEqual(answers.slice(0, 3));
  expect(
    JSON.parse(answers[1])
      .findings.map(({ code }: { code: string }) => code)
      .sort(),
  ).toEqual(["bar-outside-window", "bar-unassigned"]);
});

test("any line gets one answer, and the shell goes on", () => {
  const commands = ask(declared([card()]), ["help"], SCAN)[0].match(/^[a-z]+/gm) ?? [];
  expect(commands).toEqual(expect.arrayContaining(["list", "rescan", "get", "set", "peek", "poke", "reset", "watch"]));
  const pieces =
    "6.0 00:06.0 1234:11e8 @1 bar0 dma0 + . .l .w .b .q = : , @ 0 4 ff 0x ffffffff ffffffffffffffffff COMMAND CAP_ CAP_PM ECAP command.busMaster pm. on flr pm d3hot -v -s --json format=";
  const word = fc
    .array(fc.constantFrom(...pieces.split(" ")), { minLength: 1, maxLength: 4 })
    .map((parts) => parts.join(""));
  const plausible = fc
    .tuple(
      fc.constantFrom(...commands.filter((name) => !/quit|watch|wait/.test(name))),
      fc.constantFrom("6.0", ""),
      fc.array(word, { maxLength: 3 }),
    )
    .map((words) => words.flat().join(" "));
  const noise = fc
    .uint8Array({ maxLength: 40 })
    .map((bytes) => Buffer.from(bytes).toString("latin1").replaceAll("\n", ""));
  fc.assert(
    fc.property(fc.array(fc.oneof(plausible, plausible, noise), { minLength: 20, maxLength: 20 }), (lines) => {
      const answers = ask(declared([card()]), [...lines, "get 6.0 00.l"], SCAN);
      expect(answers).toHaveLength(21);
      expect(answers.at(-1)).toBe("11e81234");
    }),
    { seed: 13, numRuns: RUNS / 2 },
  );
});

describe("line editing", () => {
  /** What a terminal would show. */
  const screen = (keys: string) =>
    type(declared([card()]), [keys, "\r\x04"], `shell ${SCAN}`)
      .split("\r\n")
      .slice(1, -3)
      .map((text) => {
        const cells: string[] = [];
        let column = 0;
        for (const character of text)
          if (character === "\b") column--;
          else cells[column++] = character;
        return cells.join("").trimEnd();
      });
  const [UP, DOWN, LEFT, HOME, DELETE] = ["\x1b[A", "\x1bOB", "\x1b[D", "\x1b[1~", "\x1b[3~"];

  test.each([
    ["backspace", "get 6.0 00.w\x7fl\r"],
    ["arrows", `get 6.0 0.l${LEFT}${LEFT}0\r\n`],
    ["home and delete", `xget 6.0 00.l${HOME}${DELETE}\n`],
    ["erasing a word, and to either end", `junk \x15get 6.0 junk \x1700.lxx${LEFT}${LEFT}\x0b\r`],
    ["a key that means nothing", "get 6.0 \x1b[15~00.l\r"],
    ["completion of a command", "ge\t6.0 00.l\r"],
  ])("%s", (_, keys) => expect(screen(keys)).toEqual(["tspci> get 6.0 00.l", "11e81234"]));

  test("history keeps the line that was being typed", () => {
    expect(screen(`get 6.0 00.w\rget 6.0 02.w\r${UP}${UP}\rget 6.0 0${UP}${DOWN}0.b\r`).slice(4)).toEqual([
      "tspci> get 6.0 00.w",
      "1234",
      "tspci> get 6.0 00.b",
      "34",
    ]);
  });

  test("Tab completes the fields that the function has, and lists the choices", () => {
    expect(screen("get \tcomm\tbu\t\r")).toEqual(["tspci> get 00:06.0 command.busMaster", "false"]);
    expect(screen("get 6.0 pm.\t\x03").slice(0, 3)).toEqual([
      "tspci> get 6.0 pm.",
      expect.stringMatching(/^pm\..*pm\.capabilities\. +pm\.control\./),
      "tspci> get 6.0 pm.^C",
    ]);
  });

  test("any keys leave it working", () => {
    const key = fc.oneof(
      fc.integer({ min: 5, max: 255 }).map(String.fromCharCode),
      fc.constantFrom(UP, DOWN, LEFT, HOME, DELETE, "\t", "\x17", "get ", "\r"),
    );
    fc.assert(
      fc.property(fc.array(key, { maxLength: 80, size: "max" }), (keys) => {
        expect(screen(`${keys.join("")}\x03get 6.0 00.l\r`).at(-1)).toBe("11e81234");
      }),
      { seed: 13, numRuns: RUNS / 2 },
    );
  });
});
