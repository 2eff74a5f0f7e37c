// Vital Product Data, laid out as in appendix I of the PCI specification.

import { expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import { schemaFaults } from "../support/schema.ts";
import { device, dumpOf, HAS_CAPABILITIES, scan, simulate } from "../support/simulate.ts";

const bytesOf = (text: string) => [...Buffer.from(text, "latin1")];
const resource = (tag: number, body: number[]) => [tag, body.length & 0xff, body.length >> 8, ...body];
const keyword = (name: string, value: string) => [...bytesOf(name), value.length, ...bytesOf(value)];

function image(serial = "A-17") {
  const name = resource(0x82, bytesOf("Fast card"));
  const fixed = [
    ...name,
    ...resource(0x90, [...keyword("PN", "X540"), ...keyword("SN", serial), ...keyword("RV", "\0\0\0")]),
  ];
  fixed[fixed.length - 3] = -fixed.reduce((sum, byte) => sum + byte) & 0xff;
  return [...fixed, ...resource(0x91, [...keyword("YA", "rack 4"), ...keyword("RW", "\0".repeat(200))]), 0x78];
}

/** Each read takes 50 µs. One past the data never finishes. */
function card(data: number[]) {
  const func = device("00:01.0", { 4: HAS_CAPABILITIES, [0x34]: 0x40, [0x40]: 0x03 });
  const requests: number[] = [];
  const read = func.read.bind(func);
  const write = func.write.bind(func);
  let readyAt = Infinity;
  func.write = (offset, size, value, now = 0) => {
    write(offset, size, value, now);
    if (offset < 0x40) return;
    expect([offset, size, value & 0x8003]).toEqual([0x42, 2, 0]);
    requests.push(value);
    readyAt = value < data.length ? now + 50 : Infinity;
  };
  func.read = (offset, size, now = 0) => {
    if (now >= readyAt) {
      const at = requests.at(-1) as number;
      func.bytes.set([...data.slice(at, at + 4), 0, 0, 0].slice(0, 4), 0x44);
      func.bytes[0x43] |= 0x80;
      readyAt = Infinity;
    }
    return read(offset, size, now);
  };
  return { func, requests };
}

const vpdOf = (data: number[]) => scan([card(data).func], "vpd").functions[0].vpd;

test("it is read on request only, and spare room is skipped", () => {
  const { func, requests } = card(image());
  expect([scan([func], "verbose=2").functions[0].vpd, requests]).toEqual([undefined, []]);
  const { status, ...report } = scan([func], "vpd");
  expect(report.functions[0].vpd).toEqual({
    name: "Fast card",
    keywords: [
      { keyword: "PN", value: "X540", writable: false },
      { keyword: "SN", value: "A-17", writable: false },
      { keyword: "YA", value: "rack 4", writable: true },
    ],
    checksum: "good",
    problem: null,
  });
  expect(requests.length).toBeLessThan(16);
  expect(schemaFaults(report)).toEqual([]);
});

test("a changed byte spoils the checksum", () => {
  expect(vpdOf(image().with(4, 0x41))).toMatchObject({ name: "FAst card", checksum: "bad", problem: null });
});

test.each([
  ["blank", [0xff, 0xff, 0xff, 0xff], "blank"],
  ["of another format", [...resource(0x82, [0x41]), 0x55], "tag 0x55 at 0x4"],
  ["too long", [0x82, 0xff, 0xff], "past 32 KiB"],
  ["overrun by a keyword", resource(0x90, [...bytesOf("PN"), 9, 0x41]), "past its resource"],
  ["cut short", image().slice(0, 16), "at 0x10 did not finish"],
])("data that is %s says so", (_name, data, words) => {
  expect(vpdOf(data)).toMatchObject({ keywords: [], problem: expect.stringContaining(words) });
});

test("its control characters do not reach a terminal", () => {
  const text = readLog(simulate([card(image("\x1b[2J\n\x9b")).func]).boot("vpd")).report.toString();
  expect(text).toContain("\t\t[SN] Serial number: \\x1b[2J\\x0a\\x9b\n");
});

test("a dump has none", async () => {
  const { functions } = await replay(dumpOf([card([]).func]), { vpd: true });
  expect(functions[0].vpd?.problem).toContain("dump");
});
