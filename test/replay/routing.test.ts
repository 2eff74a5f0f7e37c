// Interrupt routes from tables that QEMU never makes.

import { expect, test } from "vitest";
import type { SimulatedMachine } from "../../scripts/replay/machine.ts";
import { compile } from "../aml/tools.ts";
import { bridge, codes, device, run, simulate } from "../support/simulate.ts";
import { installAcpi, installMpTable, ioApic, madt, number, override } from "../support/tables.ts";

const pin = (letter: string, line = 0xff) => ({ 60: (" ABCD".indexOf(letter) << 8) | line });
const FIRST = ioApic(0, 0xfec00000, 0);
const root = (body: string) =>
  compile(`Device (\\_SB.PCI0) { Name (_HID, EisaId ("PNP0A03")) ${body} }`, { force: true });
const routes = (machine: SimulatedMachine) =>
  run(machine, "irq=ioapic").functions.flatMap((func) => func.interrupt ?? []);

test.each([
  [0x000d, "high"],
  [0x000f, "low"],
])("a MADT override with flags %i is level-triggered and active %s", (flags, polarity) => {
  const machine = installAcpi(simulate([device("00:01.0", pin("A", 9))]), [madt(FIRST, override(9, 20, flags))]);
  expect(routes(machine)).toMatchObject([{ gsi: 20, source: "line", trigger: "level", polarity }]);
});

test("a bridge's own _PRT comes before the swizzle, and may lead to a second I/O APIC", () => {
  const dsdt = root(`
    Name (_PRT, Package () { Package () { 0x1ffff, 0, 0, 16 }, Package () { 0x2ffff, 3, 0, 19 } })
    Device (BR1) { Name (_ADR, 0x10000) Name (_PRT, Package () { Package () { 0x4ffff, 0, 0, 300 } }) }`);
  const functions = [
    bridge("00:01.0", 1),
    bridge("00:02.0", 2, 3),
    device("01:04.0", pin("A")),
    bridge("02:05.0", 3),
    device("03:01.0", pin("B")),
  ];
  const machine = installAcpi(simulate(functions), [madt(FIRST, ioApic(1, 0xfec01000, 288))], { dsdt });
  // INTB in slot 1 is INTC of the bridge in slot 5, and so INTD of slot 2.
  expect(routes(machine)).toMatchObject([
    { gsi: 300, source: "acpi", polarity: "low" },
    { gsi: 19, source: "acpi" },
  ]);
});

test("an unsupported opcode is named, and the next source is used", () => {
  const dsdt = root("Name (HNDL, 0) Method (_PRT) { Unload (HNDL) Return (Package () {}) }");
  const report = run(installAcpi(simulate([device("00:01.0", pin("A", 11))]), [madt(FIRST)], { dsdt }), "irq=ioapic");
  expect(report.functions[0].interrupt).toMatchObject({ gsi: 11, source: "line" });
  expect(report.findings).toMatchObject([{ code: "aml-failed", message: expect.stringContaining("0x5b2a (Unload)") }]);
});

test("an MP table's buses are told apart by their type, not their number", () => {
  const bus = (id: number, type: string) => [1, id, ...Buffer.from(type.padEnd(6))];
  const interrupt = (from: number, source: number, input: number) => [3, 0, 0, 0, from, source, 2, input];
  const entries = [
    Array(20).fill(0),
    bus(0, "ISA"),
    bus(1, "PCI"),
    [2, 2, 0x11, 1, ...number(0xfec00000, 4)],
    interrupt(0, 12, 7),
    interrupt(1, 12, 21),
  ];
  // Source 12 is IRQ 12 on ISA, but INTA of device 3 on PCI.
  const machine = installMpTable(
    simulate([device("00:03.0", pin("A", 10)), device("01:03.0", pin("A", 10))]),
    entries.flat(),
  );
  expect(routes(machine)).toMatchObject([
    { gsi: 10, source: "line" },
    { gsi: 21, source: "mp", trigger: "level", polarity: "low" },
  ]);
});

test.each(["pic", "ioapic", "msi"])("irq=%s: a pin that nothing routes is a finding", (irq) => {
  const report = run(
    installAcpi(simulate([device("00:01.0", pin("A")), device("00:02.0")]), [madt(FIRST)]),
    `irq=${irq}`,
  );
  expect([codes(report), report.functions[0].interrupt]).toEqual([["irq-unrouted"], { pin: "A", line: 255 }]);
});
