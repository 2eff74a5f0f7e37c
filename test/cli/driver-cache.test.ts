import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { findKernel, hashOf, keepKernel } from "../../scripts/images/cache.ts";
import { buildKernelWith } from "../../scripts/images/driver.ts";
import { scan } from "../../scripts/index.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

afterEach(() => void vi.unstubAllEnvs());

function emptyCache(): string {
  const folder = join(scratchFolder(), "cache");
  vi.stubEnv("TSPCI_CACHE", folder);
  return folder;
}

test("a kernel is used again until a file that its driver imports changes", async () => {
  const [cache, folder] = [emptyCache(), scratchFolder()];
  const driver = join(folder, "edu.ts");
  // A built-in driver is a valid driver of one's own.
  const source = readFileSync(join(ROOT, "kernel/drivers/edu.ts"), "utf8").replace('"./api"', '"tspci/driver"');
  writeFileSync(driver, `import { NAME } from "./name";\n${source.replace('register("edu"', "register(NAME")}`);
  const passedAs = async (name: string) => {
    writeFileSync(join(folder, "name.ts"), `export const NAME = "${name}";`);
    const { selftest } = await scan({ drivers: [driver], qemuArgs: ["-device", "edu"] });
    expect(selftest.map(({ driver, passed }) => [driver, passed])).toEqual(Array(4).fill([name, true]));
  };
  const entries = () => readdirSync(cache).map((name) => statSync(join(cache, name)).ino);
  await passedAs("one");
  const first = entries();
  await buildKernelWith([driver], false);
  expect([first.length, entries()]).toEqual([1, first]);
  await passedAs("two");
});

test("a damaged entry is not used, and a folder that cannot be made costs nothing", () => {
  const [cache, key, kernel] = [emptyCache(), hashOf("key"), Buffer.from("kernel\nbytes")];
  keepKernel(key, {}, kernel);
  expect(findKernel(key, () => null)).toEqual(kernel);
  const entry = join(cache, readdirSync(cache)[0]);
  writeFileSync(entry, readFileSync(entry).subarray(0, -1));
  expect(findKernel(key, () => null)).toBeUndefined();

  vi.stubEnv("TSPCI_CACHE", join(scratchFile("a file"), "cache"));
  keepKernel(key, {}, kernel);
  expect(findKernel(key, () => null)).toBeUndefined();
});

test("the 16 latest entries stay, and so do files that are no entries", () => {
  const cache = emptyCache();
  const keys = Array.from({ length: 20 }, (_, index) => hashOf(`${index}`));
  keys.forEach((key, index) => {
    keepKernel(key, {}, Buffer.from(key));
    utimesSync(join(cache, `${key}.kernel`), index, index);
    writeFileSync(join(cache, "notes.txt"), "");
  });
  expect(readdirSync(cache).sort()).toEqual([...keys.slice(4).map((key) => `${key}.kernel`), "notes.txt"].sort());
});
