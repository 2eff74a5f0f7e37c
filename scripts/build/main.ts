// The Makefile's steps that need Node: `node build/tools/build.js STEP OUTPUT INPUT...`.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { reasonOf } from "../host/failure.ts";
import { type Wrapping, wrapKernel } from "./images.ts";
import { packNames } from "./names.ts";
import { compileC, link, preinitialize, translateToC } from "./toolchain.ts";

const STEPS: Record<string, (output: string, inputs: string[]) => void> = {
  // Without pci.ids the table is empty, and reports show numbers.
  names: (output, [ids]) => writeFileSync(output, ids ? packNames(readFileSync(ids, "utf8")) : ""),
  preinitialize: (output, [wasm]) => preinitialize(wasm, output),
  translate: (output, [wasm]) => translateToC(wasm, dirname(output)),
  compile: (output, [source, optimization]) => compileC(source, output, dirname(output), optimization),
  link: (output, [withSymbols, ...objects]) => link(objects, output, withSymbols),
  wrap: (output, [elf]) => writeFileSync(output, wrapKernel(extname(output).slice(1) as Wrapping, readFileSync(elf))),
};

const [step, output, ...inputs] = process.argv.slice(2);
try {
  STEPS[step](output, inputs);
} catch (error) {
  console.error(reasonOf(error));
  process.exitCode = 1;
}
