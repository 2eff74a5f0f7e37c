// Compiles drivers from outside the package into a kernel.

import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, relative, resolve, sep } from "node:path";
import asc, { type DiagnosticMessage } from "assemblyscript/asc";
import { compileC, filesIn, link, preinitialize, translateToC } from "../build/toolchain.ts";
import { badInput } from "../host/failure.ts";
import { ROOT } from "../host/paths.ts";

/** The compiler sees the package as this folder, next to the user's files, whose names thus stay as they were typed. */
const PACKAGE = "~tspci";
const ENTRY = `${PACKAGE}/entry.ts`;
const ERROR_CATEGORY = 3;

function importPath(driver: string): string {
  if (!driver.endsWith(".ts")) throw badInput(`--driver ${driver}: a driver is a .ts file`);
  if (!statSync(driver, { throwIfNoEntry: false })?.isFile())
    throw badInput(`--driver ${driver}: there is no such file`);
  return posix.join("..", ...relative(".", driver).split(sep)).slice(0, -".ts".length);
}

function readSource(path: string): string | null {
  const file = path.startsWith(`${PACKAGE}/`) ? join(ROOT, path.slice(PACKAGE.length)) : path;
  return existsSync(file) && statSync(file).isFile() ? readFileSync(file, "utf8").replace(/^\ufeff/, "") : null;
}

/** `file:line:column: error`, as editors read it, and the line with a mark under the place. */
function describe({ code, message, range }: DiagnosticMessage): string {
  const headline = `error ${code < 1000 ? "AS" : "TS"}${code}: ${message}`;
  if (!range) return headline;
  const { normalizedPath } = range.source;
  const text = readSource(normalizedPath);
  if (text === null) return `${normalizedPath}: ${headline}`;
  const before = text.slice(0, range.start).split("\n");
  const lead = before.at(-1) ?? "";
  const line = lead + text.slice(range.start).split(/\r?\n/, 1)[0];
  const mark =
    lead.replace(/\S/g, " ") + "^".repeat(Math.max(1, Math.min(range.end - range.start, line.length - lead.length)));
  return `${normalizedPath}:${before.length}:${lead.length + 1}: ${headline}\n  ${line}\n  ${mark}`;
}

async function compileToWasm(drivers: string[], output: string): Promise<void> {
  const imports = drivers.map((driver) => `import ${JSON.stringify(importPath(driver))};\n`);
  const entry = `export * from "./kernel/main";\n${imports.join("")}`;
  asc.libraryFiles["tspci/driver"] = `export * from "../../${PACKAGE}/kernel/drivers/api";`;
  const errors: string[] = [];
  const { error } = await asc.main([ENTRY, "--config", `${PACKAGE}/asconfig.json`, "--outFile", "kernel.wasm", "-O1"], {
    readFile: (name, folder) => {
      const path = relative(".", resolve(folder, name)).split(sep).join("/");
      return path === ENTRY ? entry : readSource(path);
    },
    writeFile: (_name, contents) => writeFileSync(output, contents),
    reportDiagnostic: (diagnostic) => {
      if (diagnostic.category === ERROR_CATEGORY) errors.push(describe(diagnostic));
    },
  });
  if (error) throw badInput(`the driver does not compile\n${errors.join("\n") || error.message}`);
}

/** Returns the ELF file. The assembly objects come with the package, so this needs only gcc and binutils. */
export async function buildKernelWith(drivers: string[]): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), "tspci-"));
  const file = (name: string): string => join(folder, name);
  try {
    await compileToWasm(drivers, file("compiled.wasm"));
    preinitialize(file("compiled.wasm"), file("tspci.wasm"));
    translateToC(file("tspci.wasm"), folder);
    const objects = [...filesIn(join(ROOT, "boot"), ".c"), file("tspci.c")].map((source, index) => {
      // Optimizing the generated code would take longer than it could ever save in one run.
      compileC(source, file(`${index}.o`), folder, source === file("tspci.c") ? "-O0" : "-O2");
      return file(`${index}.o`);
    });
    link([...filesIn(join(ROOT, "build/asm"), ".o"), ...objects], file("tspci.elf"), file("symbols.elf"));
    return readFileSync(file("tspci.elf"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
