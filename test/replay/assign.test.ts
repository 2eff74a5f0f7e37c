// The planner, on simulated machines.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import { layoutFaults, type Ranges, rangeOptions, unmappedBars } from "../support/layout.ts";
import { factsOf } from "../support/query-pci.ts";
import {
  bridge,
  codes,
  type Dwords,
  declared,
  device,
  dumpOf,
  express,
  run,
  watchWrites,
} from "../support/simulate.ts";

const MIB = 2 ** 20;
const GIB = 2 ** 30;
const ROOMY: Ranges = { io: [0x1000, 0xffff], mem32: [2 * GIB, 3 * GIB - 1], mem64: [64 * GIB, 1024 * GIB - 1] };
const FLAGS = { io: 1, mem32: 0, pref32: 8, mem64: 4, pref64: 12 };

type BarSpec = [kind: keyof typeof FLAGS, size: number];

function card(address: string, bars: BarSpec[], dwords: Dwords = {}, probes: Dwords = {}) {
  const [values, masks] = [{ ...dwords }, { ...probes }];
  for (const [index, [kind, size]] of bars.entries()) {
    const mask = BigInt.asUintN(64, BigInt(-size));
    values[16 + 8 * index] = FLAGS[kind];
    masks[16 + 8 * index] = Number(mask & 0xffffffffn) | FLAGS[kind];
    if (kind.endsWith("64")) masks[20 + 8 * index] = Number(mask >> 32n);
  }
  return device(address, values, masks);
}

function assign(functions: SimulatedFunction[], ranges = ROOMY, options = "") {
  const report = run(declared(functions), `scan=assign ${rangeOptions(ranges)} ${options}`);
  const facts = factsOf(report);
  expect(layoutFaults(facts, ranges)).toEqual([]);
  return { report, facts };
}

const windowSizes = (report: Report, index = 0) =>
  Object.fromEntries(
    (report.functions[index].bridge?.windows ?? []).map(({ kind, base, limit }) => [
      kind,
      Number(limit) - Number(base) + 1,
    ]),
  );
const losers = (report: Report) =>
  report.findings.filter(({ code }) => code === "no-space").map(({ address }) => address);

test("windows grow in steps of 4 KiB and 1 MiB, and no sibling lands inside", () => {
  const { report, facts } = assign([
    bridge("00:01.0", 1),
    card("00:02.0", [
      ["io", 0x100],
      ["mem32", 0x1000],
    ]),
    card("01:00.0", [
      ["io", 0x200],
      ["mem32", 0x1000],
    ]),
  ]);
  expect([windowSizes(report), unmappedBars(facts)]).toEqual([{ io: 0x1000, memory: MIB }, []]);
});

test("a 64-bit non-prefetchable BAR and a 32-bit prefetchable one take the plain window, beside an 8 GiB one", () => {
  const { report, facts } = assign([
    bridge("00:01.0", 1),
    card("01:00.0", [
      ["mem64", MIB],
      ["pref32", MIB],
      ["pref64", 8 * GIB],
    ]),
  ]);
  expect([windowSizes(report), unmappedBars(facts)]).toEqual([{ memory: 2 * MIB, prefetchable: 8 * GIB }, []]);
});

test("a bridge without the optional windows", () => {
  const plain = bridge("00:01.0", 1, 1, { 28: 0, 36: 0 });
  for (const offset of [28, 36]) plain.setRule(offset, {});
  const { report, facts } = assign([
    plain,
    card("01:00.0", [
      ["pref64", MIB],
      ["io", 16],
    ]),
  ]);
  expect([windowSizes(report), unmappedBars(facts), losers(report)]).toEqual([
    { memory: MIB },
    ["0000:01:00.0 io"],
    ["0000:01:00.0"],
  ]);
});

test("a BAR with 36 address bits stays within them", () => {
  const { facts } = assign([
    card("00:01.0", [["pref64", MIB]]),
    device("00:02.0", { 16: 12 }, { 16: 0xfff0000c, 20: 0xf }),
  ]);
  expect(facts.map(({ bars }) => bars[0].address)).toEqual([64 * GIB, 2 * GIB]);
});

