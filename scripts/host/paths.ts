import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** This file runs from scripts/ in tests and from a bundle under build/ otherwise, so the root is searched for. */
function findRoot(folder: string): string {
  if (existsSync(join(folder, "asconfig.json"))) return folder;
  if (dirname(folder) === folder) throw new Error("tspci's files are incomplete: asconfig.json is missing");
  return findRoot(dirname(folder));
}

export const ROOT: string = findRoot(dirname(fileURLToPath(import.meta.url)));

export const WASM: string = join(ROOT, "build/tspci.wasm");
export const KERNEL: string = join(ROOT, "build/tspci.elf");
export const ISO: string = join(ROOT, "build/tspci.iso");
export const NAMES: string = join(ROOT, "build/names.bin");
