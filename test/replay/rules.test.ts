// The rules that a scan applies, each on inputs on both sides of its line. Expected values are the specifications'.

import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import {
  bridge,
  codes,
  type Dwords,
  declared,
  device,
  dumpOf,
  express,
  HAS_CAPABILITIES,
  run,
} from "../support/simulate.ts";

/** Each expected finding is a pattern for "severity code address message". */
function expectFindings(functions: SimulatedFunction[], ...expected: RegExp[]) {
  const lines = run(declared(functions)).findings.map(
    ({ severity, code, address, message }) => `${severity} ${code} ${address?.slice(5)} ${message}`,
  );
  expect(lines).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  for (const line of lines) expect(line).toContain(", so ");
}

const LIST = { 4: HAS_CAPABILITIES, [0x34]: 0x40 };

test("a function that reads all ones has one finding, and a virtual function none", async () => {
  const gone = device("03:00.0");
  gone.bytes.fill(0xff);
  const report = await replay(Buffer.from(dumpOf([gone, device("04:10.0", { 0: 0xffffffff })])));
  expect(report.findings).toMatchObject([{ code: "device-gone", severity: "error", address: "0000:03:00.0" }]);
});

test.each<[string, SimulatedFunction, RegExp[]]>([
  ["a host bridge with type 1", bridge("00:00.0", 0, 0, { 8: 0x06000000 }), [/mismatch .* Class 0600 .* type 1/]],
  ["a PCI bridge with type 0", device("00:01.0", { 8: 0x06040000 }), [/mismatch .* Class 0604 .* type 0/]],
  ["a CardBus bridge with type 1", bridge("00:01.0", 1, 1, { 8: 0x06070000 }), [/mismatch .* Class 0607 .* type 1/]],
  ["a PCI bridge with type 2", device("00:01.0", { 8: 0x06040000, 12: 0x020000, 24: 0x010100 }), [/mismatch/]],
  ["a semi-transparent bridge", bridge("00:01.0", 1, 1, { 8: 0x06094000 }), []],
  ["a wrong primary bus", bridge("00:01.0", 1, 1, { 24: 0x010107 }), [/^warning bus-numbers-invalid .* 07\/01\/01/]],
  ["an odd next pointer", device("00:01.0", { ...LIST, [0x40]: 0x5101, [0x50]: 5 }), [/capability-invalid .* 0x51/]],
  ["a list that starts at 0x42", device("00:01.0", { ...LIST, [0x34]: 0x42, [0x40]: 0x10000 }), [/invalid .* 0x42/]],
  ["an odd extended pointer", device("00:01.0", { ...express(0), [0x100]: 0x14210003 }), [/invalid .* 0x142/]],
])("%s", (_name, func, expected) => expectFindings([func], ...expected));

