// What QEMU's devices never do: take their time, ask for retries, lose their link or stay away.

import { expect, test } from "vitest";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import { ask } from "../support/shell.ts";
import { bridge, type Dwords, declared, device, express, HAS_CAPABILITIES } from "../support/simulate.ts";

const MILLISECOND = 1000;
const IN_USE: Dwords = { 4: HAS_CAPABILITIES | 6, 16: 0xfe000000, [0x34]: 0x40, [0x3c]: 0x010b };
const WITH_FLR: Dwords = { ...express(0), ...IN_USE, [0x44]: 1 << 28, [0x48]: 0x2830 };
const WINDOW: Dwords = { 4: HAS_CAPABILITIES | 6, 32: 0xfe10fe00 };

const card = (address: string, dwords: Dwords) => device(address, dwords, { 16: 0xfffff000 });
const dwordsOf = (func: SimulatedFunction) => Buffer.from(func.bytes.buffer, func.bytes.byteOffset, func.bytes.length);

/** `wipe` stands for the reset. From then on its ID reads as `meanwhile` for `takes` microseconds. */
function watch(func: SimulatedFunction, lost: number[], { takes = 0, meanwhile = 0xffffffff } = {}) {
  const [read, write] = [func.read.bind(func), func.write.bind(func)];
  const seen = {
    resetAt: Number.NaN,
    firstAccess: Number.NaN,
    writes: [] as { offset: number; value: number; now: number }[],
    onWrite: (_offset: number, _value: number, _now: number) => {},
    wipe(now: number) {
      for (const offset of lost) dwordsOf(func).writeUInt16LE(0, offset);
      [seen.resetAt, seen.firstAccess] = [now, Number.POSITIVE_INFINITY];
    },
  };
  func.read = (offset, size, now = 0) => {
    seen.firstAccess = Math.min(seen.firstAccess, now);
    return now < seen.resetAt + takes
      ? (offset === 0 ? meanwhile : 0xffffffff) % 2 ** (8 * size)
      : read(offset, size, now);
  };
  func.write = (offset, size, value, now = 0) => {
    seen.writes.push({ offset, value, now });
    if (!(now < seen.resetAt + takes)) write(offset, size, value, now);
    seen.onWrite(offset, value, now);
  };
  return seen;
}

function withFlr(timing = {}) {
  const func = card("00:01.0", WITH_FLR);
  const seen = watch(func, [4, 18, 0x48], timing);
  seen.onWrite = (offset, value, now) => void (offset === 0x48 && value & 0x8000 && seen.wipe(now));
  return { func, seen };
}

const STATE = ["COMMAND", "10.l"].map((register) => `get 1.0 ${register}`);

test("FLR waits 100 ms, and then for as long as the function asks for retries", () => {
  const { func, seen } = withFlr({ takes: 1500 * MILLISECOND, meanwhile: 0xffff0001 });
  expect(ask(declared([func]), ["reset 1.0", ...STATE, "get 1.0 48.w"])).toEqual([
    "",
    "0006",
    "fe000000",
    expect.stringMatching(/^283.$/),
  ]);
  expect(seen.firstAccess - seen.resetAt).toBeGreaterThanOrEqual(100 * MILLISECOND);
  const restoring = seen.writes.filter(({ now }) => now > seen.resetAt).map(({ offset }) => offset);
  expect(restoring).toEqual([0x48, 0x10, 0x04]);
});

test.each([
  [0xffff0001, "still asks for a retry"],
  [0xffffffff, "does not answer"],
])("a function that has the ID %d and %s is given up, and not written to", (meanwhile, reason) => {
  const { func, seen } = withFlr({ takes: Number.POSITIVE_INFINITY, meanwhile });
  expect(ask(declared([func]), ["reset 1.0"])[0]).toBe(`! 00:01.0 ${reason} 5000 ms after the reset`);
  expect(seen.writes.filter(({ now }) => now > seen.resetAt)).toEqual([]);
});

