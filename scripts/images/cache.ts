// Keeps built kernels. An entry is one file that appears whole or not at all, so builds can run side by side.

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { saveFile } from "../host/output.ts";

const MOST_ENTRIES = 16;
/** An entry, or the draft of one that a killed build left behind. Nothing else in the folder is touched. */
const OURS = /^([\da-f]{64}\.kernel|\.tspci-\d+-\w+)$/;

/** For each path that the compiler tried: the hash of its text, or null if there was no such file. */
export type Sources = Record<string, string | null>;

export function hashOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex");
}

function cacheFolder(): string {
  return process.env.TSPCI_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tspci");
}

/** A cache that cannot be used only costs time. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function findKernel(key: string, hashNow: (path: string) => string | null): Buffer | undefined {
  return attempt(() => {
    const path = join(cacheFolder(), `${key}.kernel`);
    const entry = readFileSync(path);
    const split = entry.indexOf("\n");
    const { sources, hash }: { sources: Sources; hash: string } = JSON.parse(entry.toString("utf8", 0, split));
    const kernel = entry.subarray(split + 1);
    if (hashOf(kernel) !== hash || Object.entries(sources).some(([name, then]) => hashNow(name) !== then))
      return undefined;
    attempt(() => utimesSync(path, new Date(), new Date()));
    return kernel;
  });
}

/** Makes room by removing the entries that have gone unused for longest. */
export function keepKernel(key: string, sources: Sources, kernel: Buffer): void {
  attempt(() => {
    const folder = cacheFolder();
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const head = Buffer.from(`${JSON.stringify({ sources, hash: hashOf(kernel) })}\n`);
    saveFile(join(folder, `${key}.kernel`), Buffer.concat([head, kernel]), []);
    const entries = readdirSync(folder)
      .filter((name) => OURS.test(name))
      .map((name) => ({ name, used: statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
      .sort((a, b) => b.used - a.used);
    for (const { name } of entries.slice(MOST_ENTRIES)) rmSync(join(folder, name), { force: true });
  });
}
