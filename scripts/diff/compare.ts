// Says in words what differs between two reports.

import type { Bar, Capability, Finding, PciFunction, Report, Rom } from "../report.ts";
import { deviceText, shortAddress, sizeText } from "../words.ts";
import { pairFunctions, pairUp } from "./pairs.ts";
import { isState } from "./state.ts";

export interface Change {
  kind: "added" | "gone" | "moved" | "changed";
  /** The function's address in the second report; in the first if it is gone. Null for the machine as a whole. */
  address: string | null;
  message: string;
}

const NOT_CAPTURED = "not captured";

const IDENTITY: [keyof PciFunction, string][] = [
  ["classCode", "class"],
  ["revision", "revision"],
  ["headerType", "header type"],
  ["multifunction", "multifunction bit"],
  ["subsystemVendorId", "subsystem vendor"],
  ["subsystemId", "subsystem ID"],
];

function valueText(value: unknown): string {
  if (value === null || (Array.isArray(value) && value.length === 0)) return "none";
  if (Array.isArray(value)) return value.map(valueText).join(", ");
  return typeof value === "object"
    ? Object.values(value as object)
        .map(valueText)
        .join(" ")
    : String(value);
}

/** `linkStatus`, `width` becomes `link status width`. */
function pathText(path: string[]): string {
  return path.map((name) => name.replace(/([a-z])([A-Z\d])/g, "$1 $2").toLowerCase()).join(" ");
}

/** Collects the differences of one function. */
class Comparison {
  readonly differences: string[] = [];
  private readonly exact: boolean;

  constructor(exact: boolean) {
    this.exact = exact;
  }

  /** What one side lacks or did not capture is unknown, not different: a newer tspci may decode more fields. */
  value(what: string, before: unknown, after: unknown): void {
    if ([before, after].some((side) => side === undefined || side === NOT_CAPTURED)) return;
    const [from, to] = [valueText(before), valueText(after)];
    if (from !== to) this.differences.push(`${what} changed from ${from} to ${to}`);
  }

  fields(owner: string, path: string[], before: unknown, after: unknown): void {
    if (!this.exact && isState(owner, path)) return;
    const isGroup = (side: unknown): side is Record<string, unknown> =>
      typeof side === "object" && side !== null && (!Array.isArray(side) || typeof side[0] === "object");
    if (!isGroup(before) || !isGroup(after)) {
      this.value(`${owner}: ${pathText(path)}`, before, after);
      return;
    }
    if (Array.isArray(before)) this.value(`${owner}: number of ${pathText(path)}`, before.length, after.length);
    for (const name of Object.keys(before)) this.fields(owner, [...path, name], before[name], after[name]);
  }

  region(
    name: string,
    before: Bar | Rom | null | undefined,
    after: Bar | Rom | null | undefined,
    sized: boolean,
  ): void {
    if (before && after) {
      this.value(`${name} kind`, kindText(before), kindText(after));
      if (before.size && after.size) this.value(`${name} size`, sizeText(before.size), sizeText(after.size));
      if (!this.exact) return;
      this.value(`${name} address`, before.address, after.address);
      this.value(`${name} enable bit`, (before as Rom).enabled, (after as Rom).enabled);
      return;
    }
    const only = before ?? after;
    // An unassigned register reads 0, which a dump without sizes cannot tell from one that is not there.
    if (!only || (!sized && only.address === null)) return;
    const size = only.size ? `, ${sizeText(only.size)}` : "";
    this.differences.push(`${name} (${kindText(only)}${size}) ${before ? "is gone" : "was added"}`);
  }

  /** `isWhole` tells for each side whether all of its config space was captured. */
  capabilities(before: Capability[], after: Capability[], isWhole: boolean[]): void {
    const id = (capability: Capability): string => `${capability.extended} ${capability.id}`;
    const keys = [(capability: Capability) => `${id(capability)} ${capability.offset}`, id];
    for (const [old, current] of pairUp(before, after, keys)) {
      const { name, offset } = (current ?? old) as Capability;
      if (old && current) {
        this.value(`capability ${name}: offset`, `0x${old.offset.toString(16)}`, `0x${offset.toString(16)}`);
        this.value(`capability ${name}: version`, old.version, current.version);
        this.fields(name, [], old.fields, current.fields);
      } else if (isWhole[old ? 1 : 0]) {
        this.differences.push(`capability ${name} at 0x${offset.toString(16)} ${old ? "is gone" : "was added"}`);
      }
    }
  }

