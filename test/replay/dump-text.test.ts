import { truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { tspci } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { addresses, bridge, codes, device, dumpOf, express } from "../support/simulate.ts";

const CLEAN = dumpOf([
  bridge("00:1c.0", 3, 3, { ...express(4), 32: 0xfe00fe00 }),
  device("03:00.0", { ...express(0), 16: 0xfe000000, [0x100]: 0x00010003, [0x104]: 0xcafef00d }, { 16: 0xfff00000 }),
]);
const eachLine = (change: (line: string) => string) => CLEAN.split("\n").map(change).join("\n");
const utf16 = (text: string) => Buffer.from(text, "utf16le");

test.each<[string, string | Buffer]>([
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR alone", CLEAN.replaceAll("\n", "\r")],
  ["a BOM", `\ufeff${CLEAN}`],
  ["UTF-16 from PowerShell", utf16(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`)],
  ["UTF-16, big-endian", utf16(`\ufeff${CLEAN}`).swap16()],
  ["UTF-16 without a BOM", utf16(CLEAN)],
  ["upper case", CLEAN.toUpperCase()],
  [
    "prompts and prose",
    `Hi,\n03:00.0 is the card, at 10:30 it hung.\n\nme@pc:~$ sudo lspci -xxxx\n${CLEAN}me@pc:~$\n10: thanks, be ad hoc\n`,
  ],
  ["Markdown fences", `\`\`\`text\n${CLEAN.trim()}\`\`\`\n`],
  ["mail quoting", eachLine((line) => `> > ${line}`)],
  ["indents and trailing spaces", eachLine((line) => `    ${line}  `)],
  ["spaces for tabs", CLEAN.replaceAll("\t", "        ")],
  ["no-break spaces", CLEAN.replaceAll(" ", "\u00a0")],
  ["blank lines added", CLEAN.replaceAll("\n", "\n\n")],
  ["blank lines and the last newline lost", CLEAN.replaceAll("\n\n", "\n").trim()],
  ["a CI log's time stamps", eachLine((line) => `2026-01-02T03:04:05.6789012Z ${line}`)],
  ["a serial log", `\x1b[2JSeaBIOS\r\ntspci: begin\n${CLEAN}warning: 03:00.0: something [code]\ntspci: end status=0\n`],
  ["`lspci -x` before it", CLEAN.replace(/^(?:[4-9a-f]0|\w{3}): .*\n/gm, "") + CLEAN],
])("a dump with %s gives the clean file's result", async (_name, text) => {
  const expected = await replay(CLEAN);
  expect(expected.functions[1]).toMatchObject({ bars: [{ size: "0x100000" }], capabilities: [{}, { id: 3 }] });
  expect(await replay(text)).toEqual(expected);
});

test("every function is reported, but an enumerator finds only what it can reach", async () => {
  const dump = dumpOf([device("00:1f.4"), device("0002:00:00.0"), device("10000:e1:00.0")]);
  expect(addresses(await replay(dump))).toEqual(["00:1f.4", "0002:00:00.0", "10000:e1:00.0"]);
  expect(addresses(await replay(dump, { scan: "recursive" }))).toEqual(["0002:00:00.0", "10000:e1:00.0"]);
});

test.each([16, 64, 256])("a dump of %i bytes says what is not captured", async (length) => {
  const report = await replay(dumpOf([device("00:01.0", express(0), {}, length)]));
  expect([codes(report), report.functions[0].capabilities.length]).toEqual([["not-captured"], length >> 8]);
});

describe("sizes from lspci's notes", () => {
  const rows = dumpOf([device("00:02.0", { 16: 0xf0000004, 24: 0xc, 28: 8, 32: 0xe001, 48: 0xf7000000 }, {}, 64)]);
  const sizes = async (notes: string[]) => {
    const [func] = (await replay(rows.replace("\n", `\n${notes.map((note) => `\t${note}\n`).join("")}`))).functions;
    return [...func.bars, func.rom].map((region) => region?.size);
  };
  const NOTES = [
    "Region 0: Memory at f0000000 (64-bit, non-prefetchable) [size=16M]",
    "Region 2: Memory at 800000000 (64-bit, prefetchable) [size=32G]",
    "Region 4: I/O ports at e000 [size=64]",
    "Expansion ROM at f7000000 [disabled] [size=128K]",
  ];
  const SIZES = ["0x1000000", "0x800000000", "0x40", "0x20000"];

  test("of -vv and of -v", async () => {
    expect(await sizes(NOTES)).toEqual(SIZES);
    expect(await sizes(NOTES.map((note) => note.replace(/Region .: /, "")))).toEqual(SIZES);
  });

  test("give way to a Probe line", async () => {
    expect(await sizes([...NOTES, "Probe 20: 0000fff9"])).toEqual(SIZES.with(2, "0x8"));
  });

  test("are null where the file gives none for the register itself", async () => {
    const others = ["Expansion ROM at 000c0000 [disabled] [size=128K]", "Capabilities: [160] SR-IOV", `\t${NOTES[0]}`];
    expect(await sizes(others)).toEqual([null, null, null, null]);
  });
});

describe("refusals have status 2", () => {
  const lines = CLEAN.split("\n");
  const refusal = (text: string) => tspci(["replay", "-"], { input: text });

  test.each(["", "00:00.0 Host bridge: Intel Corporation 440FX\n\tFlags: fast devsel\n"])("no rows in %j", (text) => {
    expect(refusal(text)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("sudo lspci -xxxx") });
  });

  test.each<[string, string[]]>([
    ["a byte that is no hex", lines.with(4, lines[4].replace(" 40", " 4g"))],
    ["a first byte that is no hex", lines.with(4, lines[4].replace(": 00", ": zz"))],
    ["a short row", lines.with(4, lines[4].slice(0, -3))],
    ["a long row", lines.with(4, `${lines[4]} 00`)],
    ["a damaged offset", lines.with(4, lines[4].replace("30:", "3O:"))],
    ["a lost row", lines.toSpliced(4, 1)],
    ["a lost headline", lines.toSpliced(4, 0, lines[1])],
    ["a damaged Probe line", lines.toSpliced(4, 0, "\tProbe 10: fff0")],
  ])("%s is given its line", (_name, damaged) => {
    expect(refusal(damaged.join("\n"))).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("line 5:"),
    });
  });

  test("two different dumps of one function", () => {
    expect(refusal(CLEAN + CLEAN.replace("0d f0", "0d f1"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("03:00.0 is also at line 259"),
    });
  });

  test("a file past 256 MiB, a missing one and a folder", () => {
    const huge = scratchFile("huge", CLEAN);
    truncateSync(huge, 2 ** 28 + 1);
    for (const [path, words] of [
      [huge, "256 MiB"],
      [`${huge}.txt`, "no such file"],
      [".", "folder"],
    ]) {
      expect(tspci(["replay", path])).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
    }
  });
});
