// Reads what users have stored: JSON snapshots and dumps.

import { badInput, reasonOf } from "../host/failure.ts";
import { toUtf8 } from "../host/input.ts";
import type { KernelOptions } from "../protocol/options.ts";
import type { Report } from "../protocol/report.ts";
import { replayDump } from "../replay/replay.ts";
import { checkSnapshot } from "./shape.ts";

/** The JSON document in a file, which may be a whole serial log or a Markdown page. */
function findJson(bytes: Buffer): string | undefined {
  if (/^\s*[{[]\s*(["{}\]]|$)/.test(bytes.toString("utf8", 0, 4096))) return bytes.toString();
  const start = bytes.indexOf('{"schema":');
  return start < 0 ? undefined : bytes.toString("utf8", start).split(/^(?:tspci: end|```)/m, 1)[0];
}

/** A dump is replayed, narrowed by the selectors in `options`. */
export function reportIn(input: Buffer, name: string, { slot, id }: KernelOptions = {}): Report {
  const json = findJson(toUtf8(input));
  if (json === undefined) return JSON.parse(replayDump(input, name, { slot, id, format: "json" }).report.toString());
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    throw badInput(`${name} is not valid JSON: ${reasonOf(error)}`);
  }
  return checkSnapshot(value, name);
}
