// Reads what users have stored: JSON snapshots and dumps.

import { badInput, reasonOf } from "../host/failure.ts";
import { toUtf8 } from "../host/input.ts";
import type { KernelOptions } from "../protocol/options.ts";
import type { Report } from "../protocol/report.ts";
import { replayDump } from "../replay/replay.ts";

const NEWEST_SCHEMA = 1;

type Test = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;
const isNumber: Test = (value) => typeof value === "number";
const isText: Test = (value) => typeof value === "string";
const matching =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === "string" && pattern.test(value);
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || value === null || test(value);
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const shaped =
  (tests: Record<string, Test>): Test =>
  (value) =>
    isObject(value) && Object.entries(tests).every(([name, test]) => test(value[name]));

const isAddress = matching(/^[\da-f]{4,8}:[\da-f]{2}:[\da-f]{2}\.[0-7]$/);
const isHex = optional(matching(/^0x[\da-f]{1,16}$/));

/** What a comparison relies on. A snapshot may leave the rest out, which is then not compared. */
const FUNCTION_TESTS: Record<string, Test> = {
  address: isAddress,
  parent: optional(isAddress),
  vendorId: isText,
  deviceId: isText,
  bars: optional(listOf(shaped({ index: isNumber, address: isHex, size: isHex }))),
  rom: optional(shaped({ address: isHex, size: isHex })),
  capabilities: optional(listOf(shaped({ id: isNumber, offset: isNumber }))),
};
const areFindings = optional(listOf(shaped({ code: isText, address: optional(isAddress) })));

export function checkSnapshot(value: unknown, name: string): Report {
  if (isObject(value) && typeof value.schema === "number" && value.schema > NEWEST_SCHEMA) {
    throw badInput(
      `${name} has schema ${value.schema}, and this tspci reads up to schema ${NEWEST_SCHEMA}; use a newer tspci`,
    );
  }
  if (
    !isObject(value) ||
    value.schema !== NEWEST_SCHEMA ||
    !Array.isArray(value.functions) ||
    !areFindings(value.findings)
  ) {
    throw badInput(`${name} is not a tspci report; \`tspci scan --json\` writes one`);
  }
  for (const [index, func] of value.functions.entries()) {
    const faulty = Object.entries(FUNCTION_TESTS).find(([field, test]) => !isObject(func) || !test(func[field]));
    if (faulty) throw badInput(`${name} is damaged: functions[${index}].${faulty[0]} is missing or malformed`);
  }
  return value as unknown as Report;
}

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
