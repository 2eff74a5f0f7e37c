// Tells what a function is from what state it is in. Firmware and drivers set the state, so it differs between boots.

import type { Capability } from "../protocol/report.ts";
import { fieldTable } from "../replay/fields.ts";

/**
 * `path` leads to a field, or a group of fields, of a capability or, for null, of the header. A set is state if any
 * member is, and a group if all its fields are. A value that is no field, such as an index, goes with its group.
 */
export function isState(capability: Capability | null, path: string[]): boolean {
  const owner = fieldTable().find(
    ({ id, extended = false }) => id === capability?.id && extended === (capability?.extended ?? false),
  );
  const fields = owner?.fields.filter(({ access }) => access !== "reserved") ?? [];
  for (let names = path.filter((name) => !/^\d+$/.test(name)); names.length > 0; names = names.slice(0, -1)) {
    const joined = names.join(".");
    const own = fields.filter((field) => field.path === joined);
    if (own.length > 0) return own.some(({ state }) => state);
    const below = fields.filter((field) => field.path.startsWith(`${joined}.`));
    if (below.length > 0) return below.every(({ state }) => state);
  }
  return false;
}
