// Every rule passes on a simulated board that keeps them all, and fails once a fault is put in.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listRules } from "../../scripts/check/run.ts";
import { ROOT } from "../../scripts/host/paths.ts";
import { registers } from "../../scripts/index.ts";
import { schemaFaults } from "../support/schema.ts";
import { Board } from "./board.ts";
import { ADVICE, FAILURES } from "./faults.ts";

const rules = await listRules();
const sound = new Board().check();

test("a board that keeps the rules gets no complaint", () => {
  const { status, ...report } = sound;
  expect(sound.checks.filter(({ result }) => result === "fail" || result === "warn")).toEqual([]);
  expect(status).toBe(0);
  expect(schemaFaults(report)).toEqual([]);
});

describe.each([
  ["fail", FAILURES],
  ["warn", ADVICE],
])("one fault, and the result is %s", (result, faults) => {
  test.each(faults)("%s at %s (%#)", (rule, address, put, words) => {
    expect(sound.checks).toContainEqual(expect.objectContaining({ rule, address, result: "pass" }));
    const board = new Board();
    put(board);
    const { checks, status } = board.check(`rule=${rule}`);
    const check = checks.find((check) => check.address === address);
    expect(check).toMatchObject({ result, message: expect.stringContaining(words) });
    expect(check?.message).toContain(", so ");
    expect(status).toBe(result === "fail" ? 1 : 0);
  });
});

test("no rule is left without a fault", () => {
  const tried = new Set([...FAILURES, ...ADVICE].map(([rule]) => rule));
  // Only a dump can hold these faults, so dumps.test.ts has them.
  expect(rules.map(({ id }) => id).filter((id) => !tried.has(id))).toEqual(["bar-aligned", "virtio-layout"]);
});

test("every field that a rule names exists", () => {
  const folder = join(ROOT, "kernel/check");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const source = files.map((name) => readFileSync(join(folder, name), "utf8")).join();
  const named = [...source.matchAll(/\b(?:declared|advised|zero|new Names)\(\s*"([^"]+)"(?:,\s*"([^"]+)")?/g)].flatMap(
    ([, stem, members]) => members?.split(" ").map((member) => `${stem}.${member}`) ?? [stem],
  );
  const known = registers().fields.map(({ name }) => `${name}.`);
  expect(named.length).toBeGreaterThan(100);
  expect(named.filter((name) => !known.some((field) => field.startsWith(`${name}.`)))).toEqual([]);
});
