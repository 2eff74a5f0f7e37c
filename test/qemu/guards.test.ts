// The kernel's own code has no comparison before an access or a call. These faults must end in a panic all the same.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { compileC, filesIn, link, preinitialize, translateToC } from "../../scripts/build/toolchain.ts";
import { ROOT } from "../../scripts/host/paths.ts";
import { run } from "../support/cli.ts";
import { boot, QBOOT } from "../support/qemu.ts";

let kernel: string;

beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), "tspci-test-"));
  const [compiled, wasm] = ["compiled.wasm", "tspci.wasm"].map((name) => join(folder, name));
  const asc = join(ROOT, "node_modules/.bin/asc");
  expect(run(asc, ["test/kernels/faults.ts", "--outFile", compiled], { cwd: ROOT })).toMatchObject({ status: 0 });
  preinitialize(compiled, wasm);
  translateToC(wasm, folder);
  const objects = [join(folder, "tspci.c"), ...filesIn(join(ROOT, "boot"), ".c")].map((source, index) => {
    compileC(source, join(folder, `${index}.o`), folder, "-Os");
    return join(folder, `${index}.o`);
  });
  kernel = join(folder, "faults.elf");
  link([...filesIn(join(ROOT, "build/asm"), ".o"), ...objects], kernel, join(folder, "symbols.elf"));
  return () => rmSync(folder, { recursive: true });
});

const OUT_OF_BOUNDS = "tspci: panic: wasm trap: memory access out of bounds\n";

test.each([
  ["none", ""],
  ["grown none", ""],
  ...["load", "store", "far", "fill", "grown load", "grown store"].map((fault) => [fault, OUT_OF_BOUNDS]),
  ["recurse", "tspci: panic: stack exhausted: calls are nested too deeply\n"],
])("the last byte can be read, and then: %s", async (options, panic) => {
  const { text, status } = await boot(QBOOT, options, kernel);
  expect({ text, status }).toEqual({ text: `0\n${panic}`, status: panic ? 3 : 0 });
});
