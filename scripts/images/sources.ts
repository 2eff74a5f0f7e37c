// The files that the compiler reads, under the names by which it knows them.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../host/paths.ts";

/** The compiler sees the package as this folder, next to the user's files, whose names thus stay as they were typed. */
export const PACKAGE = "~tspci";

/** Null if there is no such file. */
export function readSource(name: string): string | null {
  const path = name.startsWith(`${PACKAGE}/`) ? join(ROOT, name.slice(PACKAGE.length)) : name;
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "utf8") : null;
}
