// The static rules, on dumps.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listRules } from "../../scripts/check/run.ts";
import { type CheckOptions, check } from "../../scripts/index.ts";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import { device, dumpOf, HAS_CAPABILITIES } from "../support/simulate.ts";
import { Board } from "./board.ts";

const resultsOf = async (functions: SimulatedFunction[], options: CheckOptions) =>
  (await check({ dump: Buffer.from(dumpOf(functions)), ...options })).checks.map(({ result }) => result);

const { host, port, integrated, card } = new Board();
const SOUND = Buffer.from(dumpOf([host, port, integrated, card]));

test("a dump gets the static rules, and no complaint if it keeps them", async () => {
  const statics = (await listRules()).filter(({ kind }) => kind === "static").map(({ id }) => id);
  const { checks, status } = await check({ dump: SOUND });
  expect(checks.length).toBeGreaterThan(50);
  expect(checks.filter(({ rule, result }) => !statics.includes(rule) || !["pass", "skip"].includes(result))).toEqual(
    [],
  );
  expect(status).toBe(0);
});

test.each([64, 256])("what %i bytes leave out is no fault", async (length) => {
  const rows = SOUND.toString().split("\n");
  const kept = rows.filter((row) => !(Number.parseInt(/^([\da-f]+): /.exec(row)?.[1] ?? "0", 16) >= length));
  const { checks } = await check({ dump: Buffer.from(kept.join("\n")) });
  expect(checks.filter(({ result }) => result === "fail" || result === "warn")).toEqual([]);
});

test("an active rule that is asked for by name is skipped", async () => {
  expect(await resultsOf([card], { rule: ["flr-resets"] })).toEqual(["skip"]);
});

test("bar-aligned", async () => {
  const at = (address: string, bar: number) => device(address, { 16: bar }, { 16: 0xffff0000 });
  const functions = [at("00:01.0", 0xc0010000), at("00:02.0", 0xc0021000)];
  expect(await resultsOf(functions, { rule: ["bar-aligned"] })).toEqual(["pass", "fail"]);
});

test("virtio-layout", async () => {
  const virtio = (address: string, commonSize: number) => {
    const structures = [
      [0x01105809, 0, 0x000, commonSize],
      [0x02147009, 0, 0x100, 0x100, 4],
      [0x03108809, 0, 0x200, 1],
      [0x05140009, 0, 0, 0],
    ];
    const dwords = structures.flatMap((list, index) => list.map((dword, at) => [0x40 + 0x18 * index + 4 * at, dword]));
    const header = { 0: 0x10441af4, 4: HAS_CAPABILITIES, 16: 0xc0000000, 52: 0x40 };
    return device(address, { ...header, ...Object.fromEntries(dwords) }, { 16: 0xfffff000 }, 256);
  };
  const functions = [virtio("00:01.0", 0x38), virtio("00:02.0", 0x34)];
  expect(await resultsOf(functions, { rule: ["virtio-layout"] })).toEqual(["pass", "fail"]);
});

const folder = process.env.TSPCI_DUMPS;

describe.runIf(folder)("dumps of real hardware", () => {
  /** Each of these shows in the output of lspci too. */
  const FAULTS: Record<string, string[]> = {
    "cap-doe.txt": ["pcie-needs-pm"],
    "cap-ea-1.txt": ["pcie-needs-pm", "pcie-devcap-valid", "link-fields-valid", "sriov-fields-valid"],
    "cap-ptm-1.txt": ["pcie-needs-pm", "pcie-devcap-valid"],
    "cap-vendor-virtio.txt": ["virtio-layout"],
  };

  test.each(folder ? readdirSync(folder) : [])("%s", async (name) => {
    const { checks } = await check({ dump: join(folder ?? "", name) });
    const failed = checks.filter(({ result }) => result === "fail").map(({ rule }) => rule);
    expect([...new Set(failed)]).toEqual(FAULTS[name] ?? []);
  });
});
