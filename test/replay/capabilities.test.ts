// ECAM, and the walks of both capability lists.

import { describe, expect, test } from "vitest";
import type { SimulatedFunction } from "../../scripts/replay/function.ts";
import type { EcamWindow } from "../../scripts/replay/memory.ts";
import {
  addresses,
  codes,
  type Dwords,
  declared,
  device,
  express,
  HAS_CAPABILITIES,
  run,
  simulate,
} from "../support/simulate.ts";
import { installAcpi, mcfg } from "../support/tables.ts";

function withEcam(functions: SimulatedFunction[], windows: EcamWindow[], extended = false) {
  const machine = installAcpi(simulate(functions, 0), [mcfg(windows)], { extended });
  machine.memory.windows.push(...windows);
  const touched: number[] = [];
  const read = machine.memory.read.bind(machine.memory);
  machine.memory.read = (address, size) => {
    if (address >= 2 ** 31) touched.push(address);
    return read(address, size);
  };
  return { machine, touched };
}

describe("ECAM", () => {
  test("the base in MCFG is that of bus 0, even if the region starts at bus 0x80", () => {
    const { machine, touched } = withEcam(
      [device("80:00.0")],
      [{ base: 0xe0000000, segment: 0, firstBus: 0x80, lastBus: 0xff }],
    );
    expect(addresses(run(machine))).toEqual(["80:00.0"]);
    expect(Math.min(...touched)).toBe(0xe8000000);
  });

  test("a region of 64 buses is added to, and never passed", () => {
    const { machine, touched } = withEcam(
      [device("3f:1f.0"), device("40:00.0")],
      [{ base: 0xb8000000, segment: 0, firstBus: 0, lastBus: 0x3f }],
    );
    expect(addresses(run(machine, "scan=brute"))).toEqual(["3f:1f.0"]);
    expect(Math.max(...touched)).toBeLessThan(0xbc000000);
  });

  test("a second segment above 4 GiB, found through the XSDT", () => {
    const windows = [0, 7].map((segment) => ({
      base: 0xe0000000 + segment * 2 ** 32,
      segment,
      firstBus: 0,
      lastBus: 3,
    }));
    expect(addresses(run(withEcam([device("00:01.0"), device("0007:02:00.0")], windows, true).machine))).toEqual([
      "00:01.0",
      "0007:02:00.0",
    ]);
  });

  test("a table with a wrong checksum is named, and not used", () => {
    const table = mcfg([{ base: 0xe0000000, segment: 0, firstBus: 0, lastBus: 0xff }]);
    table[9]++;
    expect(codes(run(installAcpi(simulate([device("00:01.0")]), [table])))).toEqual(["acpi-invalid"]);
    expect(() => run(installAcpi(simulate([]), [table]), "access=ecam")).toThrow("no ACPI MCFG");
  });
});

const LIST = { 4: HAS_CAPABILITIES, [0x34]: 0x40 };
const SERIAL_NUMBER = 0x00010003;

test.each<[string, Dwords, number[], string[]]>([
  ["Status bit 4 clear", { [0x34]: 0x40, [0x40]: 0x01 }, [], []],
  ["pointer 0x43", { ...LIST, [0x34]: 0x43, [0x40]: 0x01 }, [0x40], []],
  ["0x40, 0x50, 0x40", { ...LIST, [0x40]: 0x5001, [0x50]: 0x4005 }, [0x40, 0x50], ["capability-loop"]],
  ["a pointer into the header", { ...LIST, [0x40]: 0x1001 }, [0x40], ["capability-invalid"]],
  [
    "CardBus, with its pointer at 0x14",
    { 4: HAS_CAPABILITIES, 12: 0x020000, [0x14]: 0x80, 24: 0x010100, [0x80]: 0x01 },
    [0x80],
    [],
  ],
  ["0x100 reads 0", express(0), [0x40], []],
  ["0x100 reads all ones", { ...express(0), [0x100]: 0xffffffff }, [0x40], []],
  ["0x100 mirrors offset 0", { ...express(0), [0x100]: 0x11e81234 }, [0x40], []],
  ["bytes at 0x100 of a conventional function", { ...LIST, [0x40]: 0x01, [0x100]: SERIAL_NUMBER }, [0x40], []],
  ["PCI-X", { ...LIST, [0x40]: 0x07, [0x100]: SERIAL_NUMBER }, [0x40, 0x100], []],
  [
    "an extended loop",
    { ...express(0), [0x100]: 0x20010003, [0x200]: 0x10010003 },
    [0x40, 0x100, 0x200],
    ["capability-loop"],
  ],
])("capabilities: %s", (_name, dwords, offsets, findings) => {
  const report = run(declared([device("00:01.0", dwords)]));
  expect([report.functions[0].capabilities.map(({ offset }) => offset), codes(report)]).toEqual([offsets, findings]);
});
