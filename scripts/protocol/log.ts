// Takes the kernel's serial log apart. Firmware writes to the same port, so only the frame's inside counts.

import { reasonOf, Status, TspciError } from "../host/failure.ts";
import { withLastTrial, withoutProgress } from "./progress.ts";
import type { Report, Result } from "./report.ts";

const BEGIN = "tspci: begin\n";
const END = "\ntspci: end status=";
const SNAPSHOT = "\ntspci: snapshot\n";
const LAST_WORDS = ["\ntspci: panic: ", "\ntspci: error: "];

export interface Outcome {
  /** 0, or 1 after a failed check. */
  status: number;
  report: Buffer;
  /** The JSON that the `snapshot` option adds. */
  snapshot?: Buffer;
}

export function resultOf(outcome: Outcome): Result {
  return Object.defineProperty(reportOf(outcome), "status", { value: outcome.status }) as Result;
}

export function hasEnded(log: Buffer): boolean {
  const end = log.lastIndexOf(END);
  return end >= 0 && log.length > end + END.length;
}

/** Throws with the kernel's own words where it gave up. The log must have ended. */
export function readLog(received: Buffer): Outcome {
  // A hypervisor's console may be a terminal, which adds a CR to each line.
  const hasReturns = received.includes(BEGIN.replace("\n", "\r"));
  const log = hasReturns ? Buffer.from(received.toString("latin1").replaceAll("\r", ""), "latin1") : received;
  const end = log.lastIndexOf(END);
  const status = Number(log.toString("latin1", end + END.length, end + END.length + 1));
  // From the newline before the first line, so that every line can be searched for alike.
  const frame = withoutProgress(log.subarray(log.lastIndexOf(BEGIN, end) + BEGIN.length - 1, end + 1));
  if (status > Status.CheckFailed) {
    const start = Math.max(0, ...LAST_WORDS.map((words) => frame.lastIndexOf(words)));
    const words = frame
      .toString("utf8", start)
      .replace(/^\ntspci: (error: )?/, "")
      .replaceAll("\t", "\n")
      .trimEnd();
    throw withLastTrial(new TspciError(status, words), log);
  }
  const split = frame.lastIndexOf(SNAPSHOT);
  if (split < 0) return { status, report: frame.subarray(1) };
  return { status, report: frame.subarray(1, split + 1), snapshot: frame.subarray(split + SNAPSHOT.length) };
}

/** The JSON report of a run that asked for one, as its format or by `snapshot`. */
export function reportOf({ report, snapshot }: Outcome): Report {
  try {
    return JSON.parse((snapshot ?? report).toString());
  } catch (error) {
    const cause = "something else has written to the serial port, or the image was built for another format";
    throw new TspciError(Status.Panic, `the report is not JSON (${reasonOf(error)}); ${cause}`);
  }
}