describe("BARs", () => {
  test.each<[string, Dwords, Dwords, string, RegExp[]]>([
    ["misaligned", { 16: 0xd0010000 }, { 16: 0xfffe0000 }, "0x20000", [/^error bar-misaligned .* 128K/]],
    ["misaligned ports", { 16: 0xc011 }, { 16: 0xffe1 }, "0x20", [/^error bar-misaligned/]],
    ["8 GiB, misaligned", { 16: 0x8000000c, 20: 5 }, { 16: 0xc, 20: 0xfffffffe }, "0x200000000", [/misaligned/]],
    ["a gap in the mask", { 16: 0xd0000000 }, { 16: 0xfffb0000 }, "0x10000", [/^warning bar-size-mask .* 64K/]],
    ["a gap between the halves", { 16: 0x40000004 }, { 16: 0x7ff00004, 20: 0xffffffff }, "0x100000", [/size-mask/]],
    ["upper bits wired to zero", { 16: 0x40000004 }, { 16: 0xfff00004, 20: 0xff }, "0x100000", []],
  ])("%s", (_name, dwords, probes, size, expected) => {
    const func = device("00:01.0", dwords, probes);
    const before = dumpOf([func]);
    expectFindings([func], ...expected);
    expect([run(declared([func])).functions[0].bars[0].size, dumpOf([func])]).toEqual([size, before]);
  });

  const withNotes = (functions: SimulatedFunction[], notes: string[]) =>
    replay(Buffer.from(dumpOf(functions).replace(/01:00.0 Device\n/, `$&\t${notes.join("\n\t")}\n`)));

  test("a size from lspci's note shows the misalignment too", async () => {
    const notes = ["Region 0: Memory at d0001000 (32-bit, non-prefetchable) [size=64K]"];
    expect(codes(await withNotes([device("01:00.0", { 16: 0xd0001000 })], notes))).toEqual(["bar-misaligned"]);
  });

  const TRANSLATED = [
    "Region 0: Memory at 600200000 (32-bit, non-prefetchable) [size=16K]",
    "Region 1: Memory at 600000000 (32-bit, non-prefetchable) [virtual] [size=2M]",
    "Region 2: Memory at 600210000 (32-bit, non-prefetchable) [size=64K]",
  ];

  test.each([
    ["as lspci -vv shows it", TRANSLATED],
    ["as lspci -v shows it", TRANSLATED.map((note) => note.replace(/Region .: /, ""))],
    ["not marked as virtual", TRANSLATED.map((note) => note.replace(" [virtual]", ""))],
  ])("a BAR at bus address 0, %s", async (_name, notes) => {
    const functions = [bridge("00:00.0", 1, 1, { 32: 0x00200000 }), device("01:00.0", { 16: 0x200000, 24: 0x210000 })];
    const report = await withNotes(functions, notes);
    expect([report.functions[1].bars[1], codes(report)]).toMatchObject([{ address: "0x0", size: "0x200000" }, []]);
  });

  test.each<[string, Dwords, RegExp[]]>([
    ["one megabyte from 0, which decodes", { 4: 2, 32: 0 }, []],
    ["never set up", { 32: 0 }, [/bar-unassigned/]],
    ["elsewhere", { 4: 2, 32: 0xe000e000 }, [/bar-unassigned/]],
  ])("a BAR that reads 0 behind a window that is %s", (_name, window, expected) =>
    expectFindings([bridge("00:01.0", 1, 1, window), device("01:00.0", {}, { 16: 0xffffc000 })], ...expected),
  );

  test("without sizes, flag bits alone are a BAR without an address, except on a bridge", () =>
    expectFindings([bridge("00:01.0", 1, 1, { 16: 0xc }), device("00:02.0", { 16: 0xc })], /unassigned 00:02.0/));

  test("the APICs may lie in a host bridge's BAR", () =>
    expectFindings([
      device("00:00.0", { 4: 2, 8: 0x06000000, 16: 0xf0000000 }, { 16: 0xf0000000 }),
      device("00:01.0", { 4: 2, 16: 0xfec10000 }, { 16: 0xfffff000 }),
    ]));
});

/** BAR0 is 64 bits wide with 16K, BAR2 has 32 ports, and BAR3 has 4K. */
const BARS = { 16: 0xe0000004, 24: 0xc001, 28: 0xe0004000 };
const SIZES = { 16: 0xffffc004, 20: 0xffffffff, 24: 0xffe1, 28: 0xfffff000 };

describe("MSI-X", () => {
  const withTable = (vectors: number, table: number, pba: number, probes: Dwords = SIZES) =>
    device("00:01.0", { ...LIST, ...BARS, [0x40]: ((vectors - 1) << 16) | 0x11, [0x44]: table, [0x48]: pba }, probes);

  test.each<[string, SimulatedFunction, RegExp[]]>([
    ["a table that fills its BAR", withTable(256, 3, 0x3fe0), []],
    ["one entry more", withTable(257, 3, 0), [/^error msix-layout .* table .* BAR3 is 4K/]],
    ["a PBA that ends past its BAR", withTable(65, 0, 0xffb), [/PBA takes 0x10 bytes/]],
    ["an offset that wraps in 32 bits", withTable(2, 0xfffffff0, 3), [/table takes/]],
    ["a PBA right behind the table", withTable(4, 0, 0x40), []],
    ["a PBA in the table", withTable(4, 0, 0x38), [/overlaps the PBA/]],
    ["the upper half of a BAR", withTable(1, 1, 3), [/upper half of BAR0/]],
    ["an I/O BAR", withTable(1, 0, 2), [/PBA lies in BAR2, which is for I\/O/]],
    ["a BAR that is not there", withTable(1, 4, 3), [/BAR4, which does not exist/]],
    ["the same, in a dump without sizes", withTable(1, 4, 3, {}), []],
    ["a reserved index, in that dump", withTable(1, 6, 3, {}), [/BAR6, which does not exist/]],
    ["an offset past the alignment, in that dump", withTable(1, 0x4003, 0, {}), [/at most 16K/]],
  ])("%s", (_name, func, expected) => expectFindings([func], ...expected));
});

