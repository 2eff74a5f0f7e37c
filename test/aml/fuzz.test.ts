// A trap surfaces as an exception, and a hang as the test's time-out.

import fc from "fast-check";
import { expect, test } from "vitest";
import { load } from "./harness.ts";
import { compile, fixture } from "./tools.ts";

const HEADER_BYTES = 36;
const RUNS = { seed: 1, numRuns: 500 };

const language = fixture("language");
const methods = [...language.matchAll(/^Method \((T\w{3})\b/gm)].map((match) => match[1]);
const samples = [compile(fixture("board")), compile(language)];

function withBody(body: ArrayLike<number>): Uint8Array {
  const table = Buffer.concat([samples[0].subarray(0, HEADER_BYTES), Uint8Array.from(body)]);
  table.writeUInt32LE(table.length, 4);
  return table;
}

function survives(table: Uint8Array): void {
  const acpi = load([table]);
  acpi.tell("exercise");
  for (const method of methods) acpi.ask("evaluateType", method);
  expect(acpi.ask("errors").length).toBeLessThanOrEqual(32);
  expect(acpi.heapBytes()).toBeLessThan(16 << 20);
}

const sample = fc.constantFrom(...samples);
const byte = fc.nat(0xff);

test("random bytes, as a whole table and as its body", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 300, size: "max" }), (bytes) => {
    survives(bytes);
    survives(withBody(bytes));
  });
  fc.assert(property, RUNS);
});

test("random operators on the objects of a sound table", () => {
  const names = ["INT1", "STR1", "BUF1", "PKG1", "WRD2", "DEV1", "KEEP", "RAM_", "ID__", "SET_", "NEW_"];
  const token = fc.oneof(
    fc.integer({ min: 0x70, max: 0xa5 }).map((opcode) => [opcode]),
    fc.constantFrom(...names.map((name) => [...Buffer.from(name)])),
    fc.constantFrom([0], [1], [0xff], [0x60], [0x61], [0x68], [0x08], [0x06], [0x5b, 0x12], [0x5b, 0x13], [0x5b, 0x80]),
  );
  // Table-level code goes on after a failure, so one run tries many operators.
  const property = fc.property(fc.array(token, { maxLength: 200, size: "max" }), (tokens) =>
    survives(withBody([...samples[1].subarray(HEADER_BYTES), ...tokens.flat()])),
  );
  fc.assert(property, RUNS);
});

test("sound tables with some bytes changed", () => {
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), byte), { minLength: 1, maxLength: 12 });
  const property = fc.property(sample, changes, (original, list) => {
    const table = original.slice();
    for (const [position, value] of list) table[position % table.length] = value;
    survives(table);
  });
  fc.assert(property, { ...RUNS, numRuns: 3 * RUNS.numRuns });
});

test("sound tables cut short", () => {
  const property = fc.property(sample, fc.noBias(fc.nat()), (table, length) =>
    survives(table.subarray(0, length % table.length)),
  );
  fc.assert(property, RUNS);
});
