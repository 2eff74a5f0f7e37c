// The report in what users have stored: a JSON snapshot, a dump, or a serial log with either.

import { readDump } from "../dump/read.ts";
import type { KernelOptions } from "../protocol/options.ts";
import type { Report } from "../protocol/report.ts";
import { checkSnapshot } from "../protocol/shape.ts";
import { replayDump } from "../replay/replay.ts";

/** `source` is as for `readDump`. A dump is replayed, narrowed by the selectors in `options`. */
export async function loadReport(source: string | Uint8Array, { slot, id }: KernelOptions = {}): Promise<Report> {
  const dump = await readDump(source);
  if (dump.json !== undefined) return checkSnapshot(dump.json, dump.name);
  return JSON.parse(replayDump(dump, { slot, id, format: "json" }).report.toString());
}