  function(before: PciFunction, after: PciFunction, isWhole: boolean[]): void {
    for (const [field, what] of IDENTITY) this.value(what, before[field], after[field]);
    const sized = [before, after].every(
      (func) => func.bars?.every((bar) => bar.size !== null) && func.rom?.size !== null,
    );
    if (before.bars && after.bars) {
      for (const [old, current] of pairUp(before.bars, after.bars, [(bar) => `${bar.index}`])) {
        this.region(`BAR${(old ?? current)?.index}`, old, current, sized);
      }
    }
    if (before.rom !== undefined && after.rom !== undefined) this.region("ROM", before.rom, after.rom, sized);
    this.fields("bridge", [], before.bridge, after.bridge);
    this.fields("header", [], before.header, after.header);
    if (before.capabilities && after.capabilities) this.capabilities(before.capabilities, after.capabilities, isWhole);
    if (before.interrupt === undefined || after.interrupt === undefined) return;
    this.value("interrupt pin", before.interrupt?.pin ?? null, after.interrupt?.pin ?? null);
    if (this.exact) this.value("interrupt line", before.interrupt?.line, after.interrupt?.line);
    // An I/O APIC input is wiring, while a PIC input is the firmware's choice.
    const wired = [before, after].every((func) => func.interrupt?.delivery === "ioapic");
    if (this.exact || wired) this.value("interrupt GSI", before.interrupt?.gsi, after.interrupt?.gsi);
  }
}

function kindText(region: Bar | Rom): string {
  return "index" in region ? `${region.kind}${region.prefetchable ? " prefetchable" : ""}` : "expansion ROM";
}

function compareFindings(before: Report, after: Report, moves: Map<string | null, string>, exact: boolean): Change[] {
  if (!before.findings || !after.findings) return [];
  const counts = ({ severity, code }: Finding): boolean =>
    exact ? severity !== "info" : severity === "error" && code !== "error-status";
  const key = ({ code, address }: Finding, side: number): string =>
    `${code} ${(side === 0 && moves.get(address)) || address}`;
  return pairUp(before.findings.filter(counts), after.findings.filter(counts), [key]).flatMap(
    ([old, current]): Change[] => {
      if (old && current) return [];
      const { address, code, message } = (old ?? current) as Finding;
      const where = address ? `${shortAddress(address)}: ` : "";
      return [
        { kind: "changed", address, message: `${where}finding ${code} ${old ? "is gone" : `was added: ${message}`}` },
      ];
    },
  );
}

export function compareReports(before: Report, after: Report, exact: boolean): Change[] {
  const partial = [before, after].map(
    ({ findings }) => new Set(findings?.filter(({ code }) => code === "not-captured").map(({ address }) => address)),
  );
  const pairs = pairFunctions(before, after);
  const moves = new Map<string | null, string>(
    pairs.flatMap(([old, current]) => (old && current ? [[old.address, current.address]] : [])),
  );
  const changes: Change[] = [];
  for (const [old, current] of pairs) {
    const func = (current ?? old) as PciFunction;
    const add = (kind: Change["kind"], text: string): void =>
      void changes.push({
        kind,
        address: func.address,
        message: `${shortAddress(func.address)} ${deviceText(func)}: ${text}`,
      });
    if (!old || !current) {
      add(old ? "gone" : "added", old ? "gone" : "added");
      continue;
    }
    if (old.address !== current.address) add("moved", `moved from ${shortAddress(old.address)}`);
    else if (old.parent && current.parent && (moves.get(old.parent) ?? old.parent) !== current.parent) {
      add("moved", `moved from behind ${shortAddress(old.parent)} to behind ${shortAddress(current.parent)}`);
    }
    const comparison = new Comparison(exact);
    comparison.function(old, current, [!partial[0].has(old.address), !partial[1].has(current.address)]);
    for (const text of comparison.differences) add("changed", text);
  }
  return changes.concat(compareFindings(before, after, moves, exact));
}
