// Runs test/kernels/rules.ts in Node. It touches no hardware, so none of its imports may be called.

import { join } from "node:path";
import { instantiateSync } from "@assemblyscript/loader";
import asc from "assemblyscript/asc";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";

type Model = Record<
  "initialize" | "add" | "removeLast" | "noteLoop" | "reportStorm" | "judgeFrom",
  (...args: number[]) => number
>;

async function loadModel() {
  let binary = new Uint8Array();
  const writeFile = (_name: string, contents: Uint8Array | string) => {
    binary = Uint8Array.from(contents as Uint8Array);
  };
  const options = ["--baseDir", join(ROOT, "test/kernels"), "--outFile", "rules.wasm", "--exportStart", "initialize"];
  const { error, stderr } = await asc.main(["rules.ts", ...options], { writeFile });
  if (error) throw new Error(stderr.toString());
  const module = new WebAssembly.Module(binary);
  const imports: Record<string, Record<string, () => never>> = {};
  for (const { module: file, name } of WebAssembly.Module.imports(module)) {
    imports[file] = { ...imports[file], [name]: () => expect.unreachable(`${name} was called`) };
  }
  return instantiateSync<Model>(module, imports).exports;
}

test("rules run again without repeating a finding, blame a newcomer, and forget a function that has left", async () => {
  const model = await loadModel();
  const judgeFrom = (index: number) => model.__getString(model.judgeFrom(index)).split(",").sort();
  model.initialize();
  model.add(1, 0, 0x1000);
  model.add(2, 0xe0001000, 0x1000);
  model.noteLoop(2);
  model.reportStorm(2);
  const before = ["1 bar-unassigned", "2 capability-loop", "2 irq-storm"];
  expect([judgeFrom(0), judgeFrom(0), judgeFrom(1)]).toEqual([before, before, before]);

  model.add(3, 0xe0000000, 0x10000);
  const after = [...before, "3 bar-overlap"];
  expect([judgeFrom(2), judgeFrom(2)]).toEqual([after, after]);
  model.removeLast();
  expect(judgeFrom(2)).toEqual(before);
}, 120_000);