describe("payload sizes", () => {
  const code = (bytes: number) => Math.log2(bytes / 128);
  const set = (type: number, payload: number, request = 512, capabilities = code(1024)) => ({
    ...express(type),
    [0x44]: capabilities,
    [0x48]: (code(payload) << 5) | (code(request) << 12),
  });
  const pair = (port: number, endpoint: Dwords) => [bridge("00:01.0", 1, 1, set(4, port)), device("01:00.0", endpoint)];
  const chain = (root: number, upstream: number, downstream: number, ...endpoint: number[]) => [
    bridge("00:01.0", 1, 3, set(4, root)),
    bridge("01:00.0", 2, 3, set(5, upstream)),
    bridge("02:00.0", 3, 3, set(6, downstream)),
    ...endpoint.map((payload) => device("03:00.0", set(0, payload))),
  ];

  test.each<[string, SimulatedFunction[], RegExp[]]>([
    ["alike", pair(256, set(0, 256)), []],
    ["the port is larger", pair(512, set(0, 256)), [/^error mps-consistent 01:00.0 .* reads/]],
    ["the same, but reads are kept small", pair(512, set(0, 256, 256)), []],
    ["the same, but the receiver takes all it can", pair(512, set(0, 256, 512, code(512) | (1 << 17))), []],
    ["the endpoint is larger", pair(128, set(0, 256)), [/^error mps-consistent 01:00.0 .* writes/]],
    ["more than it supports", pair(256, set(0, 256, 512, code(128))), [/01:00.0 .* supports only 128/]],
    ["a virtual function, whose field is reserved", pair(256, { ...set(0, 128), 0: 0xffffffff }), []],
    ["a small switch", chain(256, 128, 128, 128), [/01:00.0 .* reads/]],
    ["a small root port", chain(128, 256, 256, 256), [/01:00.0 .* writes/]],
    ["a large switch between small ends", chain(128, 256, 256, 128), []],
    ["an empty port", chain(256, 256, 128), []],
  ])("%s", (_name, functions, expected) => expectFindings(functions, ...expected));
});

