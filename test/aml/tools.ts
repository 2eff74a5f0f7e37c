// ACPICA's compiler and interpreter, which supply the tests' tables and their expected values.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** An AML value in the form that the harness prints too. Integers are hex strings. */
export type AmlValue = string | { string: string } | { buffer: number[] } | AmlValue[] | null;

function inScratchFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "tspci-aml-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function run(tool: string, args: string[], cwd: string): string {
  return execFileSync(tool, args, { cwd, encoding: "utf8", stdio: "pipe", timeout: 120_000, maxBuffer: 1 << 26 });
}

export function fixture(name: string): string {
  return readFileSync(new URL(`asl/${name}.asl`, import.meta.url), "utf8");
}

/** Constant folding is off, or iasl would do the interpreter's work. `force` lets deliberate mistakes through. */
export function compile(body: string, { signature = "DSDT", revision = 2, force = false } = {}): Uint8Array {
  return inScratchFolder((folder) => {
    const source = `DefinitionBlock ("", "${signature}", ${revision}, "TSPCI", "TEST", 1) {\n${body}\n}\n`;
    writeFileSync(join(folder, "table.asl"), source);
    run("iasl", ["-oa", "-ve", ...(force ? ["-f"] : []), "table.asl"], folder);
    return new Uint8Array(readFileSync(join(folder, "table.aml")));
  });
}

export function parseValue(lines: string[]): AmlValue {
  const [, type, rest] = lines.shift()?.match(/\[([\w ]+)\] (.*)/) ?? [];
  if (type === "Integer") return `0x${BigInt(`0x${rest.slice(2)}`).toString(16)}`;
  if (type === "String") return { string: JSON.parse(rest.slice(rest.indexOf('"'))) };
  if (type === "Package") return Array.from({ length: Number(rest.split(" ")[1]) }, () => parseValue(lines));
  if (type === "Null Object") return null;
  if (type === "Object Reference") return { string: rest.match(/Name (\w{4})/)?.[1] ?? "" };
  if (type !== "Buffer") throw new Error(`acpiexec printed a value of the unexpected type ${type}`);
  const rows = [rest];
  while (/^\s+[0-9A-F]{4}: /.test(lines[0] ?? "")) rows.push(lines.shift() ?? "");
  const bytes = rows.flatMap(
    (row) =>
      row
        .match(/[0-9A-F]{4}:((?: [0-9A-F]{2})+)/)?.[1]
        .trim()
        .split(" ") ?? [],
  );
  return { buffer: bytes.map((byte) => Number.parseInt(byte, 16)) };
}

/** Evaluates the objects in order. acpiexec backs every region with zeroed memory. */
export function acpiexec(tables: Uint8Array[], paths: string[]): AmlValue[] {
  const output = inScratchFolder((folder) => {
    const files = tables.map((_, index) => `${index}.aml`);
    for (const [index, file] of files.entries()) writeFileSync(join(folder, file), tables[index]);
    return run("acpiexec", ["-di", "-dr", "-b", paths.map((path) => `execute ${path}`).join(";"), ...files], folder);
  });
  const sections = output.split(/^Evaluating /m).slice(1);
  if (sections.length !== paths.length) throw new Error(`acpiexec did not evaluate everything:\n${output}`);
  return sections.map((section) => {
    const lines = section.split("\n");
    const start = lines.findIndex((line) => line.includes("returned object"));
    if (start < 0) throw new Error(`acpiexec got no result from ${section}`);
    return parseValue(lines.slice(start + 1));
  });
}
