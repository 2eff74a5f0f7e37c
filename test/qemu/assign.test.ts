import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { scan } from "../../scripts/index.ts";
import { layoutFaults, type Ranges, rangeOptions, unmappedBars } from "../support/layout.ts";
import { spoilingRom } from "../support/option-rom.ts";
import { boot, bootToJson, QBOOT, readConfig } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { scratchFile } from "../support/scratch.ts";
import { randomTopology, TOPOLOGIES, topology, words } from "../support/topologies.ts";

const GIB = 2 ** 30;
const GIVEN: Ranges = { io: [0x1000, 0xdfff], mem32: [0xc0100000, 0xefffffff], mem64: [64 * GIB, 192 * GIB - 1] };
/** Above the 128 MiB of RAM, below the APICs, within the 40 address bits of QEMU's default CPU. */
const FREE: Ranges = { io: [0x1000, 0xffff], mem32: [0x8000000, 0xfebfffff], mem64: [4 * GIB, 2 ** 40 - 1] };

async function assign(args: string[], options: string, ranges: Ranges) {
  const { qemu, report, status } = await bootToJson(args, `scan=assign ${options}`);
  const facts = await queryPci(qemu);
  expect(layoutFaults(facts, ranges)).toEqual([]);
  expect(factsOf(report)).toEqual(facts);
  return { qemu, report, status, facts };
}

async function expectAllWorks(args: string[], options: string, ranges: Ranges) {
  const { report, facts, status } = await assign(args, `selftest strict ${options}`, ranges);
  expect(unmappedBars(facts)).toEqual([]);
  expect(report.selftest.filter(({ passed }) => !passed)).toEqual([]);
  expect(report.selftest.length > 0).toBe(args.some((arg) => /^(edu|nvme|virtio-rng)/.test(arg)));
  expect(report.findings).toEqual([]);
  expect(status).toBe(0);
  return facts;
}

describe("every BAR is mapped where it may be, and selftest passes", () => {
  const MACHINES = [
    ...TOPOLOGIES.map((name) => [name, topology(name)] as const),
    ...[11, 12, 13, 14, 15, 16].map((seed) => [`random machine ${seed}`, randomTopology(seed)] as const),
  ];

  test.each(MACHINES)("%s, in given ranges, after SeaBIOS", async (_name, args) => {
    await expectAllWorks([...args], `${rangeOptions(GIVEN)} irq=ioapic`, GIVEN);
  });

  test.each(MACHINES)("%s, in the firmware's ranges, after qboot", async (_name, args) => {
    await expectAllWorks([...args, ...QBOOT], "irq=pic", FREE);
  });

  test("without ACPI", async () => {
    await expectAllWorks([...topology("pc-roots"), "-machine", "acpi=off"], "", FREE);
  });

  test("beside 3 GiB of RAM and a hot-plugged module", async () => {
    const memory = words("-m 3G,slots=2,maxmem=16G -object memory-backend-ram,id=m,size=1G -device pc-dimm,memdev=m");
    // q35 puts 2 GiB of it low, and the room for modules after the rest.
    await expectAllWorks([...topology("q35-big-bars"), ...memory, ...QBOOT], "", {
      ...FREE,
      mem32: [2 * GIB, 0xfebfffff],
      mem64: [18 * GIB, 2 ** 40 - 1],
    });
  });

  test("after OVMF", async () => {
    const report = await scan({
      qemuArgs: topology("q35-roots"),
      uefi: true,
      scan: "assign",
      selftest: true,
      strict: true,
    });
    expect([report.status, report.findings, layoutFaults(factsOf(report), FREE)]).toEqual([0, [], []]);
  });

  test.each(["on", "off"])("with scrambled bus numbers, acpi=%s", async (acpi) => {
    const machine = [
      ...topology("pc-bridges"),
      "-machine",
      `acpi=${acpi}`,
      ...words("-device pxb,id=x,bus_nr=0x20,addr=9 -device edu,bus=x,addr=1"),
    ];
    // The innermost bridge leads upwards, the empty one claims every bus, and the one on the extra root a low number.
    const rom = spoilingRom([
      [3, 0x1f, 0x19, 1],
      [0x20, 0, 0x19, 9],
      [0x20, 0, 0x1a, 9],
      [0, 5, 0x19, 0x70],
      [0, 6, 0x19, 1],
      [0, 6, 0x1a, 0xff],
    ]);
    const spoiled = await bootToJson([...machine, ...rom]);
    expect(spoiled.report.findings.map(({ code }) => code)).toContain("bus-numbers-invalid");
    const bySeaBios = await queryPci((await boot(machine)).qemu);
    const facts = await expectAllWorks([...machine, ...rom], "", FREE);
    expect(facts.map(({ address, buses }) => [address, buses])).toEqual(
      bySeaBios.map(({ address, buses }) => [address, buses]),
    );
  });
});

test("BARs of 8 GiB and 32 GiB go above 4 GiB", async () => {
  const { facts } = await assign([...topology("q35-big-bars"), ...QBOOT], "", FREE);
  const big = facts.flatMap(({ bars }) => bars).filter(({ size }) => size > GIB);
  expect(big.map(({ size, address }) => [size / GIB, (address ?? 0) >= 4 * GIB])).toEqual([
    [8, true],
    [32, true],
  ]);
});

