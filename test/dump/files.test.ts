// Dumps that are not plain text: sysfs files and folders, gzip, and serial logs.

import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { diff, load, replay } from "../../scripts/index.ts";
import { tspci } from "../support/cli.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { addresses, codes, declared, device, dumpOf } from "../support/simulate.ts";
import { CARD, DISK, hex, tool } from "./samples.ts";

const refusal = (words: string) => ({ status: 2, message: expect.stringContaining(words) });

describe("sysfs", () => {
  const resource = (start: number, size: number) =>
    [[start, start + size - 1, 0x40200], ...Array(12).fill([0, 0, 0])]
      .map((numbers) => `${numbers.map((number: number) => `0x${hex(number, 16)}`).join(" ")}\n`)
      .join("");

  /** As Linux lays it out: the functions in a tree, and a folder of links to them. */
  function copyOfSysfs() {
    const root = scratchFolder();
    const devices = join(root, "bus/pci/devices");
    mkdirSync(devices, { recursive: true });
    for (const [path, bytes, sizes] of [
      ["pci0000:00/0000:00:1f.2", DISK, resource(0xfe000000, 0x1000)],
      ["pci0000:00/0000:00:1f.2/10000:e1:00.0", CARD, resource(0xfd000000, 0x100000)],
    ] as const) {
      const folder = join(root, "devices", path);
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, "config"), bytes);
      writeFileSync(join(folder, "resource"), sizes);
      symlinkSync(join(root, "bus/pci"), join(folder, "subsystem"));
      symlinkSync(folder, join(devices, path.split("/").at(-1) as string));
    }
    return { root, devices };
  }
  const sizesIn = async (path: string) =>
    (await replay(path)).functions.map(({ address, bars }) => `${address} ${bars[0].size}`);

  test("a folder gives every function, with sizes", async () => {
    const { root, devices } = copyOfSysfs();
    for (const path of [devices, root, join(root, "devices")]) {
      expect(await sizesIn(path)).toEqual(["0000:00:1f.2 0x1000", "10000:e1:00.0 0x100000"]);
    }
    expect(await sizesIn(join(devices, "0000:00:1f.2/config"))).toEqual(["0000:00:1f.2 0x1000"]);
    expect(tspci(["diff", devices, root])).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  test("a lone function has the address in its path, or else 00:00.0 with a note", async () => {
    const assumed = async (source: string | Buffer) => {
      const report = await replay(source);
      return [...addresses(report), codes(report).includes("address-assumed")];
    };
    expect(await assumed(scratchFile("0000_03_00.1.bin", CARD))).toEqual(["03:00.1", false]);
    expect(await assumed(scratchFile("03:00.1.txt", tool("xxd", CARD)))).toEqual(["03:00.1", false]);
    expect(await assumed(scratchFile("config", CARD))).toEqual(["00:00.0", true]);
    expect(await assumed(DISK.subarray(0, 64))).toEqual(["00:00.0", true]);
  });

  test("damage is named", async () => {
    const { devices } = copyOfSysfs();
    writeFileSync(join(devices, "10000:e1:00.0/config"), "");
    await expect(replay(devices)).rejects.toMatchObject(refusal("config has 0 bytes"));
    writeFileSync(join(devices, "0000:00:1f.2/resource"), "0x1 0x2 0x3\nwhat\n");
    await expect(replay(devices)).rejects.toMatchObject(refusal("resource, line 2"));
    symlinkSync("../../../devices/gone", join(devices, "0000:00:00.0"));
    await expect(replay(devices)).rejects.toMatchObject(refusal("link to nowhere"));
  });
});

describe("gzip", () => {
  /** Longer than the chunks in which it is read. */
  const dump = dumpOf(Array.from({ length: 32 }, (_, slot) => device(`00:${hex(slot, 2)}.0`, { [0xffc]: slot })));

  test("from a file, from standard input and as bytes", async () => {
    const rowsOf = (text: string) => text.match(/^\w+: .*/gm)?.join("\n");
    const packed = gzipSync(dump);
    for (const file of [scratchFile("dump.gz", packed), scratchFile("dump", dump), "-"]) {
      expect(rowsOf(tspci(["replay", "-x", file], file === "-" ? { input: packed } : {}).stdout)).toBe(rowsOf(dump));
    }
    expect((await replay(gzipSync(CARD))).functions).toHaveLength(1);
  });

  test("one that is cut off, and one that unpacks to more than the limit", async () => {
    await expect(replay(gzipSync(dump).subarray(0, -20))).rejects.toMatchObject(refusal("damaged gzip"));
    const member = gzipSync(`${"x".repeat(2 ** 20)}\n`);
    const file = scratchFile("huge.gz", Buffer.concat(Array(257).fill(member)));
    expect(tspci(["replay", file], { env: { NODE_OPTIONS: "--max-old-space-size=128" } })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("larger than 256 MiB"),
    });
  });
});

describe("a serial log", () => {
  const machine = (id: number) => [device("00:03.0", { 0: id, 16: 0xfe000000 }, { 16: 0xfff00000 }, 256)];
  const logOf = (options: string, id = 0x11e81234) => declared(machine(id)).boot(options).toString();
  const NOISE = `\x1b[2J\x1b[01;01H\x1b[=3hBdsDxe: loading\n00: 12 34 56 78 9a\n${tool("xxd", DISK)}\x1bcBooting..`;
  const captured = (log: string, stamp: (index: number) => string) =>
    `${NOISE}${log}reboot: Power down\n`.replace(
      /.*\n/g,
      (line, index) => `${stamp(index)}${line.trimEnd()}\x1b[0m\r\n`,
    );

  describe.each(["format=json", "format=dump", "snapshot"])("with %s", (options) => {
    test.each<[string, (index: number) => string]>([
      ["no stamps", () => ""],
      ["minicom's stamps", (index) => `[2026-01-02 03:04:05.${index % 1000}] `],
      ["seconds", (index) => `[${String(index).padStart(6)}.000123] `],
    ])("and %s", async (_name, stamp) => {
      const report = await replay(captured(logOf(options), stamp));
      expect(report.functions).toMatchObject([{ deviceId: "11e8", bars: [{ size: "0x100000" }] }]);
      expect(diff(await load(captured(logOf(options), stamp)), await load(dumpOf(machine(0x11e81234))))).toEqual([]);
    });

    test("is refused when cut off", async () => {
      const log = logOf(options);
      await expect(load(log.slice(0, log.lastIndexOf("\n", log.length - 120)))).rejects.toMatchObject(
        refusal("is cut off"),
      );
    });
  });

  test("may hold several boots, if they agree", async () => {
    const [log, other] = [logOf("format=dump"), logOf("format=dump", 0x11e91234)];
    expect(addresses(await load(other.slice(0, 300) + log + log))).toEqual(["00:03.0"]);
    await expect(load(log + other)).rejects.toMatchObject(refusal("different reports"));
  });

  test.each([
    ["", "neither JSON nor a dump"],
    ["irq=loud", "ended without a report: error: irq=loud"],
  ])("with the options %j is refused", async (options, words) => {
    await expect(load(logOf(options))).rejects.toMatchObject(refusal(words));
  });

  test("with JSON cannot be replayed as text, and a snapshot not at all", async () => {
    const log = logOf("format=json");
    expect(tspci(["replay", "-"], { input: log })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("format=dump"),
    });
    await expect(replay(Buffer.from(JSON.stringify(await load(log))))).rejects.toMatchObject(
      refusal("is a JSON snapshot"),
    );
  });
});
