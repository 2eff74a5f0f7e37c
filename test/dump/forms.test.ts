import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseDump } from "../../scripts/dump/read.ts";
import { TspciError } from "../../scripts/host/failure.ts";
import { replayDump } from "../../scripts/replay/replay.ts";
import { bridge } from "../support/simulate.ts";
import { CARD, DISK, FORMS, hex, lspciRows, read, rows, tool, where } from "./samples.ts";

const [disk, card] = [DISK, CARD].map((bytes) => bytes.toString("hex"));
const both = (form: string) => FORMS[form](DISK, where("00:1f.2")) + FORMS[form](CARD, where("1a:10.0"));
const headed = (address: string, bytes: Buffer) => `${address} Device\n${lspciRows(bytes)}\n`;

const TOOLS = [
  ...["xxd", "xxd -g1", "xxd -g4", "xxd -e", "xxd -e -g8", "xxd -u -c8", "xxd -g1 -c32", "xxd -a", "xxd -p"],
  ...["hexdump", "hexdump -C", "hexdump -Cv", "hexdump -x"],
  ...[
    "od",
    "od -x",
    "od -tx1",
    "od -Ax -tx1z",
    "od -Ad -tx4",
    "od -Ax -tx2z -w32",
    "od -An -v -tx1",
    "od -x --endian=big",
  ],
];

test.each(TOOLS)("%s", (command) => {
  for (const bytes of [DISK, CARD, DISK.subarray(0, 64)]) {
    expect(read(tool(command, bytes))).toEqual({ "00:00.0": bytes.toString("hex") });
  }
  const session = (address: string, bytes: Buffer) =>
    `me@pc:~$ sudo ${command} /sys/bus/pci/devices/${address}/config\n${tool(command, bytes)}`;
  expect(read(session("0000:00:1f.2", DISK) + session("0001:03:00.0", CARD))).toEqual({
    "00:1f.2": disk,
    "0001:03:00.0": card,
  });
});

test.each(["hexdump", "od -x", "hexdump -C"])("%s of a function that has gone is one row and a *", (command) => {
  expect(read(tool(command, Buffer.alloc(256, 0xff)))).toEqual({ "00:00.0": "ff".repeat(256) });
});

test("xxd's words keep their order without the ASCII column", () => {
  expect(read(tool("xxd", DISK).replace(/ {2}.*/g, ""))).toEqual({ "00:00.0": disk });
});

test.each(Object.keys(FORMS))("%s", (form) => {
  expect(read(both(form))).toEqual({ "00:1f.2": disk, "1a:10.0": card });
});

test("a patch gives what it leaves", () => {
  const [title, first, ...rest] = headed("00:1f.2", DISK).split("\n");
  const patch = [
    "@@ -1,17 +1,17 @@",
    ` ${title}`,
    `-${first.replace("86", "00")}`,
    `+${first}`,
    ...rest.map((row) => ` ${row}`),
  ];
  expect(read(patch.join("\n"))).toEqual({ "00:1f.2": disk });
});

test("lspci -vv keeps its rows and sizes behind a prefix, and when mail has wrapped it", () => {
  const details = [
    "(rev 02) (prog-if 01 [AHCI 1.0])",
    "\tRegion 0: Memory at fe000000 (32-bit, non-prefetchable) [size=4K]",
    "\tCapabilities: [100] Root Complex Link",
    "\t\tLink0: Dev: 00:1c.0",
    "\t\tHeaderLog:",
    "4a000001 01000004 00000000 00000000",
  ];
  const section = (address: string) => `${address} SATA controller: Intel\n${details.join("\n")}\n${lspciRows(DISK)}\n`;
  for (const prefix of ["", "# ", "Jan  5 10:11:12 pc sh[95]: ", "<bob> "]) {
    const text = (section("00:01.0") + section("00:02.0")).replace(/^/gm, prefix);
    expect(read(text)).toEqual({ "00:01.0": disk, "00:02.0": disk });
    expect(parseDump(Buffer.from(text), "the dump").functions[1].notes).toMatchObject([{ size: 4096n }]);
  }
});

test("ACPI's tables are no config space, though one may look like it", () => {
  const table = Buffer.concat([Buffer.from("FACS@")], 64);
  const text = `FACS @ 0x000000007FFE0000\n${rows(table, 1, (row) => `    ${hex(row.at, 4)}: ${row.cells.join(" ")}  ${row.ascii}`)}\n`;
  expect(() => read(text)).toThrow("after --acpi");
  expect(read(text + headed("00:1f.2", DISK))).toEqual({ "00:1f.2": disk });
});