test("of 20 bridges that want I/O, the losers are named and all memory is placed", async () => {
  const bridges = Array.from(
    { length: 20 },
    (_, i) => `-device pci-bridge,id=b${i},chassis_nr=${i + 1} -device e1000,bus=b${i},addr=1`,
  );
  const { report, facts, status } = await assign([...words(`-machine q35 ${bridges.join(" ")}`), ...QBOOT], "", FREE);
  const losers = report.findings.filter(({ code }) => code === "no-space");
  // Fifteen windows fit above port 0x1000, and the chipset's own functions take the room of one.
  expect(losers).toHaveLength(6);
  expect(unmappedBars(facts)).toEqual(losers.map(({ address }) => `${address} io`));
  expect(losers[0].message).toMatch(/lacks 64 bytes of I\/O space for BAR1 \(4K with a bridge window\)/);
  expect([facts.length, status]).toEqual([44, 0]);
});

test("a port without an I/O window loses only the I/O BAR behind it", async () => {
  const { report, facts } = await assign(
    [...words("-machine q35 -device pcie-root-port,id=p,io-reserve=0 -device e1000e,bus=p"), ...QBOOT],
    "",
    FREE,
  );
  expect(unmappedBars(facts)).toEqual(["0000:01:00.0 io"]);
  expect(report.findings[0].message).toContain("bridge 00:01.0 has no I/O window");
});

test("nine virtual functions, each with its share of the BAR", async () => {
  const { report, facts } = await assign(topology("q35-sriov"), "vfs=20", FREE);
  expect(unmappedBars(facts)).toEqual([]);
  const virtual = report.functions.filter((func) => func.physicalFunction === "0000:01:00.0");
  expect(new Set(virtual.map((func) => `${func.vendorId}:${func.deviceId}`))).toEqual(new Set(["1b36:0010"]));
  expect(virtual.map((func) => func.address.slice(8))).toEqual([
    "00.1",
    "00.2",
    "00.3",
    "00.4",
    "00.5",
    "00.6",
    "00.7",
    "01.0",
    "01.1",
  ]);
});

test("an empty port gets room, as much as QEMU's capability asks for", async () => {
  const ports =
    "-device pcie-root-port,chassis=1,bus-reserve=3,io-reserve=8K,mem-reserve=32M,pref64-reserve=1G -device pcie-root-port,chassis=2";
  const { facts } = await assign([...words(`-machine q35 ${ports}`), ...QBOOT], "", FREE);
  const sizes = facts
    .filter(({ buses }) => buses)
    .map(({ buses, windows }) => [buses, windows.map(({ base, limit }) => limit - base + 1)]);
  expect(sizes).toEqual([
    [
      [0, 1, 4],
      [0x2000, 32 << 20, GIB],
    ],
    [
      [0, 5, 5],
      [2 << 20, 2 << 20],
    ],
  ]);
});

test("ROMs are placed but disabled, and only the display's bridge forwards VGA", async () => {
  const machine = words(
    "-machine pc -device pci-bridge,chassis_nr=1,addr=3 -device pci-bridge,id=b,chassis_nr=2,addr=4 -device VGA,bus=b,addr=1",
  );
  const { qemu } = await assign([...machine, ...QBOOT], rangeOptions(GIVEN), GIVEN);
  const rom = await readConfig(qemu, "0000:02:01.0", 0x30);
  expect([rom >= GIVEN.mem32[0], rom & 0xffff]).toEqual([true, 0]);
  const forwardsVga = async (address: string) => ((await readConfig(qemu, address, 0x3c)) >> 19) & 1;
  expect([await forwardsVga("0000:00:03.0"), await forwardsVga("0000:00:04.0")]).toEqual([0, 1]);
});

test("a given range is used only where it is clear of ECAM and the APICs", async () => {
  const machine = words("-machine q35 -device pci-testdev,membar=256M -device edu");
  const ranges: Ranges = { ...FREE, mem32: [0xc0000000, 0xfebfffff] };
  const { facts } = await assign([...machine, ...QBOOT], "mem32=0xb0000000-0xffffffff", ranges);
  expect(unmappedBars(facts)).toEqual([]);
});

test.each([
  ["mem32=0x1000000-0xdfffffff", "overlaps RAM"],
  ["mem32=0xd0000000-0xc0000000", "ends before it begins"],
  ["io=0x1000", "expected a range"],
  ["io=0x1000-0x10000", "must lie within"],
  ["mem64=0x100000000000-0x200000000000", "the CPU's addresses end"],
])("%s is refused before anything is written", async (option, reason) => {
  const writes = async (options: string) => {
    const file = scratchFile("trace");
    const result = await boot(["-machine", "q35", ...QBOOT, "-trace", "pci_cfg_write", "-D", file], options);
    await result.qemu.quit();
    return { ...result, trace: readFileSync(file, "utf8") };
  };
  const refused = await writes(`scan=assign ${option}`);
  expect([refused.status, refused.text]).toEqual([2, expect.stringContaining(reason)]);
  expect(refused.trace).toBe((await writes("nonsense")).trace);
});
