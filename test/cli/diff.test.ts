import { describe, expect, test } from "vitest";
import { diff, load, type Report, replay, scan } from "../../scripts/index.ts";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import { tspci } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { bridge, type Dwords, device, dumpOf, express } from "../support/simulate.ts";
import { topology } from "../support/topologies.ts";

const CARD = { ...express(0), 16: 0xe0000000, [0x4c]: 0x41, [0x50]: 0x410000 };
const card = (address: string, dwords: Dwords = {}, probe = 0xfff00000) =>
  device(address, { ...CARD, ...dwords }, { 16: probe });
const port = (address: string, bus: number) => bridge(address, bus, bus, { 0: 0x000c1b36, 32: 0xe010e000 });
const BEFORE = [port("00:02.0", 1), card("01:00.0")];
const changed = (dwords: Dwords, probe?: number) => [BEFORE[0], card("01:00.0", dwords, probe)];

async function changes(after: SimulatedFunction[], exact = false) {
  const reports = await Promise.all([BEFORE, after].map((functions) => replay(dumpOf(functions), { numeric: true })));
  return diff(reports[0], reports[1], { exact }).map(({ message }) => message.replace(/ Device \[.*?\]/, ""));
}

test.each<[string, SimulatedFunction[], string[]]>([
  ["nothing", BEFORE, []],
  ["a function added", [...BEFORE, device("00:05.0", { 0: 0x12345678 })], ["00:05.0: added"]],
  ["a function gone", [BEFORE[0]], ["01:00.0: gone"]],
  ["a function moved", [BEFORE[0], card("01:04.0")], ["01:04.0: moved from 01:00.0"]],
  [
    "a bridge that shifts the buses",
    [bridge("00:01.0", 1, 1, { 0: 0x000c1b36 }), port("00:02.0", 2), card("02:00.0")],
    ["00:01.0: added", "02:00.0: moved from 01:00.0"],
  ],
  ["a BAR's size", changed({}, 0xffe00000), ["01:00.0: BAR0 size changed from 1M to 2M"]],
  ["a capability", changed({ [0x100]: 0x10003 }), ["01:00.0: capability Device Serial Number at 0x100 was added"]],
  ["a link's width", changed({ [0x50]: 0x110000 }), ["01:00.0: PCI Express: link status width changed from 4 to 1"]],
])("diff says in words: %s", async (_name, after, expected) => {
  expect(await changes(after)).toEqual(expected);
});

test.each([
  [changed({ 16: 0xe0100000 }), "01:00.0: BAR0 address changed from 0xe0000000 to 0xe0100000"],
  [changed({ 4: 0x00180000 }), "01:00.0: header: status interrupt changed from false to true"],
])("addresses and passing status count only when exact", async (after, message) => {
  expect([await changes(after), await changes(after, true)]).toEqual([[], [message]]);
});

describe("identical ports", () => {
  const UP = 0x410000;
  /** A link is up where there is a card. `slot` is the number on the chassis. */
  const ports = (...slots: [card: number | null, slot?: number][]) =>
    slots.flatMap(([id, slot = 0], index) => [
      bridge(`00:0${index + 1}.0`, index + 1, index + 1, {
        ...express(4),
        [0x40]: 0x01420010,
        [0x50]: id ? UP : 0,
        [0x54]: slot << 19,
      }),
      ...(id ? [device(`0${index + 1}:00.0`, { 0: id })] : []),
    ]);
  const between = async (...machines: SimulatedFunction[][]) => {
    const [before, after] = await Promise.all(
      machines.map((functions) => replay(dumpOf(functions), { numeric: true })),
    );
    return diff(before, after).map(({ message }) => message.replace(/ Device \[.*?\]/, ""));
  };
  const [A, B] = [0x000a1234, 0x000b1234];

  test.each([
    [0, 0],
    [1, 2],
  ])("one more in front, with the slot numbers %i and %i", async (old, added) => {
    const [before, after] = [ports([A, old]), ports([null, added], [A, old])];
    expect(await between(before, after)).toEqual([
      "00:01.0: added",
      "00:02.0: moved from 00:01.0",
      "02:00.0: moved from 01:00.0",
    ]);
    expect(await between(after, before)).toEqual([
      "00:01.0: moved from 00:02.0",
      "00:01.0: gone",
      "01:00.0: moved from 02:00.0",
    ]);
  });

  test("one more between two others, with a card like the first one's", async () => {
    expect(await between(ports([A], [B]), ports([A], [A], [B]))).toEqual([
      "00:02.0: added",
      "00:03.0: moved from 00:02.0",
      "02:00.0: added",
      "03:00.0: moved from 02:00.0",
    ]);
  });

  test("cards that swap places leave the ports where they are", async () => {
    expect(await between(ports([A], [B]), ports([B], [A]))).toEqual([
      "01:00.0: moved from 02:00.0",
      "02:00.0: moved from 01:00.0",
    ]);
  });

  test("parents that go round in a circle are compared all the same", () => {
    const func = (address: string, parent: string) => ({ address, parent, vendorId: "1234", deviceId: "0001" });
    const report = {
      schema: 1,
      functions: [func("0000:01:00.0", "0000:02:00.0"), func("0000:02:00.0", "0000:01:00.0")],
    };
    expect(diff(report as Report, report as Report)).toEqual([]);
  });
});

