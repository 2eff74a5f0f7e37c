// Random register contents, so that a misplaced bit shows.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { type Fields, type Report, replay } from "../../scripts/index.ts";
import { dumpOf } from "./dumps.ts";
import { compareWithLspci, lspci } from "./lspci.ts";
import { MASKS, type Mask } from "./masks.ts";
import { randomFunctions } from "./samples.ts";
import { anyEntry, type Expected, leavesOf, lookUp, RESERVED, Tally } from "./tally.ts";

const SEED = 1;
const configs = randomFunctions(SEED);
const [byLspci, byMasks] = [new Tally(), new Tally()];
let report: Report;

function meaningOf(entry: Mask, offset: number, dword: (offset: number) => number): Expected {
  const [mask, meaning] = typeof entry === "number" ? [entry] : entry;
  const lowest = (mask & -mask) >>> 0;
  const raw = ((dword(offset) & mask) >>> 0) / lowest;
  if (!meaning) return mask === lowest ? raw === 1 : raw;
  return typeof meaning === "function" ? meaning(raw, dword) : (meaning[raw] ?? RESERVED);
}

/** Which fields are present is layouts.test.ts's business. */
function compareMasks(where: string, owner: string, fields: Fields, config: Buffer, base: number): void {
  for (const [offset, prefix, masks] of MASKS[owner] ?? []) {
    for (const [name, mask] of Object.entries(masks)) {
      const path = prefix ? `${prefix}.${name}` : name;
      if (lookUp(fields, path.split(".")) === undefined) continue;
      byMasks.compare(
        where,
        owner,
        fields,
        path,
        meaningOf(mask, offset, (at) => config.readUInt32LE(base + at)),
      );
    }
  }
}

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "tspci-lspci-"));
  try {
    const path = join(folder, "random.txt");
    writeFileSync(path, dumpOf(configs));
    report = await replay(path);
    compareWithLspci(byLspci, path, report);
  } finally {
    rmSync(folder, { recursive: true });
  }
  for (const [index, { address, header, capabilities }] of report.functions.entries()) {
    compareMasks(address, "header", header, configs[index], 0);
    for (const { name, fields, offset } of capabilities) compareMasks(address, name, fields, configs[index], offset);
  }
});

test("every value that lspci prints agrees", async ({ annotate }) => {
  expect(byLspci.mismatches.slice(0, 20)).toEqual([]);
  expect(byLspci.count).toBeGreaterThan(100_000);
  await annotate(`${byLspci.count} values in ${configs.length} functions`);
});

test("the other fields agree with their masks", async ({ annotate }) => {
  expect(byMasks.mismatches.slice(0, 20)).toEqual([]);
  const paths = Object.entries(MASKS).flatMap(([owner, rows]) =>
    rows.flatMap(([, prefix, masks]) =>
      Object.keys(masks).map((name) => [owner, prefix, name].filter(Boolean).join(".")),
    ),
  );
  expect(paths.filter((path) => !byMasks.hasVaried(anyEntry(path)))).toEqual([]);
  await annotate(`${byMasks.count} values`);
});

// Other versions of lspci have other words for a few fields.
test.runIf(lspci("--version").includes(" 3.9."))("no field escapes both comparisons", async ({ annotate }) => {
  const leaves = new Set(
    report.functions.flatMap(({ header, capabilities }) => [
      ...leavesOf(header, "header"),
      // lspci does not decode the multi-function kind, which has the same decoder.
      ...capabilities.flatMap(({ name, fields }) => leavesOf(fields, name.replace("Multi-Function ", ""))),
    ]),
  );
  const isChecked = (leaf: string): boolean =>
    byMasks.hasVaried(leaf) || byLspci.hasVaried(leaf) || byLspci.hasVaried(`function.${leaf}`);
  expect([...leaves].filter((leaf) => !isChecked(leaf))).toEqual([]);
  await annotate(`${leaves.size} fields and members of sets`);
});
