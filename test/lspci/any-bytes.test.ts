// Decoders on bytes that follow no rule, and on capabilities that config space cuts short.

import { expect, test } from "vitest";
import { parseDump } from "../../scripts/dump/read.ts";
import { replayDump } from "../../scripts/replay/replay.ts";
import { dumpOf, functionWith, PORT_TYPES, Random } from "./dumps.ts";

const ROUNDS = 24;
const IDS = [0x56781234, 0x10411af4, 0x000c1b36];

function wildFunctions(random: Random, extended: boolean, lastId: number): Buffer[] {
  return Array.from({ length: ROUNDS * lastId }, (_, index) => {
    const [id, round] = [1 + (index % lastId), Math.floor(index / lastId)];
    const body = round < 2 ? Buffer.alloc(0x100, round * 0xff) : random.bytes(0x100);
    const host = { id, extended, bridge: round % 3 === 0, portType: random.pick(PORT_TYPES), ids: random.pick(IDS) };
    const config = functionWith(body, host);
    if (round < ROUNDS / 3) return config;
    if (extended) return config.subarray(0, 0x110 + 16 * random.below(4));
    config[0x34] = 0xfc - 4 * random.below(8);
    config.copy(config, config[0x34], 0x40);
    return config;
  });
}

const CONFIGS = [...wildFunctions(new Random(2), false, 0x15), ...wildFunctions(new Random(3), true, 0x3a)];
const DUMP = Buffer.from(dumpOf(CONFIGS));

test("the JSON has every function, and no key twice", () => {
  const text = replayDump(parseDump(DUMP, "the dump"), { format: "json" }).report.toString();
  const report = JSON.parse(text);
  expect(report.functions).toHaveLength(CONFIGS.length);
  expect(text).toContain('"not captured"');
  // Parsing keeps one member of each name.
  expect(JSON.stringify(report).split('":').length).toBe(text.split('":').length);
});

test("decoding writes nothing", () => {
  const writes = (dump: Buffer): number =>
    JSON.parse(replayDump(parseDump(dump, "the dump"), { format: "json" }).report.toString()).stats.configWrites;
  const bare = CONFIGS.map((config) => Buffer.from(config).fill(0, 0x34, 0x35));
  // The scan itself pauses the memory decode of virtual functions, so SR-IOV is left out.
  const decoded = CONFIGS.map((config, index) => (config[0x100] === 0x10 ? bare[index] : config));
  expect(writes(Buffer.from(dumpOf(decoded)))).toBe(writes(Buffer.from(dumpOf(bare))));
});

test("the text report lists every function", () => {
  const text = replayDump(parseDump(DUMP, "the dump"), { verbose: 2 }).report.toString();
  expect(text.match(/^\w\w:\w\w\.0 .*\[\w{4}:\w{4}\]/gm)).toHaveLength(CONFIGS.length);
});