test("CardBus windows have steps of 4 bytes and 4 KiB", () => {
  const socket = device("00:01.0", { 8: 0x06070000, 12: 0x020000, 24: 0x010100 });
  const report = run(
    declared([
      socket,
      card("01:00.0", [
        ["io", 0x20],
        ["mem32", 0x2000],
        ["pref32", 0x1000],
      ]),
    ]),
    "scan=assign",
  );
  expect(windowSizes(report)).toEqual({ io: 0x20, memory: 0x2000, prefetchable: 0x1000 });
  const [io, memory, prefetchable] = report.functions[1].bars.map((bar) => Number(bar.address));
  expect([0x1c, 0x20, 0x24, 0x28, 0x2c, 0x30].map((offset) => socket.read(offset, 4))).toEqual([
    prefetchable,
    prefetchable,
    memory,
    memory + 0x1000,
    io,
    io + 0x1c,
  ]);
  expect(socket.read(0x3e, 2) & 0x300).toBe(0x100);
});

test("no BAR or window is written while its function decodes", () => {
  const functions = [
    bridge("00:01.0", 1, 1, { 4: 3, 32: 0xe000e000 }),
    card(
      "01:00.0",
      [
        ["pref64", MIB],
        ["io", 16],
      ],
      { 4: 3 },
    ),
  ];
  const writes = functions.map(watchWrites);
  assign(functions);
  const moves = writes.flat().filter(({ offset }) => offset >= 0x10 && offset !== 0x18);
  expect(new Set(moves.map(({ command }) => command & 3))).toEqual(new Set([0]));
});

test("bridges beyond the last bus number are named", () => {
  const bridges = [0, 1, 2].map((slot) => bridge(`fd:0${slot}.0`, 0));
  expect(losers(assign(bridges).report)).toEqual(["0000:fd:02.0"]);
});

describe("optional requests", () => {
  const emptyPort = () => bridge("00:01.0", 1, 1, { ...express(4), [0x40]: 0x01420010, [0x54]: 0x60 });
  const sriov = (total: number) => ({
    ...express(0),
    [0x100]: 0x10010,
    [0x10c]: total * 0x10001,
    [0x114]: 0x10100,
    [0x124]: 0,
  });
  const machine = (total = 4) => [
    emptyPort(),
    bridge("00:02.0", 2, 3, express(4)),
    card("02:00.0", [["mem32", MIB]], sriov(total), { [0x124]: 0xfff00000, [0x30]: 0xfff00001 }),
    device("03:00.0", { 0: 0xffffffff }),
  ];
  const tight = (megabytes: number): Ranges => ({ ...ROOMY, mem32: [2 * GIB, 2 * GIB + megabytes * MIB - 1] });

  test.each([
    [8, 2 * MIB, 6 * MIB, []],
    [2, undefined, 2 * MIB, []],
    [1, undefined, MIB, ["warning"]],
  ])("with %i MiB, the empty port gets %s bytes and the SR-IOV device %i", (megabytes, port, device, severities) => {
    const { report, facts } = assign(machine(), tight(megabytes));
    expect([windowSizes(report, 0).memory, windowSizes(report, 1).memory, unmappedBars(facts)]).toEqual([
      port,
      device,
      [],
    ]);
    expect(report.findings.map(({ severity }) => severity)).toEqual(severities);
  });

  test("virtual functions that do not fit stay off, and their parent works", () => {
    const { report, facts } = assign(machine(), tight(2), "vfs=4");
    expect([losers(report), unmappedBars(facts), facts.length]).toEqual([["0000:02:00.0"], [], 3]);
  });

  test.each([
    [4, "vfs=1", 3],
    [4, "", 2],
    [0, "vfs=1", 2],
  ])("of %i virtual functions, %j makes the subordinate bus %i", (total, options, subordinate) => {
    expect(assign(machine(total), ROOMY, options).report.functions[1].bridge?.subordinate).toBe(subordinate);
  });
});