test("FLR by Advanced Features waits for pending transactions, with Bus Master off", () => {
  const func = card("00:01.0", { ...IN_USE, [0x40]: 0x03060013 });
  const seen = watch(func, [4, 18]);
  const read = func.read.bind(func);
  let stoppedAt = Number.POSITIVE_INFINITY;
  func.read = (offset, size, now = 0) => {
    func.bytes[0x45] = Number(now < stoppedAt + 30 * MILLISECOND);
    return read(offset, size, now);
  };
  seen.onWrite = (offset, value, now) => {
    if (offset === 4 && value === 2) stoppedAt = now;
    if (offset === 0x44 && value & 1) seen.wipe(now);
  };
  expect(ask(declared([func]), ["reset 1.0 flr", ...STATE])).toEqual(["", "0006", "fe000000"]);
  expect((seen.resetAt - stoppedAt) / MILLISECOND).toBeCloseTo(30, -1);
});

test("D3hot resets a function only without No_Soft_Reset, and takes 10 ms each way", () => {
  const func = card("00:01.0", { ...IN_USE, [0x40]: 0x00030001 });
  const keeper = device("00:02.0", { ...IN_USE, 16: 0, [0x40]: 0x00030001, [0x44]: 8 });
  const seen = watch(func, [4, 18]);
  seen.onWrite = (offset, value, now) => void (offset === 0x44 && value === 0 && seen.wipe(now));
  expect(ask(declared([func, keeper]), ["reset 1.0", ...STATE, "reset 2.0 pm"])).toEqual([
    "",
    "0006",
    "fe000000",
    "! 00:02.0 cannot be reset: it keeps its state in D3hot (No_Soft_Reset)",
  ]);
  const [sleep] = seen.writes.filter(({ offset, value }) => offset === 0x44 && value === 3);
  expect(Math.min(seen.resetAt - sleep.now, seen.firstAccess - seen.resetAt)).toBeGreaterThanOrEqual(10 * MILLISECOND);
});

test("a bus reset waits 100 ms from the link's return, and the slot keeps no trace of it", () => {
  const [LINK_STATUS, SLOT_CONTROL, SLOT_STATUS, DEVICE_CONTROL_2, TRAINING] = [
    0x52,
    0x58,
    0x5a,
    0x68,
    300 * MILLISECOND,
  ];
  const slot = { [0x40]: 0x01420010, [0x4c]: 1 << 20, [SLOT_CONTROL]: 0x00401008, [DEVICE_CONTROL_2]: 0x400 };
  const port = bridge("00:01.0", 1, 1, { ...express(4), ...WINDOW, ...slot });
  const func = card("01:00.0", { ...express(0), ...IN_USE });
  const [seen, atPort, registers] = [watch(func, [4, 18]), watch(port, []), dwordsOf(port)];
  const read = port.read.bind(port);
  port.read = (offset, size, now = 0) => {
    registers.writeUInt16LE(now < seen.resetAt + TRAINING ? 0 : 0x2011, LINK_STATUS);
    return read(offset, size, now);
  };
  const held: number[][] = [];
  atPort.onWrite = (offset, value, now) => {
    if (offset !== 0x3e || (held.length === 0 && !(value & 0x40))) return;
    held.push([now, registers.readUInt16LE(SLOT_CONTROL)]);
    registers.writeUInt16LE(0x148, SLOT_STATUS);
    registers.writeUInt16LE(0, DEVICE_CONTROL_2);
    if (held.length <= 2) seen.wipe(now);
  };
  const after = ["get 1:0.0 10.l", "get 0:1.0 58.l", "get 0:1.0 68.w"];
  expect(ask(declared([port, func]), ["reset 1:0.0", ...after])).toEqual(["", "fe000000", "00401008", "0400"]);
  expect(held[0][1]).toBe(0);
  expect(held[1][0] - held[0][0]).toBeGreaterThanOrEqual(MILLISECOND);
  expect(seen.firstAccess - seen.resetAt).toBeGreaterThanOrEqual(TRAINING + 100 * MILLISECOND);
});
