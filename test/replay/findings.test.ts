import { describe, expect, test } from "vitest";
import { bridge, codes, declared, device, express, run, scan, watchWrites } from "../support/simulate.ts";

const MEGABYTE = { 16: 0xfff00000 };
const at = (address: string, bar: number, command = 2) => device(address, { 4: command, 16: bar }, MEGABYTE);
const window = { 4: 2, 32: 0xe000e000 };
/** Speed 3 is 8 GT/s. */
const link = (capable: number, actual: number) => ({ [0x4c]: capable, [0x50]: actual << 16 });

test.each([
  ["a healthy machine", [bridge("00:01.0", 1, 1, window), at("01:00.0", 0xe0000000), at("00:02.0", 0xe0100000)], []],
  ["two BARs on one address", [at("00:01.0", 0xe0000000), at("00:02.0", 0xe0000000)], [["bar-overlap", "error"]]],
  [
    "the same, one not decoding",
    [at("00:01.0", 0xe0000000), at("00:02.0", 0xe0000000, 0)],
    [["bar-overlap", "warning"]],
  ],
  [
    "a BAR in a sibling's window",
    [bridge("00:01.0", 1, 1, window), at("00:02.0", 0xe0000000)],
    [["bar-overlap", "warning"]],
  ],
  [
    "the same, on a BAR behind that bridge",
    [bridge("00:01.0", 1, 1, window), at("00:02.0", 0xe0000000), at("01:00.0", 0xe0000000)],
    [
      ["bar-overlap", "warning"],
      ["bar-overlap", "error"],
    ],
  ],
  [
    "a BAR outside its window",
    [bridge("00:01.0", 1, 1, window), at("01:00.0", 0xd0000000)],
    [["bar-outside-window", "error"]],
  ],
  [
    "the same behind a subtractive bridge",
    [bridge("00:01.0", 1, 1, { ...window, 8: 0x06040100 }), at("01:00.0", 0xd0000000)],
    [],
  ],
  [
    "a link at half width",
    [device("01:00.0", { ...express(0), ...link(0x83, 0x43) })],
    [["link-downgraded", "warning"]],
  ],
  [
    "a narrow card in a wide port",
    [
      bridge("00:01.0", 1, 1, { ...express(4), ...link(0x103, 0x13) }),
      device("01:00.0", { ...express(0), ...link(0x13, 0x13) }),
    ],
    [],
  ],
  ["a logged parity error", [device("00:01.0", { 4: 0x80000000 })], [["error-status", "warning"]]],
  ["a logged fatal error", [device("00:01.0", { ...express(0), [0x48]: 0x40000 })], [["error-status", "error"]]],
  ["the master abort that enumeration causes", [bridge("00:01.0", 1, 1, { 28: 0x200000f0 })], []],
  ["an undefined header type", [device("00:01.0", { 12: 0x050000 })], [["header-invalid", "error"]]],
])("%s", (_name, functions, expected) => {
  const report = run(declared(functions), "strict");
  expect(report.findings.map(({ code, severity }) => [code, severity])).toEqual(expected);
  for (const { message } of report.findings) expect(message).toMatch(/, so /);
  expect(report.status).toBe(Number(expected.some(([, severity]) => severity === "error")));
  expect(run(declared(functions)).status).toBe(0);
});

describe("BIST", () => {
  function tester(microseconds: number, code: number) {
    const func = device("00:01.0", { 12: 0x80000000 });
    const read = func.read.bind(func);
    let started: number | undefined;
    func.write = (offset, _size, value, now) => {
      if (offset === 0x0f && value & 0x40) started = now;
    };
    func.read = (offset, size, now = 0) => {
      if (started !== undefined) func.bytes[0x0f] = now - started < microseconds ? 0xc0 : 0x80 | code;
      return read(offset, size);
    };
    return func;
  }

  test.each([
    [1_900_000, 0, "completion code 0", []],
    [1000, 5, "completion code 5", ["bist-failed"]],
    [2_100_000, 0, "timed out after 2000 ms", ["bist-failed"]],
  ])("a test that takes %i µs and ends with code %i", (microseconds, code, detail, findings) => {
    const report = scan([tester(microseconds, code), device("00:02.0")], "bist");
    expect(report.selftest).toMatchObject([{ address: "0000:00:01.0", detail, passed: findings.length === 0 }]);
    expect([codes(report), report.status]).toEqual([findings, findings.length]);
  });

  test("is started only on request", () => {
    const func = tester(0, 0);
    const writes = watchWrites(func);
    expect(scan([func]).selftest).toEqual([]);
    expect(writes.filter(({ offset }) => offset >> 2 === 3)).toEqual([]);
  });
});
