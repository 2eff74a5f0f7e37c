// What scan=assign must leave alone, and which parts of the memory map it may use.

import { describe, expect, test } from "vitest";
import type { Report } from "../../scripts/protocol/report.ts";
import { compile } from "../aml/tools.ts";
import { bridge, codes, type Dwords, declared, device, HAS_CAPABILITIES, run, simulate } from "../support/simulate.ts";
import { installAcpi, installMemoryMap, type MapEntry, number, table } from "../support/tables.ts";

const MEGABYTE = { 16: 0xfff00000 };
const TWO_MEGABYTES = "scan=assign mem32=0xc0000000-0xc01fffff";
const placesOf = (report: Report) => report.functions.map(({ bars }) => bars[0]?.address);

describe("BARs that stay", () => {
  test.each<[string, Dwords]>([
    ["a host bridge", { 8: 0x06000000 }],
    ["an I/O APIC", { 8: 0x08002000 }],
    ["an HPET", { 8: 0x08020300 }],
    ["a function without a class", { 8: 0 }],
    ["Siemens' interrupt controller", { 0: 0x0015110a }],
  ])("%s keeps its address and its decode, and the rest goes around it", (_name, dwords) => {
    const fixed = device("00:01.0", { 4: 2, 16: 0xc0000000, ...dwords }, MEGABYTE);
    const report = run(declared([fixed, device("00:02.0", {}, MEGABYTE)]), TWO_MEGABYTES);
    expect([placesOf(report), codes(report)]).toEqual([["0xc0000000", "0xc0100000"], []]);
    expect([fixed.read(16, 4), fixed.read(4, 2)]).toEqual([0xc0000000, 2]);
  });

  test("an I/O APIC that firmware does not use is placed like any other", () => {
    const unused = device("00:01.0", { 8: 0x08002000, 16: 0xd0000000 }, MEGABYTE);
    expect(placesOf(run(declared([unused]), TWO_MEGABYTES))).toEqual(["0xc0000000"]);
  });

  test("a BAR among the platform's devices stays, while its neighbour moves", () => {
    const func = device("00:14.0", { 4: 2, 16: 0xd0000000, 20: 0xfed40000 }, { ...MEGABYTE, 20: 0xfffff000 });
    run(declared([func]), TWO_MEGABYTES);
    expect([16, 20, 4].map((offset) => func.read(offset, 4))).toEqual([0xc0000000, 0xfed40000, 2]);
  });

  test("the BAR that holds the FADT's timer stays", () => {
    const fadt = Buffer.alloc(80);
    fadt.set(number(0x6008, 4), 76 - 36);
    fadt[91 - 36] = 4;
    const functions = [0x6001, 0x7001].map((value, slot) =>
      device(`00:0${slot}.0`, { 4: 1, 16: value }, { 16: 0xffc1 }),
    );
    const machine = installAcpi(declared(functions), [table("FACP", fadt)]);
    expect(placesOf(run(machine, "scan=assign io=0x6000-0x6fff"))).toEqual(["0x6000", "0x6080"]);
  });

  test.each([
    ["enabled", 0x80000002, "0xc0100000"],
    ["disabled", 0x00000002, "0xc0000000"],
  ])("an entry of Enhanced Allocation that is %s", (_name, header, address) => {
    const entry = { [0x40]: 0x00010014, [0x44]: header, [0x48]: 0xc0000000, [0x4c]: 0x000ffffc };
    const fixed = device("00:01.0", { 4: HAS_CAPABILITIES | 2, [0x34]: 0x40, ...entry });
    const report = run(declared([fixed, device("00:02.0", {}, MEGABYTE)]), TWO_MEGABYTES);
    expect([placesOf(report)[1], fixed.read(4, 2)]).toEqual([address, 2]);
  });

  test("the windows above it stay too, and what else lies behind them shares them", () => {
    const functions = [
      bridge("00:01.0", 1, 3, { 4: 2, 32: 0xc020c000 }),
      device("00:02.0", {}, MEGABYTE),
      bridge("01:00.0", 2, 2, { 4: 2, 32: 0xc000c000 }),
      bridge("01:01.0", 3),
      device("02:00.0", { 4: 2, 8: 0x08002000, 16: 0xc0000000 }, { 16: 0xfffff000 }),
      device("02:01.0", {}, { 16: 0xfffff000 }),
      device("03:00.0", {}, MEGABYTE),
    ];
    const report = run(declared(functions), "scan=assign mem32=0xc0000000-0xc03fffff");
    expect(placesOf(report).filter(Boolean)).toEqual(["0xc0300000", "0xc0000000", "0xc0001000", "0xc0100000"]);
    expect([0, 2, 3].map((index) => functions[index].read(32, 4))).toEqual([0xc020c000, 0xc000c000, 0xc010c010]);
    expect([codes(report), functions.map((func) => func.read(4, 2) & 2)]).toEqual([[], Array(7).fill(2)]);
  });
});

describe("a memory map that lists a window as reserved", () => {
  const RAM: MapEntry = [0, 0x7fffffff, "ram"];
  const dsdt = compile(`Device (\\_SB.PCI0) {
    Name (_HID, EisaId ("PNP0A03"))
    Name (_CRS, ResourceTemplate () {
      WordBusNumber (ResourceProducer, MinFixed, MaxFixed, , 0, 0, 0xff, 0, 0x100)
      DWordMemory (ResourceProducer, , MinFixed, MaxFixed, , , 0, 0x90000000, 0x9fffffff, 0, 0x10000000)
    })
  }`);

  function place(map: MapEntry[], options = "") {
    const machine = installAcpi(simulate([device("00:02.0", { 8: 0x03000000 }, MEGABYTE)]), [], { dsdt });
    return placesOf(run(installMemoryMap(machine, [RAM, ...map]), `scan=assign ${options}`))[0];
  }

  test.each<[string, MapEntry[], string, string | null]>([
    ["all of it", [[0x80000000, 0xffffffff, "reserved"]], "", "0x90000000"],
    ["all of a given range", [[0x80000000, 0xffffffff, "reserved"]], "mem32=0xa0000000-0xafffffff", "0xa0000000"],
    ["a part, which is spared while the rest will do", [[0x90000000, 0x97ffffff, "reserved"]], "", "0x98000000"],
    [
      "all of it, and a chipset's registers inside",
      [
        [0x90000000, 0x9fffffff, "reserved"],
        [0x90000000, 0x9000ffff, "reserved"],
      ],
      "",
      "0x90100000",
    ],
    [
      "all of it, as RAM too",
      [
        [0x80000000, 0xffffffff, "reserved"],
        [0x90000000, 0x9fffffff, "ram"],
      ],
      "",
      null,
    ],
  ])("%s", (_name, map, options, address) => {
    expect(place(map, options)).toBe(address);
  });
});
