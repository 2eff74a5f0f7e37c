// What a scan meets on physical machines. The IDs and the right results are those of Linux's quirks.

import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import { Halted } from "../../scripts/replay/ports.ts";
import {
  addresses,
  bridge,
  codes,
  type Dwords,
  declared,
  device,
  dumpOf,
  express,
  run,
  scan,
  simulate,
  watchWrites,
} from "../support/simulate.ts";
import { installAcpi, installMemoryMap, mcfg } from "../support/tables.ts";

const ECAM = { base: 0xe0000000, segment: 0, firstBus: 0, lastBus: 0x3f };

function withEcam(functions: SimulatedFunction[], mechanism = 1) {
  const machine = installAcpi(simulate(functions, mechanism), [mcfg([ECAM])]);
  machine.memory.windows.push(ECAM);
  return machine;
}

const dumpedRows = (functions: SimulatedFunction[]) =>
  readLog(withEcam(functions).boot("format=dump"))
    .report.toString()
    .match(/^[0-9a-f]+0: /gm)?.length;

describe("registers that are no BARs", () => {
  test.each([0x2fc0, 0x6f60, 0x6fa0, 0x6fc0, 0xa1ec, 0xa1ed, 0xa26c, 0xa26d])(
    "device %i of Intel is never written to",
    (id) => {
      for (const mode of ["recursive", "assign"]) {
        const func = device("00:1e.3", { 0: (id << 16) | 0x8086, 4: 6, 16: 0x2d0 }, { 16: 0xfffffff0 });
        const writes = watchWrites(func);
        const report = run(declared([device("00:1e.0", { 12: 0x800000 }), func]), `scan=${mode}`);
        expect([report.functions[1].bars, writes, codes(report)]).toEqual([[], [], []]);
      }
    },
  );

  test.each([
    ["a small number", 0x2d0],
    ["one that looks like ports", 0x0401],
    ["one that looks like a size mask", 0xff000000],
    ["one that looks 64 bits wide", 0xfed10004],
  ])("a constant is not listed, in a scan or in its dump: %s", async (_name, value) => {
    const func = device("00:01.0", { 4: 3, 16: value, 24: 0xd0000000 }, { 24: 0xfff00000 });
    expect(scan([func])).toMatchObject({ functions: [{ bars: [{ index: 2 }] }], findings: [] });
    const dump = readLog(simulate([func]).boot("format=dump")).report;
    expect(await replay(dump)).toMatchObject({ functions: [{ bars: [{ index: 2 }] }], findings: [] });
  });

  test.each([
    [0xff000000, "0xff000000", "0x1000000"],
    [0xffe1, "0xffe0", "0x20"],
  ])("a BAR at the top of its space, which reads %i before and after, is listed", (value, address, size) => {
    const func = device("00:01.0", { 16: value }, { 16: value });
    expect(scan([func]).functions[0].bars).toMatchObject([{ address, size }]);
    expect(func.read(16, 4)).toBe(value);
  });

  test("a BAR that holds the only way to config space is not probed", () => {
    const host = () => device("00:00.0", { 8: 0x06000000, 28: 0xe0000004 }, { 28: 0xf0000004, 32: 0xffffffff });
    const func = host();
    const writes = watchWrites(func);
    expect(run(withEcam([func], 0)).functions[0].bars).toMatchObject([{ address: "0xe0000000", size: null }]);
    expect(writes.filter(({ offset }) => offset === 28 || offset === 32)).toEqual([]);
    expect(run(withEcam([host()])).functions[0].bars[0].size).toBe("0x10000000");
  });
});

test.each([
  ["a physical machine", 0, 1],
  ["a hypervisor", 1 << 31, 3],
])("under %s, the most functions whose decode is off at once", (_name, features, most) => {
  const functions = [1, 2, 3].map((slot) => device(`00:0${slot}.0`, { 4: 2, 16: slot << 28 }, { 16: 0xfff00000 }));
  const paused: number[] = [];
  for (const func of functions) {
    const write = func.write.bind(func);
    func.write = (...args) => {
      write(...args);
      paused.push(functions.filter((other) => other.read(4, 2) === 0).length);
    };
  }
  const machine = simulate(functions);
  machine.cpu.leaves[1][2] = features;
  // A physical machine goes on to turn the report's pages.
  machine.cpu.waitForInterrupt = () => {
    throw new Halted();
  };
  expect(run(machine).functions.map(({ bars }) => bars[0].size)).toEqual(Array(3).fill("0x100000"));
  expect([Math.max(...paused), paused.at(-1)]).toEqual([most, 0]);
});

