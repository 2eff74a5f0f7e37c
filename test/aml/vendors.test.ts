// Real machines' tables, from the folder that $TSPCI_ACPI names, against acpiexec.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { readInput } from "../../scripts/host/input.ts";
import { replay } from "../../scripts/index.ts";
import { askAcpiexec } from "./reference.ts";

const folder = process.env.TSPCI_ACPI ?? "";
const files = folder ? readdirSync(folder).filter((name) => /\.txt(\.gz)?$/.test(name)) : [];
const byPath = (a: { path?: string | null }, b: { path?: string | null }) => `${a.path}`.localeCompare(`${b.path}`);

describe.runIf(folder)("vendors' tables", () => {
  const throughSmi: string[] = [];

  // acpiexec spends most of its time asleep.
  test.concurrent.for(files)("%s", { timeout: 300_000 }, async (file, { expect }) => {
    const acpi = join(folder, file);
    const expected = await askAcpiexec(await readInput(acpi));
    expect(expected.routes).not.toEqual([]);

    const plain = await replay({ acpi });
    const warnings = plain.findings.filter(({ severity }) => severity !== "info").map(({ message }) => message);
    expect(warnings.length).toBeLessThanOrEqual(2);
    // A root that answers only through an SMI must be named, and have no windows.
    const needsSmi = (path: string) => warnings.some((text) => text.includes(`${path}._CRS reads`) && /SMI/.test(text));
    const roots = expected.roots.map((root) => (needsSmi(root.path) ? { ...root, windows: [] } : root));
    if (roots.some((root) => needsSmi(root.path))) throughSmi.push(file);
    expect(plain.roots.sort(byPath)).toMatchObject(roots.sort(byPath));

    const { routes = [] } = await replay({ acpi, irq: "ioapic" });
    const found = routes.map(
      (it) => `${it.bridge} ${it.device} ${it.pin} ${it.link?.replace(/.*[.\\]/, "") ?? it.gsi}`,
    );
    const bridges = new Set(expected.routes.map((route) => route.split(" ")[0]));
    const comparable = expected.gaveUp ? found.filter((route) => bridges.has(route.split(" ")[0])) : found;
    expect(comparable.sort()).toEqual(expected.routes.sort());
  });

  test("few machines are excused for needing an SMI", ({ expect }) => {
    expect(throughSmi.length).toBeLessThan(files.length / 25);
  });
});
