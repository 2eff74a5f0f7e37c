// The text formats, against lspci's for the same dump.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readDump } from "../../scripts/dump/read.ts";
import type { KernelOptions, OutputOptions } from "../../scripts/protocol/options.ts";
import { replayDump } from "../../scripts/replay/replay.ts";
import { tspci } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { bridge, type Dwords, device, dumpOf, express } from "../support/simulate.ts";
import { dumpOf as dumpOfConfigs } from "./dumps.ts";
import { lspci } from "./lspci.ts";
import { randomFunctions } from "./samples.ts";

const folder = process.env.TSPCI_DUMPS;
const HARDWARE = folder ? readdirSync(folder).map((name) => join(folder, name)) : [];
const STORED = new URL("../stored/dump-1.txt", import.meta.url).pathname;
const RANDOM = dumpOfConfigs(randomFunctions(2).filter((_, index) => index % 8 === 0));
const MACHINE = dumpOf([
  device("00:00.0", { 0: 0x29c08086, 8: 0x06000002, [0x2c]: 0x11001af4 }),
  bridge("00:1c.0", 2, 3, { 0: 0x29408086 }),
  bridge("02:00.0", 3),
  device("03:02.0", { ...express(0), 8: 0x00ff0010, [0x2c]: 0x0001abcf }),
  device("0001:00:01.0", { 8: 0x77010000 }),
]);

async function ours(path: string, options: KernelOptions & OutputOptions) {
  return replayDump(await readDump(path), options).report.toString();
}

describe("through the CLI", () => {
  test.each(["-m", "-mm -nn -D", "-vm -n", "-vmm -P", "-mmPP -s 3:"])("%s is lspci's", (flags) => {
    const args = ["-F", scratchFile("dump", MACHINE), ...flags.split(" ")];
    expect(tspci(args)).toEqual({ status: 0, stdout: lspci(...args), stderr: "" });
  });

  test.each(["-D", "-P", "-PP"])("%s writes addresses like lspci", (flag) => {
    const slots = (text: string) => text.match(/^[\da-f]+:\S+/gm);
    expect(slots(tspci(["replay", "-F", STORED, flag]).stdout)).toEqual(slots(lspci("-F", STORED, flag)));
  });

  test("-k says why it has no drivers to show, and -V is the version", () => {
    const { stdout } = tspci(["-F", STORED]);
    expect(tspci(["-nnkF", STORED])).toEqual({
      status: 0,
      stdout,
      stderr: expect.stringContaining("operating system"),
    });
    expect(tspci(["-V"])).toEqual(tspci(["--version"]));
  });

  test("-m with a size is QEMU's", () => {
    expect(tspci(["scan", "-m", "512M"]).stderr).toContain("go after --");
  });
});

test("-mm has lspci's name for each subsystem and class of pci.ids", async () => {
  const [devices] = readFileSync("/usr/share/misc/pci.ids", "utf8").split(/^C /m);
  const headers: Dwords[] = [];
  const ids = ["", ""];
  for (const [, tabs, id, subsystem] of devices.matchAll(/^(\t*)([\da-f]{4})(?: ([\da-f]{4}))? {2}/gm)) {
    if (!subsystem) ids[tabs.length] = id;
    const kind = ((headers.length >> 8) % 0x15) * 0x100 + (headers.length & 0xff);
    if (subsystem)
      headers.push({ 0: Number(`0x${ids[1]}${ids[0]}`), 8: kind << 16, 44: Number(`0x${subsystem}${id}`) });
  }
  const address = (index: number) => `${(index >> 5).toString(16)}:0:${(index & 31).toString(16)}.0`;
  const path = scratchFile("dump", dumpOf(headers.map((dwords, index) => device(address(index), dwords, {}, 64))));
  const [actual, expected] = [await ours(path, { format: "mm" }), lspci("-F", path, "-mm")].map((text) =>
    text.split("\n"),
  );
  expect(expected.length).toBeGreaterThan(10_000);
  expect(expected.map((line, index) => [actual[index], line]).filter(([a, b]) => a !== b)).toEqual([]);
});

test.for(HARDWARE)("-vmm -PP is lspci's for %s", async (path) => {
  expect(await ours(path, { format: "mm", verbose: 1, path: 2 })).toBe(lspci("-F", path, "-vmm", "-PP"));
});

const VIRTIO: Record<string, string> = { CommonCfg: "common", Notify: "notify", ISR: "isr", DeviceCfg: "device" };
const number = (digits: string) => `0x${BigInt(`0x${digits.replaceAll("-", "")}`).toString(16)}`;

