// `replay --acpi`, on tables that iasl compiles and acpidump prints.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { withChecksum } from "../../scripts/acpi/table.ts";
import { ROOT } from "../../scripts/host/paths.ts";
import { replay, TspciError } from "../../scripts/index.ts";
import { ioApic, madt, mcfg } from "../support/tables.ts";
import { askAcpiexec } from "./reference.ts";
import { compile, fixture } from "./tools.ts";

const scratch = mkdtempSync(join(tmpdir(), "tspci-acpi-"));
afterAll(() => rmSync(scratch, { recursive: true }));

function folderOf(name: string, files: Record<string, Uint8Array | string>): string {
  mkdirSync(join(scratch, name, "dynamic"), { recursive: true });
  for (const [file, bytes] of Object.entries(files)) writeFileSync(join(scratch, name, file), bytes);
  return join(scratch, name);
}

const ssdt = (body: string) => compile(body, { signature: "SSDT", force: true });
const board = compile(fixture("board"));
const sockets = ssdt(fixture("sockets"));
const controllers = madt(ioApic(0, 0xfec00000, 0));
const folder = folderOf("board", { DSDT: board, SSDT1: sockets, "dsdt.dsl": "DSDT (disassembled)" });
const text = execFileSync("acpidump", ["-f", join(folder, "DSDT"), "-f", join(folder, "SSDT1")], { encoding: "utf8" });
const expected = await replay({ acpi: folder, irq: "ioapic" });

const joined = (...tables: Uint8Array[]) => Buffer.concat(tables);
const root = (name: string, body = "") => `Device (\\_SB.${name}) { Name (_HID, EisaId ("PNP0A08")) ${body} }`;
const paths = async (acpi: string | Uint8Array) => (await replay({ acpi })).roots.map(({ path }) => path);

function dumpOf(address: string, dwords: Record<number, number>): string {
  const bytes = Buffer.alloc(256);
  for (const [offset, value] of Object.entries({ 0: 0x11e81234, ...dwords }))
    bytes.writeUInt32LE(value, Number(offset));
  const rows = bytes.toString("hex").match(/.{32}/g) ?? [];
  return `${address} x\n${rows.map((row, at) => `${at.toString(16)}0:${row.replace(/../g, " $&")}\n`).join("")}\n`;
}

test("roots, windows and routes are acpiexec's", async () => {
  const reference = await askAcpiexec(Buffer.from(text));
  // acpiexec is not asked about the _STA of the socket above PCI4.
  expect(expected.roots).toMatchObject(reference.roots.filter(({ path }) => !path.endsWith("PCI4")));
  const direct = expected.routes?.filter(({ link }) => link === null);
  expect(direct?.map(({ bridge, device, pin, gsi }) => `${bridge} ${device} ${pin} ${gsi}`)).toEqual(
    // It makes GSI 0 of the entry that names its link in a string.
    reference.routes.filter((route) => / [1-9]\d*$/.test(route)),
  );
  expect(expected.routes).toHaveLength(reference.routes.length);
  expect(expected.routes).toContainEqual({ bridge: "\\_SB.PCI0", device: 0x1d, pin: "A", gsi: 20, link: "\\_SB.LNKX" });
});

test("what rests on zeros is said, and is no warning", async () => {
  const { findings, routes, functions } = await replay({ acpi: folder });
  expect([routes, functions]).toEqual([undefined, []]);
  expect(findings).toMatchObject([
    { severity: "info", message: expect.stringMatching(/\\GNVS, which starts as zeros .* list of root bridges/) },
    { severity: "info", message: expect.stringMatching(/_CRS reads \\_SB.PCI0.HOST, which starts as zeros/) },
  ]);
});

