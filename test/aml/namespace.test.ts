import { describe, expect, test } from "vitest";
import { load, Machine, register } from "./harness.ts";
import { acpiexec, compile, fixture } from "./tools.ts";

const tables = [compile(fixture("board")), compile(fixture("sockets"), { signature: "SSDT", force: true })];
const PCI0 = "\\_SB.PCI0";
const GNVS = 0x7f000000;
const PIRQ = register(0, 0x1f, 0, 0x60);

function boot(prepare: (machine: Machine) => void = () => {}) {
  const machine = new Machine();
  machine.config.set(register(0, 0, 0, 0xbc), 0x80000001, 4);
  machine.config.set(PIRQ, 0x00808005, 4);
  prepare(machine);
  return load(tables, machine);
}

function bootForRouting(apic: boolean) {
  const acpi = boot();
  acpi.tell("allowWrites");
  acpi.tell("selectInterruptModel", apic);
  return acpi;
}

describe("root bridges", () => {
  test("the present ones are listed, with buses from _CRS or else _BBN", () => {
    const acpi = boot();
    expect(acpi.ask("rootBridges")).toEqual([
      [PCI0, 0, 0, 0x3f],
      ["\\_SB.PCI1", 1, 0x80, 0xff],
    ]);
    expect(acpi.ask("errors")).toEqual([]);
  });

  test("table-level code declares one according to the firmware's memory", () => {
    const acpi = boot((machine) => machine.memory.set(GNVS, 1));
    expect(acpi.ask("rootBridges")[2]).toEqual(["\\_SB.PCI2", 0, 0x40, 0x7f]);
  });

  test("loading reads only what table-level code asks for", () => {
    const { machine } = boot();
    expect([...machine.memory.log, ...machine.config.log, ...machine.io.log]).toEqual(["read8 7f000000"]);
  });

  test("windows leave out what is consumed or turned off", () => {
    expect(boot().ask("rootRanges", PCI0)).toEqual({
      io: ["d00-ffff"],
      memory: ["80000000-dfffffff", "4000000000-7fffffffff"],
    });
    expect(boot().ask("rootRanges", "\\_SB.PCI1")).toBeNull();
  });

  test("reserved ranges come from present devices, in every form of descriptor", () => {
    const memory = ["e0000-effff", "fec00000-fec00fff", "e0000000-efffffff", "100000000-100000fff"];
    expect(boot().ask("reservedRanges")).toEqual({ io: ["400-47f", "80-8f"], memory });
    const withTimer = boot((machine) => machine.memory.set(GNVS + 1, 1));
    expect(withTimer.ask("reservedRanges").memory).toEqual(["fed00000-fed003ff", ...memory]);
  });

  test("methods that patch templates return what acpiexec returns", () => {
    const paths = [`${PCI0}._CRS`, "\\_SB.LNKA._CRS", "\\_SB.LNKA._STA", "\\_SB.LNKX._CRS"];
    const acpi = load(tables);
    expect(paths.map((path) => acpi.ask("evaluate", path))).toEqual(acpiexec(tables, paths));
  });
});

describe("children", () => {
  test("of three with one address, the one with a _PRT wins", () => {
    expect(boot().ask("child", PCI0, 0x1c, 0)).toEqual([`${PCI0}.RP01`, true]);
  });

  test("function ffff matches every function", () => {
    expect(boot().ask("child", PCI0, 5, 3)).toEqual([`${PCI0}.ANYF`, false]);
    expect(boot().ask("child", PCI0, 0x1c, 1)).toBeNull();
  });

  test("a table with 240 ports of 32 slots loads in memory proportional to its size", () => {
    const name = (letter: string, n: number) => letter + n.toString(16).toUpperCase().padStart(3, "0");
    const slots = Array.from({ length: 32 }, (_, n) => `Device (${name("S", n)}) { Name (_ADR, ${n << 16}) }`);
    const ports = Array.from(
      { length: 240 },
      (_, n) => `Device (${name("P", n)}) { Name (_ADR, ${((n >> 3) << 16) | (n & 7)}) ${slots.join("\n")} }`,
    );
    const table = compile(`Device (PCI0) { Name (_HID, "PNP0A08") ${ports.join("\n")} }`);
    const acpi = load([table]);
    expect(acpi.ask("rootBridges")).toEqual([["\\PCI0", 0, 0, 0xff]]);
    expect(acpi.heapBytes()).toBeLessThan(16 * table.length);
    expect(acpi.ask("child", "\\PCI0", 29, 7)).toEqual(["\\PCI0.P0EF", false]);
    expect(acpi.ask("child", "\\PCI0.P0EF", 31, 0)).toEqual(["\\PCI0.P0EF.S01F", false]);
  });
});

