// Dumps of real hardware, from the folder that TSPCI_DUMPS names.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { compareWithLspci } from "./lspci.ts";
import { Tally } from "./tally.ts";

const folder = process.env.TSPCI_DUMPS;
const paths = folder ? readdirSync(folder).map((name) => join(folder, name)) : [];

describe.runIf(folder)("dumps of real hardware", () => {
  test.for(paths)("%s agrees with lspci", async (path, { annotate }) => {
    const tally = new Tally();
    compareWithLspci(tally, path, await replay(path));
    expect(tally.mismatches).toEqual([]);
    await annotate(`${tally.count} values`);
  });

  test("at least 95% of their capabilities have decoded fields", async ({ annotate }) => {
    const reports = await Promise.all(paths.map((path) => replay(path)));
    const capabilities = reports.flatMap(({ functions }) => functions).flatMap((func) => func.capabilities);
    const decoded = capabilities.filter(({ fields }) =>
      Object.values(fields).some((value) => value !== "not captured"),
    );
    expect(decoded.length / capabilities.length).toBeGreaterThanOrEqual(0.95);
    await annotate(`${decoded.length} of ${capabilities.length}`);
  });
});