test("zeros are told of even where _INI has mixed them with a withheld write", async () => {
  const body = `OperationRegion (GNVS, SystemMemory, 0, 0x40) Field (GNVS, ByteAcc, NoLock, Preserve) { OSYS, 8, Offset (0x20), BUS, 8 }
    Name (_BBN, 0) Method (_INI) { OSYS = 1 _BBN = BUS }`;
  const { findings } = await replay({ acpi: compile(root("PCI0", body)) });
  expect(findings.map(({ message }) => message.match(/withheld|zeros/)?.[0])).toEqual(["withheld", "zeros"]);
});

describe("with a dump", () => {
  const host = dumpOf("00:00.0", { 188: 0x80000000 });

  test("regions read its config space, and each function gets its route", async () => {
    const port = dumpOf("00:1c.0", { 12: 0x10000, 24: 0x010100 });
    const functions = dumpOf("00:02.0", { 60: 0x10b }) + port + dumpOf("01:00.0", { 60: 0x10b });
    const report = await replay(host + functions, { acpi: joined(board, sockets, controllers), irq: "ioapic" });
    expect(report.roots.map(({ path }) => path)).toEqual(["\\_SB.PCI0", "\\_SB.PCI1"]);
    expect(report.roots[0].windows).toContainEqual({ kind: "memory", base: "0x80000000", limit: "0xdfffffff" });
    expect(report.functions.flatMap((func) => func.interrupt ?? [])).toMatchObject([
      { gsi: 16, source: "acpi" },
      { gsi: 19, source: "acpi" },
    ]);
    expect(report.findings.map(({ message }) => message).join()).not.toContain("HOST");
  });

  test("memory in MCFG's window is its config space too", async () => {
    const body = `OperationRegion (ECAM, SystemMemory, 0xe00000bc, 4) Field (ECAM, ByteAcc, NoLock, Preserve) { , 24, TOP, 8 }
      Method (_BBN) { Return (TOP) }`;
    const acpi = joined(
      compile(root("UNC0", body)),
      mcfg([{ base: 0xe0000000, segment: 0, firstBus: 0, lastBus: 0xff }]),
    );
    expect((await replay(host, { acpi })).roots).toMatchObject([
      { bus: 0, source: "probe", path: null },
      { bus: 0x80, source: "acpi", path: "\\_SB.UNC0" },
    ]);
  });
});

describe("tables", () => {
  const late = ssdt(root("LATE", "Name (_BBN, 9)"));
  const list = [...late].join(",");

  test.each([
    ["a buffer", `Name (TABL, Buffer () { ${list} }) Method (\\_SB._INI) { Load (TABL, Local0) }`],
    [
      "a region",
      `OperationRegion (TABL, SystemMemory, 0x1000, 0x100) Field (TABL, ByteAcc, NoLock, Preserve) { ALL, ${8 * late.length} }
      Method (\\_SB._INI, 0, Serialized) { Name (TEMP, 0) ALL = Buffer () { ${list} } Load (TABL, TEMP) }`,
    ],
  ])("Load takes one from %s", async (_, source) => {
    expect(await paths(compile(source, { force: true }))).toEqual(["\\_SB.LATE"]);
  });

  test.each([
    ["TEST", ["\\_SB.LATE"]],
    ["NONE", []],
  ])("LoadTable looks for one by the name %s", async (name, roots) => {
    const dsdt = compile(`Method (\\_SB._INI) { Local0 = LoadTable ("OEM1", "TSPCI", "${name}") }`, { force: true });
    expect(await paths(joined(dsdt, withChecksum(joined(Buffer.from("OEM1"), late.subarray(4)), 9)))).toEqual(roots);
  });

  test("one with a wrong checksum is used, as Linux does", async () => {
    const dsdt = compile(root("PCI0"));
    dsdt[9]++;
    const { roots, findings } = await replay({ acpi: dsdt });
    expect([roots.length, findings]).toMatchObject([1, [{ code: "acpi-invalid", severity: "info" }]]);
  });

  test("a folder's are loaded in the order of their numbers, and the dynamic ones last", async () => {
    const step = (from: number) => `External (STEP, IntObj) If (STEP == ${from}) { STEP++ }`;
    const last = ssdt(`External (STEP, IntObj) If (STEP == 2) { ${root("PCI0")} }`);
    const files = { DSDT: compile("Name (STEP, 0)"), SSDT2: ssdt(step(0)), SSDT10: gzipSync(ssdt(step(1))) };
    expect(await paths(folderOf("sysfs", { ...files, "dynamic/SSDT1": last, FACS: "FACS@\0\0\0" }))).toEqual([
      "\\_SB.PCI0",
    ]);
  });
});