test("replay plans a dump that has sizes, and refuses one that has none", async () => {
  const dump = dumpOf([bridge("00:01.0", 7), card("07:00.0", [["mem32", MIB]])]);
  const report = await replay(dump, { scan: "assign", mem32: "0xd0000000-0xdfffffff" });
  expect(report.functions[1]).toMatchObject({ address: "0000:01:00.0", bars: [{ address: "0xd0000000" }] });
  expect(codes(report)).toEqual([]);
  await expect(replay(dump.replace(/.*Probe.*\n/g, ""), { scan: "assign" })).rejects.toMatchObject({ status: 2 });
});

describe("on random trees", () => {
  type Tree = { bars: BarSpec[] } | { children: Tree[]; wide: boolean };
  const sized = (kind: BarSpec[0], min: number, max: number) =>
    fc.integer({ min, max }).map((bits): BarSpec => [kind, 2 ** bits]);
  const bar = fc.oneof(
    sized("io", 2, 8),
    sized("mem32", 4, 25),
    sized("pref32", 12, 25),
    sized("mem64", 12, 24),
    sized("pref64", 14, 33),
  );
  const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.record({ bars: fc.array(bar, { minLength: 1, maxLength: 3 }) }),
      fc.record({ children: fc.array(tie("tree"), { maxLength: 3 }), wide: fc.boolean() }),
    ),
  }));
  const forest = fc.array(tree, { minLength: 1, maxLength: 6 });
  const span = (base: number, step: number, most: number) =>
    fc
      .tuple(fc.nat(most / 4), fc.integer({ min: 1, max: most / 2 }))
      .map(([skip, length]): [number, number] => [base + skip * step, base + (skip + length) * step - 1]);
  const ranges = fc.record({
    io: span(0x2000, 0x400, 72),
    mem32: span(2 * GIB, MIB / 2, 1024),
    mem64: span(64 * GIB, 64 * MIB, 1024),
  });

  function build(trees: Tree[]): SimulatedFunction[] {
    const functions: SimulatedFunction[] = [];
    let lastBus = 0;
    const fill = (bus: number, nodes: Tree[]) => {
      for (const [slot, node] of nodes.entries()) {
        const address = `${bus.toString(16)}:${slot}.0`;
        if ("bars" in node) functions.push(card(address, node.bars));
        else {
          const secondary = ++lastBus;
          fill(secondary, node.children);
          functions.push(bridge(address, secondary, lastBus, node.wide ? {} : { 36: 0xfff0 }));
        }
      }
    };
    fill(0, trees);
    return functions;
  }

  const numRuns = Number(process.env.TSPCI_RUNS ?? 200);

  test("a plan is aligned, contained and disjoint, names its losers, is what the registers hold, and never varies", () => {
    const outcomes = new Set<boolean>();
    const property = fc.property(forest, ranges, (trees, given) => {
      const functions = build(trees);
      const { report, facts } = assign(functions, given);
      expect(new Set(losers(report))).toEqual(new Set(unmappedBars(facts).map((name) => name.split(" ")[0])));
      expect(factsOf(run(declared(functions), "scan=recursive"))).toEqual(facts);
      expect(assign(build(trees), given).report).toEqual(report);
      outcomes.add(losers(report).length === 0);
    });
    fc.assert(property, { seed: 5, numRuns });
    expect(outcomes.size).toBe(2);
  });

  test("a plan that fit still fits in larger ranges", () => {
    const property = fc.property(forest, ranges, fc.nat(4), fc.nat(4), (trees, given, down, up) => {
      fc.pre(losers(assign(build(trees), given).report).length === 0);
      const widen = ([first, last]: number[], step: number): [number, number] => [
        first - down * step,
        last + up * step,
      ];
      const larger = {
        io: widen(given.io, 0x100),
        mem32: widen(given.mem32, 3 * MIB),
        mem64: widen(given.mem64, 300 * MIB),
      };
      expect(losers(assign(build(trees), larger).report)).toEqual([]);
    });
    fc.assert(property, { seed: 6, numRuns });
  });
});
