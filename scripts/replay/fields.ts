// What the kernel knows about registers, asked of its wasm module.

import { readLog } from "../protocol/log.ts";
import type { RegisterField } from "../protocol/registers.ts";
import { SimulatedBus } from "./bus.ts";
import { SimulatedMachine } from "./machine.ts";

export interface KnownField extends Omit<RegisterField, "capability"> {
  /** With the name of its set, if it is a member of one. */
  longName: string;
  /** The members that lead to it, or to its set, in a report's `header` or `fields`; lists' indexes are left out. */
  path: string;
}

/** The header, which has only `fields`, or a capability. A name comes once for each layout that has it. */
export interface FieldOwner {
  key?: string;
  id?: number;
  extended?: boolean;
  fields: KnownField[];
}

/** An instance never frees memory, so it is replaced after this many questions. */
const QUESTIONS_PER_INSTANCE = 4096;

let table: FieldOwner[] | undefined;
let instance: SimulatedMachine;
let questions = 0;

function idleMachine(): SimulatedMachine {
  return new SimulatedMachine(new SimulatedBus([]));
}

export function fieldTable(): FieldOwner[] {
  table ??= JSON.parse(readLog(idleMachine().listFields()).report.toString()) as FieldOwner[];
  return table;
}

/** The writable bits of a config space, followed by its write-1-to-clear bits. Its length is a multiple of 4. */
export function writeMasksOf(config: Uint8Array): Buffer {
  if (questions++ % QUESTIONS_PER_INSTANCE === 0) instance = idleMachine();
  return instance.describeWrites(config);
}

/** `*` stands for any text and `?` for any character. Without them, any part of a name matches. Case does not count. */
function matcherOf(pattern: string): RegExp {
  const wildcards = (run: string): string => `.{${run.replaceAll("*", "").length}${run.includes("*") ? "," : ""}}`;
  const source = pattern.replace(/[^\w*?]/g, "\\$&").replace(/[*?]+/g, wildcards);
  return new RegExp(/[*?]/.test(pattern) ? `^${source}$` : source, "i");
}

export function listRegisters(pattern: string = ""): RegisterField[] {
  const matcher = matcherOf(pattern);
  const fields = new Map<string, RegisterField>();
  for (const { key = null, fields: own } of fieldTable()) {
    for (const { name, longName, path, ...rest } of own) {
      const matches = matcher.test(name) || matcher.test(longName);
      if (matches && !fields.has(name)) fields.set(name, { name, capability: key, ...rest });
    }
  }
  return [...fields.values()];
}