test.each<[string, string | Uint8Array]>([
  ["text", text],
  ["text with CR", text.replaceAll("\n", "\r")],
  ["gzipped text", gzipSync(text)],
  ["UTF-16 with CRLF", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["text among other words, twice", `$ sudo acpidump\nFirmware Warning (ACPI): odd\n${text}${text}\nThanks!\n`],
  ["binary tables in a row", joined(board, sockets)],
])("%s gives the same report as a folder", async (_, acpi) => {
  expect(await replay(undefined, { acpi, irq: "ioapic" })).toEqual(expected);
});

test.each<[string | Uint8Array, RegExp]>([
  ["no tables\nhere\n", /holds no ACPI tables/],
  [sockets, /holds no DSDT/],
  [joined(board, compile("")), /two different DSDTs/],
  [board.subarray(0, 100), /the DSDT is cut off after 100 of its \d+ bytes/],
  [text.slice(0, 1000), /line 1: the DSDT is cut off/],
  [text.replace(/ +0020:.*\n/, ""), /line 4: row 0030 of the DSDT does not follow/],
  ["DSDT @ 0x00000000\nSSDT @ 0x00000000\n", /line 1: no DSDT follows/],
  [gzipSync(text).subarray(0, 200), /damaged gzip/],
  [joined(board, ...Array(1000).fill(sockets)), /more than 1000 tables/],
])("refusal %#", async (acpi, message) => {
  await expect(replay({ acpi })).rejects.toMatchObject({ message: expect.stringMatching(message), status: 2 });
});

describe("the CLI", () => {
  const cli = (args: string[], input?: Uint8Array | string) =>
    spawnSync("node", [join(ROOT, "build/lib/cli.js"), "replay", ...args], {
      input,
      encoding: "utf8",
      timeout: 120_000,
    });

  test("shows roots and routes without being asked for detail", () => {
    const { stdout, status } = cli(["--acpi", "-", "--irq", "ioapic"], text);
    expect(status).toBe(0);
    expect(stdout).toContain("Root bus 0000:00 (\\_SB.PCI0) forwards, according to ACPI:\n\tI/O 0d00-ffff\n");
    expect(stdout).toContain("Routes below \\_SB.PCI0:\n\tDevice 02 pin A: GSI 16\n");
  });

  test("stops a gzip bomb at the limit of dumps", () => {
    const bomb = joined(...Array(300).fill(gzipSync(Buffer.alloc(1 << 20))));
    expect(cli(["--acpi", "-"], bomb)).toMatchObject({ status: 2, stderr: expect.stringContaining("256 MiB") });
  });
});

test("damaged and cut-off tables give a report or a refusal", async () => {
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(0xff)), { maxLength: 12 });
  const sample = fc.constantFrom(Buffer.from(text), joined(board, sockets, controllers));
  const property = fc.asyncProperty(
    sample,
    changes,
    fc.option(fc.noBias(fc.nat()), { freq: 2 }),
    async (original, list, cut) => {
      const acpi = Buffer.from(original.subarray(0, cut === null ? undefined : cut % original.length));
      for (const [position, value] of list) acpi[position % acpi.length] = value;
      const status = await replay({ acpi, irq: "ioapic" }).then(
        (report) => report.status,
        (error) => (error instanceof TspciError ? error.status : error),
      );
      expect([0, 2]).toContain(status);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.TSPCI_RUNS ?? 200) });
});