describe("virtio", () => {
  type Capability = { type: number; length?: number; bar?: number; offset?: number; size?: number; more?: number[] };
  const COMMON = { type: 1, size: 0x38 };
  const NOTIFY = { type: 2, length: 20, offset: 0x1000, size: 0x100, more: [4] };
  const ISR = { type: 3, offset: 0x2001, size: 1 };
  const NEEDED = [COMMON, NOTIFY, ISR];
  const SHARED = { type: 8, length: 24, bar: 3, size: 0x1000 };

  function virtio(capabilities: Capability[], id = 0x1044) {
    const dwords: Dwords = { 0: (id << 16) | 0x1af4, ...BARS, ...(capabilities.length > 0 ? LIST : {}) };
    for (const [index, { type, length = 16, bar = 0, offset = 0, size = 0, more = [] }] of capabilities.entries()) {
      const base = 0x40 + 0x20 * index;
      const next = index + 1 < capabilities.length ? base + 0x20 : 0;
      for (const [i, dword] of [(type << 24) | (length << 16) | (next << 8) | 9, bar, offset, size, ...more].entries())
        dwords[base + 4 * i] = dword;
    }
    return device("00:01.0", dwords, SIZES);
  }

  test.each<[string, SimulatedFunction, RegExp[]]>([
    ["all that a driver needs", virtio([...NEEDED, SHARED, { type: 5, length: 20, bar: 9 }, { type: 77 }]), []],
    ["a legacy device", virtio([], 0x1005), []],
    [
      "a modern one without capabilities",
      virtio([]),
      [/common .* missing/, /notification .* missing/, /ISR .* missing/],
    ],
    ["a disk without its configuration", virtio(NEEDED, 0x1042), [/device configuration .* missing/]],
    ["an empty configuration", virtio([...NEEDED, { type: 4 }]), [/^error virtio-layout .* at 0xa0 .* length of 0/]],
    ["a short common structure", virtio([{ type: 1, size: 0x34 }, NOTIFY, ISR]), [/at least 56/]],
    ["a misaligned one", virtio([{ ...COMMON, offset: 2 }, NOTIFY, ISR]), [/no multiple of 4/]],
    ["an odd notification offset", virtio([COMMON, { ...NOTIFY, offset: 0x1001 }, ISR]), [/no multiple of 2/]],
    ["no room for the multiplier", virtio([COMMON, { ...NOTIFY, length: 16 }, ISR]), [/16 bytes of the 20/]],
    ["a multiplier of 0", virtio([COMMON, { ...NOTIFY, more: [0] }, ISR]), []],
    ["a multiplier of 1", virtio([COMMON, { ...NOTIFY, more: [1] }, ISR]), [/multiplier 1,/]],
    ["a multiplier of 12", virtio([COMMON, { ...NOTIFY, more: [12] }, ISR]), [/multiplier 12,/]],
    ["a structure in ports", virtio([COMMON, NOTIFY, { ...ISR, bar: 2, offset: 31 }]), []],
    ["one past its BAR", virtio([COMMON, NOTIFY, { ...ISR, bar: 2, offset: 32 }]), [/size of BAR2 is 32/]],
    ["one in no BAR", virtio([COMMON, NOTIFY, { ...ISR, bar: 5 }]), [/BAR5, which does not exist/]],
    ["shared memory past its BAR", virtio([...NEEDED, { ...SHARED, more: [0, 1] }]), [/0x100001000 bytes/]],
    ["two regions with one ID", virtio([...NEEDED, SHARED, SHARED]), [/at 0xc0 repeats an ID/]],
    ["vendor data under virtio's ID", virtio([...NEEDED, { type: 9, length: 8, bar: 0x1af4 }]), [/^warning .* own/]],
  ])("%s", (_name, func, expected) => expectFindings([func], ...expected));

  test("a dump of 64 bytes lacks no capability", async () => {
    const func = virtio(NEEDED);
    const head = dumpOf([func]).replace(/^40:[\s\S]*/m, "");
    expect(codes(await replay(Buffer.from(head)))).toEqual(["not-captured"]);
  });
});

describe("logged errors", () => {
  const [CORRECTABLE, NON_FATAL, UNSUPPORTED] = [1 << 16, 1 << 17, 1 << 19];
  const logged = (status: number, uncorrectable?: number, correctable = 0) =>
    device("01:00.0", {
      ...express(0),
      [0x48]: status,
      ...(uncorrectable === undefined ? {} : { [0x100]: 0x00010001, [0x104]: uncorrectable, [0x110]: correctable }),
    });

  test.each<[string, SimulatedFunction, RegExp[]]>([
    ["a host bridge's master abort", device("00:00.0", { 4: 0x20000000, 8: 0x06000000 }), []],
    ["its target abort", device("00:00.0", { 4: 0x30000000, 8: 0x06000000 }), [/\(status.receivedTargetAbort\)/]],
    ["a card's master abort", device("00:01.0", { 4: 0x20000000 }), [/\(status.receivedMasterAbort\)/]],
    ["an unsupported request", logged(NON_FATAL | UNSUPPORTED, 1 << 20), []],
    ["the same as advisory", logged(CORRECTABLE | NON_FATAL | UNSUPPORTED, 0, 1 << 13), []],
    ["the same without AER", logged(NON_FATAL | UNSUPPORTED), []],
    ["a time-out beside it", logged(NON_FATAL | UNSUPPORTED, (1 << 20) | (1 << 14)), [/nonFatal, \S+Timeout\)/]],
    ["a bad TLP beside it", logged(CORRECTABLE | UNSUPPORTED, 0, 1 << 6), [/correctable, \S+badTlp\)/]],
    ["a non-fatal error alone", logged(NON_FATAL), [/\(deviceStatus.nonFatal\)/]],
  ])("%s", (_name, func, expected) => expectFindings([func], ...expected));
});