test.each([
  [
    (report: Report) => (report.functions[1].bars[0].size = 4096 as never),
    "functions[1].bars[0].size is 4096, not a hex",
  ],
  [
    (report: Report) => delete (report.functions[1].capabilities[0] as { id?: number }).id,
    "functions[1].capabilities[0].id is missing",
  ],
  [(report: Report) => (report.findings = [{ code: null }] as never), "findings[0].code is null, not a string"],
  [(report: Report) => (report.functions = {} as never), "functions is an object, not a list"],
  [(report: Report) => (report.schema = "1" as never), 'schema is "1", not 1'],
])("a damaged snapshot's message names the member: %#", async (damage, words) => {
  const [sound, damaged] = [await replay(dumpOf(BEFORE)), await replay(dumpOf(BEFORE))];
  damage(damaged);
  expect(() => diff(sound, damaged)).toThrow(`the second report is damaged: ${words}`);
});

test("what a dump lacks is no change", async () => {
  expect(await changes([BEFORE[0], device("01:00.0", CARD, {}, 64)])).toEqual([]);
});

test("one machine is the same after every firmware, scan and selftest", async () => {
  const qemuArgs = topology("q35-desktop");
  const reference = await scan({ qemuArgs });
  for (const options of [{ uefi: true }, { fast: true, selftest: true }, { scan: "assign", irq: "ioapic" } as const]) {
    const other = await scan({ qemuArgs, ...options });
    expect(diff(reference, other)).toEqual([]);
    expect(diff(reference, other, { exact: true })).not.toEqual([]);
  }
});

describe("snapshots", () => {
  const snapshot = () => tspci(["scan", "--json", "--", "-device", "edu"]).stdout;

  test("--expect passes in silence, and fails with what changed", () => {
    const file = scratchFile("snapshot.json", snapshot());
    expect(tspci(["scan", "--expect", file, "--exact", "--", "-device", "edu"])).toEqual({
      status: 0,
      stdout: "",
      stderr: "",
    });
    const moved = "00:07.0 QEMU edu device [1234:11e8]: moved from 00:01.0\n";
    expect(tspci(["scan", "--expect", file, "--", "-device", "edu,addr=7"])).toEqual({
      status: 1,
      stdout: moved,
      stderr: "",
    });
    expect(tspci(["scan", "--expect", file, "-t", "--", "-device", "edu,addr=7"])).toEqual({
      status: 1,
      stdout: expect.stringContaining("+-07.0"),
      stderr: moved,
    });
  });

  test("a snapshot equals the dump of the same machine, however an editor saved it", () => {
    const json = snapshot();
    const dump = scratchFile("dump", tspci(["scan", "-x", "--", "-device", "edu"]).stdout);
    const edited = `\ufeff${JSON.stringify(JSON.parse(json), null, 4).replaceAll("\n", "\r\n")}`;
    for (const contents of [
      json,
      edited,
      Buffer.from(edited, "utf16le"),
      `BIOS\r\ntspci: begin\r\n${json}tspci: end status=0\r\n`,
    ]) {
      expect(tspci(["diff", "--exact", scratchFile("saved", contents), dump])).toEqual({
        status: 0,
        stdout: "",
        stderr: "",
      });
    }
    expect(tspci(["diff", dump, "-"], { input: dumpOf(BEFORE) }).status).toBe(1);
  });

  test.each([
    ['{"schema": 2, "devices": []}', "has schema 2"],
    ['{"name": "a package"}', "is not a tspci report"],
    ['{"schema": 1, "functions": [', "is not valid JSON"],
    ['{"schema":\x1b[2J}', '{"schema":?[2J}'],
    ['{"schema": 1, "functions": [{"address": 5}]}', "functions[0].address"],
  ])("%s is refused", (contents, words) => {
    const file = scratchFile("bad.json", contents);
    expect(tspci(["scan", "--expect", file])).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(words),
    });
  });

  test("the files that format version 1 stored still open whole", async () => {
    const stored = (name: string) => load(new URL(`../stored/${name}`, import.meta.url).pathname);
    const [json, dump] = [await stored("schema-1.json"), await stored("dump-1.txt")];
    expect(json.functions.length).toBeGreaterThan(5);
    expect(dump.functions.map(({ bars }) => bars)).toEqual(json.functions.map(({ bars }) => bars));
    expect(diff(json, dump, { exact: true })).toEqual([]);
  });
});