describe("routes", () => {
  test("with the APIC, after _INI and _PIC, pins are wired to inputs", () => {
    const acpi = bootForRouting(true);
    expect(acpi.ask("route", PCI0, 0x1c, 1)).toEqual({ gsi: 17, level: true, activeLow: true });
    expect(acpi.ask("route", PCI0, 0x1c, 0)).toBeNull();
    expect(acpi.ask("errors")).toEqual([]);
  });

  test("a link that is set is read once and left alone", () => {
    const acpi = bootForRouting(false);
    expect(acpi.ask("route", PCI0, 0, 0)).toEqual({ gsi: 5, level: true, activeLow: true });
    expect(acpi.ask("route", PCI0, 1, 2).gsi).toBe(5);
    expect(acpi.machine.config.log.filter((line) => line.endsWith("f8060"))).toHaveLength(2); // _STA and _CRS
    expect(acpi.machine.config.get(PIRQ, 4)).toBe(0x00808005);
  });

  test("disabled links are spread over the safe interrupts", () => {
    const acpi = bootForRouting(false);
    expect([1, 2].map((pin) => acpi.ask("route", PCI0, 0, pin).gsi)).toEqual([10, 11]);
    expect(acpi.machine.config.get(PIRQ, 4)).toBe(0x000b0a05);
  });

  test("a link at interrupt 0 is set with an extended descriptor", () => {
    const acpi = bootForRouting(true);
    expect(acpi.ask("route", PCI0, 0x1d, 0)).toEqual({ gsi: 20, level: true, activeLow: false });
    expect(acpi.machine.config.get(PIRQ + 3)).toBe(20);
  });

  test("changing the model forgets the routes", () => {
    const acpi = bootForRouting(true);
    expect(acpi.ask("route", PCI0, 2, 0).gsi).toBe(16);
    acpi.tell("selectInterruptModel", false);
    expect(acpi.ask("route", PCI0, 2, 0).gsi).toBe(10);
  });

  test("an SSDT's _PRT may name its link in a string", () => {
    const acpi = bootForRouting(true);
    expect([0, 1].map((pin) => acpi.ask("route", `${PCI0}.RP01`, 0, pin).gsi)).toEqual([19, 5]);
  });

  test("no link is set until a route is asked for", () => {
    const acpi = boot();
    acpi.ask("rootBridges");
    acpi.ask("reservedRanges");
    expect(acpi.machine.config.log.filter((line) => line.startsWith("write"))).toEqual([]);
  });
});

describe("config space regions", () => {
  const VDID = `${PCI0}.RP01.PXSX.VDID`;

  test("below a bridge, the bus is its secondary bus at that moment", () => {
    const acpi = boot((machine) => {
      machine.config.set(register(0, 0x1c, 0, 0x0e), 0x81);
      machine.config.set(register(7, 0, 2, 0), 0x11e81234, 4);
    });
    expect(acpi.ask("evaluate", VDID)).toBe("0xffffffff");
    acpi.machine.config.set(register(0, 0x1c, 0, 0x19), 7);
    expect(acpi.ask("evaluate", VDID)).toBe("0x11e81234");
  });

  test("below an absent bridge there is an empty slot", () => {
    const acpi = boot((machine) => machine.config.set(register(0, 0x1c, 0, 0x0e), 0xff));
    expect(acpi.ask("evaluate", VDID)).toBe("0xffffffff");
  });

  test("_SEG and _BBN give the bus, and a misaligned word is read in bytes", () => {
    const acpi = boot((machine) => machine.config.set(register(0x80, 3, 1, 0x141, 1), 0xbeef, 2));
    expect(acpi.ask("evaluate", "\\_SB.PCI1.UNCO.ODD")).toBe("0xbeef");
    expect(acpi.machine.config.log.slice(-2)).toEqual(["read8 18019141", "read8 18019142"]);
  });
});
