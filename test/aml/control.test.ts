// The bits are those of the PCI Firmware Specification, section 4.5.

import { expect, test } from "vitest";
import { load } from "./harness.ts";
import { compile } from "./tools.ts";

/** The root logs each call's flags and wishes to two ports, and then runs `answer`. */
function negotiate(answer: string) {
  const acpi = load([
    compile(
      `OperationRegion (LOG, SystemIO, 0x800, 2) Field (LOG, ByteAcc, NoLock, Preserve) { FLAG, 8, WISH, 8 }
      Device (PCI0) { Name (_HID, "PNP0A08") Method (_OSC, 4) {
        CreateDWordField (Arg3, 0, STAT) CreateDWordField (Arg3, 4, SUPP) CreateDWordField (Arg3, 8, CTRL)
        If (Arg0 != ToUUID ("33db4d5b-1ff7-401c-9657-7441c03dd766") || Arg1 != 1 || Arg2 != 3) { STAT |= 4 }
        FLAG = STAT WISH = CTRL
        ${answer}
        Return (Arg3) } }`,
      { force: true },
    ),
  ]);
  acpi.tell("allowWrites");
  const control = acpi.ask("nativeControl");
  return { control, calls: acpi.machine.io.log.map((line) => line.split(" ")[2]).join(" ") };
}

test.each([
  ["all is granted", "If ((SUPP & 0x16) != 0x16) { CTRL = 0 }", ["granted", 0x1d], "1 1d 0 1d"],
  ["hot-plug is kept back", "If (CTRL & 1) { STAT |= 0x10 } CTRL &= 0x1e", ["granted", 0x1c], "1 1d 1 1c 0 1c"],
  ["more is offered than was asked for", "CTRL = 0xff", ["granted", 0x1d], "1 1d 0 1d"],
  ["the capability structure is kept back", "CTRL &= 0x0f", ["refused", 0], "1 1d"],
  ["the query is turned down", "STAT |= 2", ["refused", 0], "1 1d"],
  ["the request is turned down", "If (!(STAT & 1)) { STAT |= 2 }", ["refused", 0], "1 1d 0 1d"],
  ["the method fails", "Return (7)", ["failed", 0], "1 1d"],
])("_OSC: %s", (_, answer, control, calls) => {
  expect(negotiate(answer)).toEqual({ control, calls });
});

test("a root without _OSC has not refused", () => {
  expect(load([compile('Device (PCI0) { Name (_HID, "PNP0A03") }')]).ask("nativeControl")).toEqual(["absent", 0]);
});

test.each([
  ["Name (_S5, Package () { 7, 5, 0, 0 })", [7, 5]],
  ["Method (_S5) { Return (Package () { 0x0605 }) }", [5, 6]],
  ["Name (_S5, 7)", null],
  ["Name (_S4, Package () { 6, 6 })", null],
])("the sleep types of %s", (source, types) => {
  expect(load([compile(source, { force: true })]).ask("softOff")).toEqual(types);
});