describe("IDE", () => {
  const PROBES = { 16: 0xfff9, 20: 0xfffd, 24: 0xfff9, 28: 0xfffd };
  const ide = (address: string, mode: number, dwords: Dwords) =>
    device(address, { 4: 1, 8: 0x01010000 | (mode << 8), ...dwords }, PROBES);
  const NATIVE = { 16: 0xd001, 20: 0xd011, 24: 0xd021, 28: 0xd031 };

  test.each([
    [0x80, { 16: 1, 20: 1, 24: 1, 28: 1 }, ["0x1f0", "0x3f6", "0x170", "0x376"]],
    [0x8a, NATIVE, ["0x1f0", "0x3f6", "0x170", "0x376"]],
    [0x8b, NATIVE, ["0xd000", "0xd010", "0x170", "0x376"]],
    [0x8e, NATIVE, ["0x1f0", "0x3f6", "0xd020", "0xd030"]],
    [0x8f, NATIVE, ["0xd000", "0xd010", "0xd020", "0xd030"]],
  ])("with programming interface %i", (mode, dwords, ports) => {
    const report = scan([ide("00:01.0", mode, dwords)]);
    expect([report.functions[0].bars.map(({ address }) => address), codes(report)]).toEqual([ports, []]);
  });

  test("scan=assign places only the native channel, and leaves the ports on", () => {
    const func = ide("00:01.0", 0x8e, { 16: 1, 20: 1, 24: 1, 28: 1 });
    const report = run(declared([func]), "scan=assign io=0x4000-0x4fff");
    expect(report.functions[0].bars.map(({ address }) => address)).toEqual(["0x1f0", "0x3f6", "0x4000", "0x4008"]);
    expect([func.read(16, 4), func.read(4, 2), codes(report)]).toEqual([1, 1, []]);
  });
});

describe("the length of config space", () => {
  const HOST = { 0: 0x16031022, 8: 0x06000000 };

  test.each<[string, Dwords, number]>([
    ["a host bridge with registers from 0x100 on", { ...HOST, [0x100]: 0x00010003 }, 0x1000],
    ["one that reads all ones there", { ...HOST, [0x100]: 0xffffffff }, 0x100],
    ["one that repeats its header there", { ...HOST, [0x100]: HOST[0] }, 0x100],
    ["any other conventional function", { [0x100]: 0x00010003 }, 0x100],
    ["IBM Citrine", { 0: 0x028c1014 }, 0xa0],
    ["Netronome NFP4000", { ...express(0), 0: 0x400019ee }, 0x600],
  ])("%s", (_name, dwords, length) => {
    expect(dumpedRows([device("00:18.0", dwords)])).toBe(length / 16);
  });

  test("a host bridge's registers are not taken for a list", () => {
    const report = run(withEcam([device("00:18.0", { ...HOST, [0x100]: 0x00410003 })]));
    expect([report.functions[0].capabilities, codes(report)]).toEqual([[], []]);
  });
});

describe("a port of the wrong type", () => {
  test.each([
    ["a downstream port", 6],
    ["a root port", 4],
    ["a PCI to PCI Express bridge", 8],
  ])("all devices are found behind what is on a link and calls itself %s", (_name, type) => {
    for (const mode of ["recursive", "assign"]) {
      const functions = [
        bridge("00:01.0", 1, 2, express(4)),
        bridge("01:00.0", 2, 2, express(type)),
        device("02:09.0"),
      ];
      const report = run(declared(functions), `scan=${mode}`);
      expect(addresses(report)).toEqual(["00:01.0", "01:00.0", "02:09.0"]);
      expect(report.findings).toMatchObject([{ code: "port-type-invalid", address: "0000:01:00.0" }]);
    }
  });

  test("a device is listed once behind a switch's downstream port that calls itself upstream", () => {
    const ports = [4, 5, 5].map((type, bus) => bridge(`0${bus}:00.0`, bus + 1, 3, express(type)));
    const report = run(declared([...ports, device("03:00.0"), device("03:01.0")]), "scan=recursive");
    expect(addresses(report).slice(3)).toEqual(["03:00.0"]);
    expect(report.findings).toMatchObject([{ code: "port-type-invalid", address: "0000:02:00.0" }]);
  });
});

