import { expect, test } from "vitest";
import { bridge, codes, declared, device, express, run, scan, simulate, watchWrites } from "../support/simulate.ts";

test.each([
  [
    "8 GiB, all in the upper half",
    { 16: 0xc, 20: 4 },
    { 16: 0xc, 20: 0xfffffffe },
    ["mem64", true, "0x400000000", "0x200000000"],
  ],
  [
    "upper address bits wired to zero",
    { 16: 0xe0000004 },
    { 16: 0xfff00004, 20: 0x3ff },
    ["mem64", false, "0xe0000000", "0x100000"],
  ],
  ["16 ports, with a 16-bit decoder", { 16: 0xc011 }, { 16: 0xfff1 }, ["io", false, "0xc010", "0x10"]],
  ["8 ports: two flag bits, not four", { 16: 0xc009 }, { 16: 0xfffffff9 }, ["io", false, "0xc008", "0x8"]],
  ["present but unassigned", {}, { 16: 0xfff00000 }, ["mem32", false, null, "0x100000"]],
  ["below 1 MiB", { 16: 0xd0002 }, { 16: 0xfc002 }, ["mem1m", false, "0xd0000", "0x4000"]],
])("a BAR: %s", (_name, dwords, probes, [kind, prefetchable, address, size]) => {
  const func = device("00:01.0", dwords, probes);
  const before = Buffer.from(func.bytes);
  const report = scan([func]);
  expect(report.functions[0].bars).toEqual([{ index: 0, kind, prefetchable, address, size }]);
  expect(codes(report)).toEqual(address ? [] : ["bar-unassigned"]);
  expect(Buffer.from(func.bytes)).toEqual(before);
});

test.each([
  ["a device", 0x30, device("00:01.0", { [0x30]: 0xfe000001 }, { [0x30]: 0xfffc0001 })],
  ["a bridge", 0x38, bridge("00:01.0", 1, 1, { [0x38]: 0xfe000001 }, { [0x38]: 0xfffc0001 })],
])("the ROM of %s is sized with its enable bit clear", (_name, offset, func) => {
  const writes = watchWrites(func);
  expect(scan([func]).functions[0].rom).toEqual({ address: "0xfe000000", size: "0x40000", enabled: true });
  expect(writes.filter((write) => write.offset === offset).map(({ value }) => value)).toEqual([0xfffff800, 0xfe000001]);
});

test.each([
  [0, [0x10, 0x14, 0x18, 0x1c, 0x20, 0x24, 0x30]],
  [1, [0x10, 0x14, 0x38]],
  [2, [0x10]],
])("header type %i has only these registers probed: %j", (type, offsets) => {
  const func = device("00:01.0", { 12: type << 16 });
  const writes = watchWrites(func);
  scan([func]);
  expect(writes.map(({ offset }) => offset)).toEqual(offsets);
});

test("a bridge's 64-bit BAR0 is one BAR, and its bus numbers are not probed", () => {
  const func = bridge("00:01.0", 1, 1, { 16: 0xe0000004 }, { 16: 0xffffc004, 20: 0xffffffff });
  const writes = watchWrites(func);
  expect(scan([func]).functions[0].bars).toMatchObject([{ kind: "mem64", size: "0x4000" }]);
  expect(writes.map(({ offset }) => offset)).not.toContain(0x18);
});

test.each([
  ["64 bits wide in the last register", { [0x24]: 4 }, { [0x24]: 0xfff00004 }],
  ["a probe of all ones", {}, { [0x24]: 0xffffffff }],
  ["of the reserved type", { [0x24]: 6 }, { [0x24]: 0xfff00006 }],
])("a BAR that is %s is invalid", (_name, dwords, probes) => {
  const func = device("00:01.0", dwords, probes);
  const writes = watchWrites(func);
  const report = scan([func]);
  expect([report.functions[0].bars, codes(report)]).toEqual([[], ["bar-invalid"]]);
  expect(writes.map(({ offset }) => offset)).not.toContain(0x28);
});

test("decode goes off once, and nothing is printed until it is on again", () => {
  const func = device("00:01.0", { 4: 7, 16: 0xe0000000, 20: 0xc001 }, { 16: 0xfff00000, 20: 0xffffffe1 });
  const writes = watchWrites(func);
  const machine = simulate([func]);
  const send = machine.ports.writeBytes.bind(machine.ports);
  const commandsWhilePrinting = new Set();
  machine.ports.writeBytes = (...args) => {
    commandsWhilePrinting.add(func.read(4, 2));
    send(...args);
  };
  run(machine);
  expect(commandsWhilePrinting).toEqual(new Set([7]));
  expect(writes.filter(({ offset }) => offset === 4).map(({ value }) => value)).toEqual([4, 7]);
  expect(new Set(writes.filter(({ offset }) => offset >= 16).map(({ command }) => command))).toEqual(new Set([4]));
});

test("a host bridge keeps decode on", () => {
  const func = device("00:00.0", { 4: 6, 8: 0x06000000, 16: 0xe0000008 }, { 16: 0xfc000008 });
  const writes = watchWrites(func);
  expect(scan([func]).functions[0].bars[0].size).toBe("0x4000000");
  expect(new Set(writes.map(({ command }) => command))).toEqual(new Set([6]));
});

test.each(["recursive", "assign"])("scan=%s clears no write-1-to-clear bit", (mode) => {
  const port = bridge("00:01.0", 1, 1, {
    ...express(4),
    4: 0x40100106,
    28: 0x200000f0,
    60: 0x04040000,
    [0x58]: 0x00080000,
  });
  const statuses = () => [port.read(6, 2), port.read(0x1e, 2), port.read(0x3e, 2) & 0x400, port.read(0x5a, 2)];
  run(declared([port, device("01:00.0", { 16: 1 }, { 16: 0xffe1 })]), `scan=${mode}`);
  expect(statuses()).toEqual([0x4010, 0x2000, 0x400, 0x8]);
  // The simulator would have cleared them.
  for (const offset of [0x04, 0x1c, 0x3c, 0x58]) port.write(offset, 4, port.read(offset, 4));
  expect(statuses()).toEqual([0x0010, 0, 0, 0]);
});
