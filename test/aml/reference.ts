// What ACPICA's acpiexec makes of a machine's tables: its roots, their windows, and every _PRT entry below them.

import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { type AmlValue, parseValue } from "./tools.ts";

const ROOT_ID = /^(0x[38]0ad041|\*?PNP0A0[38])$/;
const parentOf = (path: string) => path.slice(0, path.lastIndexOf("."));
/** acpiexec pads names with underscores, in some messages. */
const trimmed = (path: string) => path.replace(/(?<=[^.\\])_+(?=\.|$)/g, "");

/** One session, with the commands on standard input. Every region starts as zeros. */
async function session(folder: string, commands: string[]): Promise<string> {
  const ssdts = readdirSync(folder).filter((name) => /^ssdt\d*\.dat$/.test(name));
  ssdts.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const options = { cwd: folder, timeout: 120_000, maxBuffer: 1 << 28 };
  const running = promisify(execFile)("acpiexec", ["-dt", "-to", "1", "dsdt.dat", ...ssdts], options);
  running.child.stdin?.end([...commands, "quit", ""].join("\n"));
  return (await running).stdout;
}

/** By path. An object that is missing or fails has no entry. */
function resultsIn(output: string): Map<string, AmlValue> {
  const results = new Map<string, AmlValue>();
  for (const section of output.split(/^(?:- )?Evaluating /m).slice(1)) {
    const lines = section.split("\n");
    const start = lines.findIndex((line) => line.includes("returned object"));
    if (start >= 0) results.set(trimmed(lines[0].trim()), parseValue(lines.slice(start + 1)));
  }
  return results;
}

function isRootId(value: AmlValue | undefined): boolean {
  if (Array.isArray(value)) return value.some(isRootId);
  return ROOT_ID.test(typeof value === "string" ? value : value && "string" in value ? value.string : "");
}

/** The address space descriptors of a template, by ACPI 6.5, section 6.4.3.5. */
function rangesIn(template: AmlValue | undefined) {
  const bytes = Buffer.from(template && typeof template === "object" && "buffer" in template ? template.buffer : []);
  const ranges = [];
  for (let at = 0; at < bytes.length && bytes[at] >> 3 !== 0x0f; ) {
    const width = { 135: 4, 136: 2, 138: 8, 139: 8 }[bytes[at]];
    if (width) {
      const start = at + (bytes[at] === 0x8b ? 8 : 6);
      const [base, limit, offset, length] = [1, 2, 3, 4].map((index) =>
        bytes
          .subarray(start + index * width, start + (index + 1) * width)
          .reduceRight((n, b) => (n << 8n) | BigInt(b), 0n),
      );
      const last = base + length - 1n < limit ? base + length - 1n : limit;
      const kind = ["memory", "io", "bus"][bytes[at + 3]];
      if (last >= base) ranges.push({ kind, base, last, isWindow: (bytes[at + 4] & 1) === 0 && offset === 0n });
    }
    at += bytes[at] & 0x80 ? 3 + bytes.readUInt16LE(at + 1) : 1 + (bytes[at] & 7);
  }
  return ranges;
}

function describeRoot(path: string, results: Map<string, AmlValue>) {
  const ranges = rangesIn(results.get(`${path}._CRS`));
  const windows = ["io", "memory"].flatMap((kind) =>
    ranges
      .filter((range) => range.kind === kind && range.isWindow)
      .map(({ base, last }) => ({ kind, base: `0x${base.toString(16)}`, limit: `0x${last.toString(16)}` })),
  );
  const buses = ranges.find((range) => range.kind === "bus" && range.base < 256n);
  const bus = Number(buses?.base ?? results.get(`${path}._BBN`) ?? 0) & 0xff;
  return { path, segment: Number(results.get(`${path}._SEG`) ?? 0) & 0xffff, bus, windows };
}

/** A link is known by its last name only, which is all that acpiexec prints of it. */
function describeRoutes(bridge: string, table: AmlValue | undefined) {
  return (Array.isArray(table) ? table : []).flatMap((entry) => {
    if (!Array.isArray(entry) || entry.length < 4) return [];
    const [address, pin, source, index] = entry;
    const name = source && typeof source === "object" && "string" in source ? source.string : "";
    const target = name ? trimmed(name).replace(/.*[.\\^]/, "") : Number(index);
    const device = Number(address) >>> 16;
    return device < 32 && Number(pin) < 4 ? [`${bridge} ${device} ${"ABCD"[Number(pin)]} ${target}`] : [];
  });
}

/** `text` is what acpidump printed. acpixtract takes it apart, so nothing here shares code with the replay. */
export async function askAcpiexec(text: Buffer) {
  const folder = mkdtempSync(join(tmpdir(), "tspci-acpi-"));
  try {
    writeFileSync(join(folder, "acpidump.txt"), text);
    await promisify(execFile)("acpixtract", ["-a", "acpidump.txt"], { cwd: folder, timeout: 60_000 });
    const found = await session(folder, ["find _HID", "find _CID", "find _PRT"]);
    const paths = [...found.matchAll(/^(?:- )?\s*(\\\S+\._(?:HID|CID|PRT)) /gm)].map(([, path]) => trimmed(path));
    // A BreakPoint in firmware makes acpiexec stop and wait for "go".
    const execute = (list: string[]) => list.flatMap((path) => [`execute ${path}`, "go"]);

    const ids = resultsIn(await session(folder, execute(paths.filter((path) => !path.endsWith("_PRT")))));
    const candidates = [...new Set([...ids].filter(([, id]) => isRootId(id)).map(([path]) => parentOf(path)))];
    const tables = paths.filter((path) => path.endsWith("_PRT"));
    const questions = candidates.flatMap((path) => ["_STA", "_SEG", "_BBN", "_CRS"].map((name) => `${path}.${name}`));
    const results = resultsIn(await session(folder, execute([...questions, "\\_PIC 1", ...tables])));

    const present = candidates.filter((path) => Number(results.get(`${path}._STA`) ?? 1) & 1);
    const below = tables.filter((table) => present.some((path) => table.startsWith(`${path}.`)));
    return {
      roots: present.map((path) => describeRoot(path, results)),
      /** It gives a table up when a method that the table's own code calls fails. */
      gaveUp: /\d+ table load failures/.test(found),
      routes: below.flatMap((table) => describeRoutes(parentOf(table), results.get(table))),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
