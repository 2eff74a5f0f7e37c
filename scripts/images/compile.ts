// Compiles users' drivers, with driver/module, into a wasm module of their own.

import { posix, relative, resolve, sep } from "node:path";
import asc, { type DiagnosticMessage } from "assemblyscript/asc";
import binaryen from "binaryen";
import { badInput } from "../host/failure.ts";
import { instrument } from "./instrument.ts";
import { PACKAGE } from "./sources.ts";

const MODULE = `${PACKAGE}/driver/module`;
const ENTRY = `${MODULE}/entry.ts`;
const ERROR_CATEGORY = 3;

/** The kernel's files that driver/module/machine.ts stands in for. */
const REPLACED = ["hw/clock", "hw/interrupts", "pci/config/access", "pci/config/capture"].map(
  (name) => `${PACKAGE}/kernel/${name}.ts`,
);

/** Of AssemblyScript. The stub never frees memory. */
export type Runtime = "minimal" | "stub";

/** Gives a file's text, or null if there is none. */
export type Reader = (name: string) => string | null;

/** `file:line:column: error`, as editors read it, and the line with a mark under the place. */
function describe({ code, message, range }: DiagnosticMessage, read: Reader): string {
  const headline = `error ${code < 1000 ? "AS" : "TS"}${code}: ${message}`;
  if (!range) return headline;
  const { normalizedPath } = range.source;
  const text = read(normalizedPath);
  if (text === null) return `${normalizedPath}: ${headline}`;
  const before = text.slice(0, range.start).split("\n");
  const lead = before.at(-1) ?? "";
  const line = lead + text.slice(range.start).split(/\r?\n/, 1)[0];
  const mark =
    lead.replace(/\S/g, " ") + "^".repeat(Math.max(1, Math.min(range.end - range.start, line.length - lead.length)));
  return `${normalizedPath}:${before.length}:${lead.length + 1}: ${headline}\n  ${line}\n  ${mark}`;
}

function nameOf(path: string): string {
  return relative(".", path).split(sep).join("/");
}

function entryFor(drivers: string[]): string {
  const imports = drivers.map(
    (driver) => `import ${JSON.stringify(posix.join("../../..", nameOf(driver).slice(0, -3)))};`,
  );
  return ['export { markLine, markRound, serve } from "./main";', 'import "./console";', ...imports].join("\n");
}

function assemble(text: string): Uint8Array<ArrayBuffer> {
  const module = binaryen.parseText(text);
  const { BulkMemory, MutableGlobals, NontrappingFPToInt, SignExt } = binaryen.Features;
  module.setFeatures(BulkMemory | MutableGlobals | NontrappingFPToInt | SignExt);
  const wasm = new Uint8Array(module.emitBinary());
  module.dispose();
  return wasm;
}

function refuseJavaScript(wasm: Uint8Array<ArrayBuffer>): void {
  const wanted = WebAssembly.Module.imports(new WebAssembly.Module(wasm)).filter(({ module }) => module === "env");
  if (wanted.length === 0) return;
  throw badInput(
    `the driver needs ${wanted.map(({ name }) => name).join(", ")} from JavaScript, which the kernel lacks`,
  );
}

/** `files` are the user's own, in the order in which the module numbers them. */
export async function compileDrivers(
  drivers: string[],
  runtime: Runtime,
  readFile: Reader,
): Promise<{ wasm: Uint8Array; files: string[] }> {
  const usersFiles: string[] = [];
  const read: Reader = (name) => {
    if (name === ENTRY) return entryFor(drivers);
    if (REPLACED.includes(name)) return `export * from "${posix.relative(posix.dirname(name), MODULE)}/machine";`;
    const isPackaged = name.startsWith(`${PACKAGE}/`);
    const text = readFile(name);
    if (text !== null && !isPackaged && !usersFiles.includes(name)) usersFiles.push(name);
    // The model's files import register tables, which no driver needs and which would take a third of the time.
    if (name.startsWith(`${PACKAGE}/kernel/pci/`)) return text?.replace(/^(export )?const /gm, "@lazy $&") ?? null;
    return text?.replace(/^\ufeff/, "") ?? null;
  };
  asc.libraryFiles["tspci/driver"] = `export * from "../../${PACKAGE}/kernel/drivers/api";`;
  const errors: string[] = [];
  let text = "";
  const { error } = await asc.main(
    [ENTRY, "--config", `${MODULE}/asconfig.json`, "--runtime", runtime, "--textFile", "drivers.wast"],
    {
      readFile: (name, folder) => read(nameOf(resolve(folder, name))),
      writeFile: (_name, contents) => {
        text = contents.toString();
      },
      reportDiagnostic: (diagnostic) => {
        if (diagnostic.category === ERROR_CATEGORY) errors.push(describe(diagnostic, read));
      },
    },
  );
  if (error) throw badInput(`the driver does not compile\n${errors.join("\n") || error.message}`);
  const wasm = assemble(instrument(text, usersFiles));
  refuseJavaScript(wasm);
  return { wasm, files: usersFiles };
}
