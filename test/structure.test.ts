import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/host/paths.ts";

/** For each folder, its subfolders from the bottom up. One may import from itself, and from the rows above its own. */
const LAYERS: Record<string, string[][]> = {
  kernel: [["util"], ["hw"], ["firmware"], ["pci"], ["drivers"], ["check"], ["report"], ["run", "live"], ["shell"]],
  "kernel/pci": [
    ["config"],
    ["registers"],
    ["model"],
    ["scan"],
    ["interrupts"],
    ["assign", "iommu"],
    ["control"],
    ["rules"],
  ],
  scripts: [
    ["host"],
    ["protocol"],
    ["build", "picture", "dump", "acpi"],
    ["images", "replay"],
    ["qemu", "diff"],
    ["live", "check"],
    ["cli", "bench"],
  ],
};

function importsIn(folder: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) =>
      [...readFileSync(join(ROOT, folder, file), "utf8").matchAll(/(?:from |import |import\()"(\.[^"]+)"/g)].map(
        ([, path]) => [file, posix.join(file, "..", path)],
      ),
    );
}

const first = (path: string) => path.split("/")[0];

test.each(Object.keys(LAYERS))("imports between the folders of %s point one way", (folder) => {
  const level = (path: string) => LAYERS[folder].findIndex((row) => row.includes(first(path)));
  const imports = importsIn(folder).filter(([from, to]) => from.includes("/") && first(to) !== "..");
  expect(imports.length).toBeGreaterThan(30);
  expect(imports.filter(([from]) => level(from) < 0)).toEqual([]);
  // The benchmark is a client of the entry points.
  const inner = imports.filter(([from, to]) => first(from) !== first(to) && first(from) !== "bench");
  expect(inner.filter(([from, to]) => level(to) < 0 || level(to) >= level(from))).toEqual([]);
});

test("only entry points lie outside the folders", () => {
  const loose = (folder: string) => readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(".ts"));
  expect(loose("kernel")).toEqual(["main.ts"]);
  expect(loose("kernel/pci")).toEqual([]);
  expect(loose("scripts")).toEqual(["cli.ts", "index.ts"]);
});

test("code that finds, judges or changes hardware writes no text", () => {
  const writers = importsIn("kernel")
    .filter(([, to]) => to === "hw/output")
    .map(([from]) => first(from));
  expect(writers).toContain("report");
  expect(writers.filter((folder) => ["firmware", "pci", "drivers", "check"].includes(folder))).toEqual([]);
});
