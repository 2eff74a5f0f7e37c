// Says in words what differs between two accounts of one function.

import type { Bar, Capability, PciFunction, Rom } from "../protocol/report.ts";
import { sizeText } from "../protocol/words.ts";
import { pairUp } from "./pairs.ts";
import { isState } from "./state.ts";

const NOT_CAPTURED = "not captured";

const IDENTITY: [keyof PciFunction, string][] = [
  ["classCode", "class"],
  ["revision", "revision"],
  ["headerType", "header type"],
  ["multifunction", "multifunction bit"],
  ["subsystemVendorId", "subsystem vendor"],
  ["subsystemId", "subsystem ID"],
];

/** What a group of fields belongs to. */
interface Owner {
  name: string;
  isState(path: string[]): boolean;
}

const HEADER: Owner = { name: "header", isState: (path) => isState(null, path) };
/** Firmware hands out bus numbers and windows. */
const BRIDGE: Owner = { name: "bridge", isState: (path) => path.length > 0 };

function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && (!Array.isArray(value) || typeof value[0] === "object");
}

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
  value(what: string, before: unknown, after: unknown, isSetting: () => boolean = () => false): void {
    if ([before, after].some((side) => side === undefined || side === NOT_CAPTURED)) return;
    const [from, to] = [valueText(before), valueText(after)];
    if (from !== to && (this.exact || !isSetting())) this.differences.push(`${what} changed from ${from} to ${to}`);
  }

  fields(owner: Owner, path: string[], before: unknown, after: unknown): void {
    const isSetting = (): boolean => owner.isState(path);
    if (!isGroup(before) || !isGroup(after)) {
      this.value(`${owner.name}: ${pathText(path)}`, before, after, isSetting);
      return;
    }
    if (Array.isArray(before))
      this.value(`${owner.name}: number of ${pathText(path)}`, before.length, after.length, isSetting);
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

  capabilities(before: Capability[], after: Capability[], isWhole: boolean[]): void {
    const id = (capability: Capability): string => `${capability.extended} ${capability.id}`;
    const keys = [(capability: Capability) => `${id(capability)} ${capability.offset}`, id];
    for (const [old, current] of pairUp(before, after, keys)) {
      const { name, offset } = (current ?? old) as Capability;
      if (old && current) {
        this.value(`capability ${name}: offset`, `0x${old.offset.toString(16)}`, `0x${offset.toString(16)}`);
        this.value(`capability ${name}: version`, old.version, current.version);
        this.fields({ name, isState: (path) => isState(current, path) }, [], old.fields, current.fields);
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
    this.fields(BRIDGE, [], before.bridge, after.bridge);
    this.fields(HEADER, [], before.header, after.header);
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

/** `isWhole` tells for each side whether all of its config space was captured. */
export function differencesOf(before: PciFunction, after: PciFunction, isWhole: boolean[], exact: boolean): string[] {
  const comparison = new Comparison(exact);
  comparison.function(before, after, isWhole);
  return comparison.differences;
}