test("listings of device memory after a function's, in the same form, are passed over", () => {
  const memory = (start: number, digits: number) =>
    `    Registers at FED10000h\n${rows(Buffer.alloc(256, 0xbb), 1, (row) => `      Offset ${hex(start + row.at, digits)}:  ${row.cells.join(" ")}`)}`;
  const text = FORMS.AIDA64(DISK, where("00:1f.2")) + memory(0x4280, 4) + memory(0x4000, 4) + memory(0, 2);
  expect(read(text)).toEqual({ "00:1f.2": disk });
  expect(read(`00:1f.2:\n${tool("xxd -g1", DISK)}\nAnd elsewhere\n${tool("xxd -g1 -o 0x4280", DISK)}`)).toEqual({
    "00:1f.2": disk,
  });
});

test("a piece of JSON above a dump does no harm", () => {
  expect(read(`It prints {"schema":1,"functions":[ and so on.\n\n${headed("00:1f.2", DISK)}`)).toEqual({
    "00:1f.2": disk,
  });
});

describe("a kernel log", () => {
  const memory = Buffer.from("firmware says: something went wrong at this very place, so stop.");
  const log = [
    "[    0.1] Code: 48 89 e5 41 57 41 56 41 55 41 54 53 48 83 ec 18 0f 0b\n",
    FORMS["Linux's pci=earlydump"](DISK, where("00:1f.2")).replace("\n", "\n[    0.2] random: crng init done\n"),
    "[    0.3] pci 0000:00:1f.2: reg 0x10: [mem 0xfe000000-0xfe003fff]\n",
    "[    0.4] nvme 0000:05:00.0: mapped registers:\n",
    rows(memory, 4, ({ at, cells }) => `[    0.5] nvme 0000:05:00.0: ${hex(at, 8)}: ${cells.join(" ")}`),
    rows(memory, 1, ({ at, cells }) => `[    0.6] ${hex(0x7ffe0130 + at, 16)}: ${cells.join(" ")}`),
  ].join("");

  test("has other listings, which are passed over", () => {
    expect(read(log)).toEqual({ "00:1f.2": disk });
  });

  test("gives sizes", () => {
    for (const text of [log, log.replace("reg 0x10:", "BAR 0")]) {
      const { report } = replayDump(parseDump(Buffer.from(text), "the log"), { format: "json" });
      expect(JSON.parse(report.toString()).functions[0].bars).toMatchObject([{ size: "0x4000" }]);
    }
  });
});

describe("lspci's paths", () => {
  const bridgeTo = (bus: number) => Buffer.from(bridge("00:00.0", bus).bytes.subarray(0, 64));

  test.each([
    ["00:1e.0", "00:1e.0/03.0", "00:1e.0/03.0/00.1", ""],
    ["00:1e.0", "00:1e.0/04:03.0", "00:1e.0/04:03.0/09:00.1", ""],
    ["0002:00:1e.0", "0002:00:1e.0/03.0", "0002:00:1e.0/03.0/00.1", "0002:"],
  ])("%s, %s and %s", (top, middle, leaf, domain) => {
    const found = read(headed(leaf, DISK) + headed(top, bridgeTo(4)) + headed(middle, bridgeTo(9)));
    expect(Object.keys(found)).toEqual(["00:1e.0", "04:03.0", "09:00.1"].map((address) => domain + address));
    expect(found[`${domain}09:00.1`]).toBe(disk);
  });
});

