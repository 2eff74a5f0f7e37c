import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/paths.ts";

/** A folder of the kernel may import from itself, and from those with a lower number. */
const LEVELS: Record<string, number> = { util: 0, hw: 1, firmware: 2, pci: 3, drivers: 4, report: 4 };

const imports = readdirSync(join(ROOT, "kernel"), { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && file.includes("/"))
  .flatMap((file) =>
    [...readFileSync(join(ROOT, "kernel", file), "utf8").matchAll(/(?:from|import) "(\.[^"]+)"/g)].map(([, path]) => [
      file,
      posix.join(file, "..", path),
    ]),
  );
const folder = (path: string) => path.split("/")[0];

test("the kernel's imports point one way", () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(
    imports.filter(([from, to]) => folder(from) !== folder(to) && !(LEVELS[folder(to)] < LEVELS[folder(from)])),
  ).toEqual([]);
});

test("only the report writes text", () => {
  const writers = imports.filter(([, to]) => to === "hw/output").map(([from]) => folder(from));
  expect(new Set(writers)).toEqual(new Set(["hw", "report"]));
});
