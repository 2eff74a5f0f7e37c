// The lines of the kernel option `progress`: rules and functions, each named when a check turns to it.

import { TspciError } from "../host/failure.ts";

const LINE = /^tspci: trying ([^\r\n]+)/gm;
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
  let [rule, addresses]: [string, string[]] = ["", []];
  for (const word of last[1].trim().split(" ")) {
    if (word === "all" || word.includes(":")) addresses.push(word);
    else [rule, addresses] = [word, addresses.slice(-1)];
  }
  const culprit =
    addresses.at(-1) === "all"
      ? `one of ${[...new Set(addresses)].filter((word) => word !== "all").join(", ")}`
      : addresses.at(-1);
  const blame = `the rule ${rule} was trying ${culprit} (--except ${rule} leaves it out) when this happened: `;
  return new TspciError(failure.status, blame + failure.summary, failure.message.slice(failure.summary.length));
}
