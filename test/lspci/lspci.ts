// Holds a report against what lspci says of the same dump.

import { execFileSync } from "node:child_process";
import type { PciFunction, Report } from "../../scripts/index.ts";
import type { Tally } from "./tally.ts";
import { asHex, compareWords, type Table } from "./words.ts";
import { EXPRESS_WORDS } from "./words-express.ts";
import { EXTENDED_WORDS } from "./words-extended.ts";
import { FUNCTION_WORDS } from "./words-header.ts";
import { STANDARD_WORDS } from "./words-standard.ts";

export const WORDS: Table = { ...STANDARD_WORDS, "PCI Express": EXPRESS_WORDS, ...EXTENDED_WORDS };
const BAR_KINDS: Record<string, string> = { "32-bit": "mem32", "64-bit": "mem64", "low-1M": "mem1m" };

export function lspci(...options: string[]): string {
  return execFileSync("lspci", options, { encoding: "utf8", maxBuffer: 2 ** 28, stdio: ["ignore", "pipe", "ignore"] });
}

function barsIn(header: string) {
  const lines = header.matchAll(/Region (\d): (?:I\/O ports|Memory) at (\S+)(?: \((\S+), (non-)?prefetchable)?/g);
  const bars = [...lines].map(([, index, address, width, non]) => ({
    index: Number(index),
    kind: width ? BAR_KINDS[width] : "io",
    prefetchable: Boolean(width && !non),
    address: /^0+$|^</.test(address) ? null : asHex(address),
  }));
  // In a dump, lspci takes the upper half of a 64-bit BAR for one more BAR.
  return bars.reduce<typeof bars>((kept, bar) => {
    const last = kept.at(-1);
    return last?.kind === "mem64" && last.index + 1 === bar.index ? kept : kept.concat(bar);
  }, []);
}

function windowsIn(header: string) {
  const lines = header.matchAll(
    /\t(I\/O|Memory|Prefetchable)(?: memory)? (?:behind bridge|window \d): (\w+)-(\w+)(.*)/g,
  );
  return [...lines]
    .filter(([, , base, limit]) => BigInt(asHex(base)) <= BigInt(asHex(limit)))
    .map(([, kind, base, limit, rest]) => ({
      kind: rest.includes("prefetchable") ? "prefetchable" : kind.replace("/", "").toLowerCase(),
      base: asHex(base),
      limit: asHex(limit),
    }));
}

function compareFunction(tally: Tally, where: string, func: PciFunction, text: string): void {
  const [header, ...rest] = text.split("\n\tCapabilities: ");
  const capabilities = rest.filter((part) => /^\[.*?\] (?!<chain)/.test(part));
  const ours = {
    bars: func.bars.map(({ size, ...bar }) => bar),
    hasRom: func.rom !== null,
    windows: func.bridge?.windows.map(({ bits, ...window }) => window) ?? [],
    capabilities: func.capabilities.map(
      ({ offset, version }) => `${offset.toString(16)}${version === undefined ? "" : ` v${version}`}`,
    ),
  };
  const theirs = {
    bars: barsIn(header),
    hasRom: header.includes("Expansion ROM"),
    windows: windowsIn(header),
    capabilities: capabilities.map((part) => part.slice(1, part.indexOf("]"))),
  };
  for (const [path, expected] of Object.entries(theirs))
    tally.compare(where, "function", ours, path, expected as never);
  compareWords(tally, where, "function", func, header, FUNCTION_WORDS);
  for (const [index, { name, fields }] of func.capabilities.entries()) {
    compareWords(tally, where, name, fields, capabilities[index] ?? "", WORDS[name] ?? []);
  }
}

export function compareWithLspci(tally: Tally, path: string, report: Report): void {
  const texts = lspci("-F", path, "-vvv", "-nn", "-D").trimEnd().split("\n\n");
  const addresses = report.functions.map(({ address }) => address);
  const listed = texts.map((text) => text.slice(0, text.indexOf(" ")));
  tally.compare(path, "report", { addresses }, "addresses", listed);
  for (const [index, func] of report.functions.entries())
    compareFunction(tally, func.address, func, texts[index] ?? "");
}