/** A part of lspci's text, and what ours must have for it. */
const FACTS: [RegExp, (...words: string[]) => string][] = [
  [/\tFlags: .*?(?=, IRQ|\n)/g, (all) => `${all.replace("??", "reserved (3)")}\n`],
  [/\tBIST .*/g, (all) => all],
  [/\tBus: .*/g, (all) => all],
  [
    /(I\/O|Memory|Prefetchable)(?: memory)? behind bridge: \[disabled\] (.*)/g,
    (_, kind, bits) => `${kind} behind bridge: [disabled] ${bits}`,
  ],
  [/legacy interface ports at \w+/g, (all) => all],
  [/\] Power Management version .*/g, (all) => all],
  [/AGP version (.)\.(.)/g, (_, ...digits) => `AGP version ${digits.map((digit) => Number(number(digit))).join(".")}`],
  [/\] MSI(-X)?: .*/g, (all) => all],
  [/\] Express .*\((Slot.)\), (MSI ..)/g, (_, slot, message) => `${slot}, ${message}`],
  [/(\[\w+\]) .* VirtIO: (\w+)/g, (_, at, name) => `${at} Vendor-Specific: virtio ${VIRTIO[name]}`],
  [/(\[\w+\]) Vendor Specific Information: Len=(\w+)/g, (_, _at, length) => `length ${Number(number(length))}`],
  [
    /Information: ID=(\w+) Rev=(\d+) Len=(\w+)/g,
    (_, id, revision, length) => `ID ${number(id)}, revision ${revision}, length ${Number(number(length))}`,
  ],
  [
    /Vendor=(\w+) ID=(\w+) Rev=(\d+) Len=(\d+)/g,
    (_, vendor, id, revision, length) =>
      `vendor ${number(vendor)}, ID ${number(id)}, revision ${revision}, length ${length}`,
  ],
  [/Serial Number ([\w-]+)/g, (_, digits) => `Serial Number ${number(digits)}`],
  [/SATA HBA v(.*)/g, (_, version) => `SATA version ${version}`],
  [/MSI Mapping (.*)/g, (_, flags) => flags],
  [/NumEntries=(\d+)/g, (_, count) => `${count} entries`],
];

/** Of each BAR and ROM that has an address: that, and whether it decodes. */
function regionsIn(text: string): string[] {
  const lines = text.matchAll(/^\t(?:BAR\d: )?(?:I\/O ports|memory|Expansion ROM) at 0*([1-9a-f][\da-f]*)\b(.*)/gim);
  return [...lines].map(([, address, rest]) => `${address} ${/\[disabled.*?\]/.exec(rest) ?? ""}`);
}

async function expectAllOfLspci(path: string) {
  const actual = (await ours(path, { verbose: 1, domains: true })).split("\n\n");
  for (const [index, text] of lspci("-F", path, "-v", "-D").trimEnd().split("\n\n").entries()) {
    const facts = FACTS.flatMap(([pattern, ourWords]) =>
      [...`${text}\n`.matchAll(pattern)].map((match) => ourWords(...match)),
    );
    expect(facts.length).toBeGreaterThan(0);
    expect(
      facts.filter((fact) => !`${actual[index]}\n`.includes(fact)),
      actual[index],
    ).toEqual([]);
    // In a dump, lspci takes the upper half of a 64-bit BAR for one more BAR.
    expect(regionsIn(text)).toEqual(expect.arrayContaining(regionsIn(actual[index])));
    const [, subsystem] = /\tSubsystem: (?!Device)(.*?)(?: Device \w{4})?\n/.exec(text) ?? [];
    if (subsystem) expect(actual[index]).toContain(`Subsystem: ${subsystem} [`);
  }
}

const columns = (line: string) => [...line.replaceAll("\t", "        ")].length;

async function expectPasteable(path: string) {
  const text = await ours(path, { verbose: 2 });
  expect(text.split("\n").filter((line) => columns(line) > 120 || /\s$/.test(line))).toEqual([]);
  const labels = lspci("-F", path, "-vv").match(
    /(?<=\t)(Dev|Lnk|Slt|Root|UE|CE|AER|ACS|ARI|ATS|IOV|Dpc|CXL|FB|Bridge)(Cap|Ctl|Sta|Msk|Svrt|Cmd)\d?:/g,
  );
  expect([...new Set(labels)].filter((label) => !text.includes(`\t${label} `))).toEqual([]);
}

test.for([STORED, ...HARDWARE])(
  "-v tells what lspci's does, and -vv has its labels in 120 columns: %s",
  async (path) => {
    await expectAllOfLspci(path);
    await expectPasteable(path);
  },
);

test("the same holds for random registers", async () => {
  const path = scratchFile("dump", RANDOM);
  await expectAllOfLspci(path);
  await expectPasteable(path);
});

test("breaking a line loses nothing", async () => {
  const path = scratchFile("dump", RANDOM);
  const { findings } = JSON.parse(await ours(path, { format: "json" }));
  const text = (await ours(path, { verbose: 2 })).replace(/\s/g, "");
  expect(findings.filter(({ message }: { message: string }) => message.length > 120)).not.toEqual([]);
  for (const { message } of findings) expect(text.includes(message.replace(/\s/g, "")), message).toBe(true);
});
