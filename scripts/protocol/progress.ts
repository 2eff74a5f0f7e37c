// The lines of the kernel option `progress`: for each active rule of a check, the functions that it has touched.

import { TspciError } from "../host/failure.ts";

const LINE = /^tspci: trying (\S+)( [^\r\n]*)/gm;
const START = "\ntspci: trying ";

/** They come before the report. `frame` starts with a newline, and so does the result. */
export function withoutProgress(frame: Buffer): Buffer {
  let start = 0;
  while (frame.toString("latin1", start, start + START.length) === START) start = frame.indexOf("\n", start + 1);
  return frame.subarray(start);
}

/** Names what a check was doing when the machine died, if it was doing anything. */
export function withLastTrial(failure: TspciError, log: Buffer): TspciError {
  const text = log.toString("latin1");
  const last = [...text.matchAll(LINE)].at(-1);
  const rest = text.slice((last?.index ?? 0) + (last?.[0].length ?? 0)).trimStart();
  if (!last || (rest !== "" && !rest.startsWith("tspci: panic"))) return failure;
  const addresses = last[2].trim().split(" ");
  const culprit =
    addresses.at(-1) === "all"
      ? `one of ${[...new Set(addresses)].filter((word) => word !== "all").join(", ")}`
      : addresses.at(-1);
  const blame = `the rule ${last[1]} was trying ${culprit} (--except ${last[1]} leaves it out) when this happened: `;
  return new TspciError(failure.status, blame + failure.summary, failure.message.slice(failure.summary.length));
}
