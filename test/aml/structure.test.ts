import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const FOLDER = new URL("../../kernel/firmware/aml/", import.meta.url);

const imports = new Map(
  readdirSync(FOLDER).map((file) => [
    file.replace(/\.ts$/, ""),
    [...readFileSync(new URL(file, FOLDER), "utf8").matchAll(/from "\.\/([^"]+)"/g)].map(([, name]) => name),
  ]),
);

/** Everything that a file imports, directly or not. A Set's iterator visits what is added on the way. */
function below(file: string): Set<string> {
  const reached = new Set(imports.get(file));
  for (const name of reached) for (const next of imports.get(name) ?? []) reached.add(next);
  return reached;
}

const files = [...imports.keys()];
const core = files.filter((file) => below("expressions").has(file) && below(file).has("expressions"));

test("terms, statements and calls form a core of at most 8 files", () => {
  expect(core).toEqual(expect.arrayContaining(["expressions", "statements", "methods"]));
  expect(core.length).toBeLessThanOrEqual(8);
});

test("no file outside the core is in an import circle", () => {
  expect(files.filter((file) => below(file).has(file))).toEqual(core);
});

test.each(["values", "names", "tree", "regions"])("%s lies below the core", (file) => {
  expect(below("expressions")).toContain(file);
  expect(core.filter((name) => below(file).has(name))).toEqual([]);
});
