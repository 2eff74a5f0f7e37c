// Writes users' files: never over an input, and never by half.

import {
  accessSync,
  chmodSync,
  constants,
  fstatSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { badInput, reasonOf, TspciError } from "./failure.ts";
import { nameOf } from "./input.ts";

const [STANDARD_INPUT, STANDARD_OUTPUT] = [0, 1];

function statsOf(file: string | number): Stats | undefined {
  try {
    return typeof file === "number" ? fstatSync(file) : statSync(file);
  } catch {
    return undefined;
  }
}

function isSame(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Where links lead, even to a file that is not there yet. */
function destinationOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync.native(path);
  const folder = realpathSync.native(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? destinationOf(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
}

function isPartOf(path: string, input: string): boolean {
  const stats = statsOf(input === "-" ? STANDARD_INPUT : input);
  if (stats?.isDirectory()) return destinationOf(path).startsWith(realpathSync.native(input) + sep);
  // Only the compiler knows which further sources a driver imports.
  return isSame(stats, statsOf(path)) || (input.endsWith(".ts") && destinationOf(path).endsWith(".ts"));
}

function writing(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw error instanceof TspciError ? error : badInput(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** Refuses what `saveFile` would, so that a command can do so before its work. */
export function checkOutputs(paths: string[], inputs: string[]): void {
  const destinations = new Set<string>();
  for (const path of paths.filter((path) => path !== "-")) {
    writing(path, () => {
      const stats = statsOf(path);
      if (stats?.isDirectory() || path.endsWith(sep)) throw badInput(`cannot write ${path}: it is a folder`);
      if (stats && !stats.isFile()) return;
      const input = stats && inputs.find((input) => isPartOf(path, input));
      if (input) throw badInput(`writing ${path} would replace an input (${nameOf(input)}); choose another name`);
      const destination = destinationOf(path);
      if (destinations.has(destination)) throw badInput(`${path} is named for two outputs`);
      destinations.add(destination);
      accessSync(stats ? destination : dirname(destination), constants.W_OK);
    });
  }
}

function replaceFile(path: string, contents: string | Uint8Array, mode: number | undefined): void {
  const draft = join(dirname(path), `.tspci-${process.pid}-${Math.random().toString(36).slice(2)}`);
  try {
    writeFileSync(draft, contents, { flag: "wx" });
    if (mode !== undefined) chmodSync(draft, mode);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** `-` is standard output. `inputs` are the paths of files and folders that must stay, with `-` for standard input. */
export function saveFile(path: string, contents: string | Uint8Array, inputs: string[]): void {
  checkOutputs([path], inputs);
  const stats = statsOf(path);
  if (path === "-" || isSame(stats, statsOf(STANDARD_OUTPUT))) process.stdout.write(contents);
  else if (stats && !stats.isFile()) writing(path, () => writeFileSync(path, contents));
  else writing(path, () => replaceFile(destinationOf(path), contents, stats?.mode));
}