describe("rows never go to another function", () => {
  const LIST = "00:00.0 Host bridge: Intel\n00:1e.0 PCI bridge: Intel\n";

  test.each([
    ["a command", `$ lspci\n${LIST}$ xxd config\n${tool("xxd", DISK)}`],
    ["a list", `${LIST}${tool("xxd", DISK)}`],
    ["a sentence", `${LIST}And the registers of my disk\n${lspciRows(DISK)}`],
    ["a message about something else", `[ 1.0] pci 0000:00:1e.0: PME# supported\n${tool("xxd", DISK)}`],
  ])("after %s, lone rows have no address", (_name, text) => {
    expect(parseDump(Buffer.from(text), "the dump").functions).toMatchObject([{ address: 0, isAddressAssumed: true }]);
  });

  test("a caption counts for more than a list above it", () => {
    const indented = `$ xxd /sys/bus/pci/devices/0000:03:00.0/config\n${tool("xxd", DISK)}`.replace(/^/gm, "    ");
    expect(read(`00:1e.0 works, unlike the disk.\n${indented}`)).toEqual({ "03:00.0": disk });
    expect(read(`${LIST}Here is 03:00.0:\n${lspciRows(DISK)}`)).toEqual({ "03:00.0": disk });
  });

  const CARD_FIRST = headed("03:00.0", CARD.subarray(0, 64));
  const named = (address: string, bytes: Buffer) =>
    rows(bytes, 4, ({ at, cells }) => `foo 0000:${address}: ${hex(at, 8)}: ${cells.join(" ")}`).split(/^/m);

  test.each([
    ["a path whose bridges are missing", `${LIST}${headed("00:1e.0/03.0", DISK)}`, "line 3: the bus at the end"],
    [
      "a title of an unknown form",
      `${CARD_FIRST}Function two of the disk\n${tool("xxd", DISK)}`,
      "line 8: these rows belong",
    ],
    [
      "a title with two addresses",
      `${CARD_FIRST}00:01.0 Device\nor is it 00:02.0 or 00:03.0\n${lspciRows(DISK)}`,
      "line 9: these",
    ],
    [
      "numbers that may be decimal",
      `${CARD_FIRST}Bus 0, device 16, function 0\n${lspciRows(DISK)}`,
      "line 8: these rows",
    ],
    ["rows without a title before others", tool("hexdump -C", DISK) + CARD_FIRST, "line 1: these rows belong"],
    ["two listings without a title", tool("xxd", DISK) + tool("xxd", CARD), "line 17: these rows belong"],
    ["two functions in one listing", tool("xxd", Buffer.concat([DISK, DISK])), "line 1: a second function"],
    [
      "rows of two functions in turn",
      [...named("00:01.0", DISK).slice(0, 4), named("00:02.0", CARD)[4]].join(""),
      "line 5: this row names",
    ],
    [
      "a listing that begins further on",
      `=> pci display.l 1.0.0 40\n00000040: 00020010 00000000 00000000 00000000\n`,
      "line 2: expected row 00",
    ],
    [
      "rows without offsets that begin further on",
      FORMS["FreeBSD's dwords"](DISK.subarray(0x50), where("00:01.0")),
      "line 2: these rows do not",
    ],
    ["a * without offsets", tool("od -An -tx1", CARD), "how many rows"],
    ["a listing that is cut off after a *", tool("hexdump -C", DISK).replace(/\w+\n$/, ""), "cut off"],
    ["a lost row", tool("xxd", DISK).replace(/^00000030.*\n/m, ""), "line 4: expected row 30"],
    ["a damaged last row", tool("xxd", DISK).replace("f0: 0000 0000", "f0: 00x0 0000"), "line 16: this row is damaged"],
  ])("%s is refused", (_name, text, words) => {
    expect(() => read(text)).toThrow(words);
  });
});

describe("damaged dumps", () => {
  const settings = { seed: 11, numRuns: Number(process.env.TSPCI_RUNS ?? 200) };
  const texts = Object.values(FORMS).map(
    (form) => form(DISK, where("00:1f.2")) + form(CARD.subarray(0, 256), where("1a:10.0")),
  );
  const anyText = fc.constantFrom(...texts);
  const readOrRefuse = (text: string | Buffer) => {
    try {
      return read(text);
    } catch (error) {
      expect(error).toBeInstanceOf(TspciError);
      expect(error).toMatchObject({ status: 2 });
      return {};
    }
  };
  /** Only the note on the address can be wrong, and it says so. */
  const expectOwnBytes = (text: string) => {
    const { "00:00.0": _assumed, ...found } = readOrRefuse(text);
    const whole: Record<string, string> = { "00:1f.2": disk, "1a:10.0": card };
    for (const [address, bytes] of Object.entries(found)) expect(bytes).toBe(whole[address]?.slice(0, bytes.length));
  };

  test("one that is cut off gives true bytes, or is refused", () => {
    fc.assert(
      fc.property(anyText, fc.nat(), (text, cut) => expectOwnBytes(text.slice(0, cut % text.length))),
      settings,
    );
  });

  test("one that has lost a line with an offset or a title gives true bytes, or is refused", () => {
    const withOffsets = anyText.filter((text) => !text.includes("pciconf") && !text.includes("!pci"));
    const loseLine = (text: string, index: number) =>
      text
        .split("\n")
        .toSpliced(index % text.split("\n").length, 1)
        .join("\n");
    fc.assert(
      fc.property(withOffsets, fc.nat(), (text, index) => expectOwnBytes(loseLine(text, index))),
      settings,
    );
  });

  test("any bytes, alone or spliced in, are replayed or refused", () => {
    const noise = fc.oneof(
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.string({ unit: fc.constantFrom(..."01f :*\n-|.") }),
    );
    fc.assert(
      fc.property(fc.oneof(anyText, fc.constant("")), fc.nat(), noise, (text, index, inserted) => {
        const at = index % (text.length + 1);
        const input = Buffer.concat([text.slice(0, at), inserted, text.slice(at)].map((part) => Buffer.from(part)));
        if (Object.keys(readOrRefuse(input)).length === 0) return;
        expect(replayDump(parseDump(input, "the dump"), { verbose: 2 }).status).toBe(0);
      }),
      settings,
    );
  });
});