describe("Intel VMD", () => {
  const CONFIG_BAR = 0xa2000000;
  const vmd = (dwords: Dwords = {}) =>
    device("00:0e.0", { 0: 0x467f8086, 4: 6, 8: 0x01040000, 16: CONFIG_BAR, ...dwords }, { 16: 0xfe000000 });
  const busText = (bus: number) => `10000:${bus.toString(16).padStart(2, "0")}`;
  const domain = (bus: number) => [
    bridge(`${busText(bus)}:06.0`, bus + 1, bus + 1, { ...express(4), 4: 0x100002, 32: 0xa400a400 }),
    device(`${busText(bus + 1)}:00.0`, { 4: 2, 8: 0x01080200, 16: 0xa4000000 }, { 16: 0xffffc000 }),
  ];

  function machineWith(functions: SimulatedFunction[], firstBus: number) {
    const machine = simulate(functions);
    machine.memory.windows.push({
      base: CONFIG_BAR - firstBus * 2 ** 20,
      segment: 0x10000,
      firstBus,
      lastBus: firstBus + 31,
    });
    return machine;
  }

  test.each<[string, Dwords, number]>([
    ["unrestricted", { [0x44]: 0x200 }, 0],
    ["restricted to the upper half", { [0x40]: 1, [0x44]: 0x100 }, 0x80],
    ["restricted to the last 32", { [0x40]: 1, [0x44]: 0x200 }, 0xe0],
    ["on the first model, which has no such registers", { 0: 0x201d8086, [0x40]: 1, [0x44]: 0x200 }, 0],
  ])("its domain is scanned, and left as it was, with bus numbers %s", (_name, dwords, bus) => {
    const functions = [vmd(dwords), ...domain(bus)];
    const before = dumpOf(functions);
    const report = run(machineWith(functions, bus), "access=port");
    expect(addresses(report)).toEqual(["00:0e.0", `${busText(bus)}:06.0`, `${busText(bus + 1)}:00.0`]);
    expect(report.functions[2]).toMatchObject({ parent: `${busText(bus)}:06.0`, bars: [{ size: "0x4000" }] });
    expect([codes(report), dumpOf(functions)]).toEqual([[], before]);
  });

  test("scan=assign leaves it and its domain where they are", () => {
    const functions = [vmd(), ...domain(0)];
    const before = dumpOf(functions);
    const report = run(installMemoryMap(machineWith(functions, 0), [[0, 0x7fffffff, "ram"]]), "scan=assign");
    expect([report.functions.length, codes(report), dumpOf(functions)]).toEqual([3, [], before]);
  });

  test.each<[Dwords, string]>([
    [{ 4: 0 }, "decode is off"],
    [{ 16: 0 }, "no usable address"],
    [{ [0x40]: 1, [0x44]: 0x300 }, "unknown kind"],
  ])("with %j the domain is named as hidden", (dwords, cause) => {
    const report = run(machineWith([vmd(dwords), ...domain(0)], 0));
    expect(addresses(report)).toEqual(["00:0e.0"]);
    expect(report.findings[0]).toMatchObject({ code: "domain-hidden", message: expect.stringContaining(cause) });
  });

  test("a dump hides it only if it lacks it", async () => {
    expect(codes(await replay(Buffer.from(dumpOf([vmd()]))))).toEqual(["domain-hidden"]);
    expect(codes(await replay(Buffer.from(dumpOf([vmd(), ...domain(0xe0)]))))).toEqual([]);
  });
});
