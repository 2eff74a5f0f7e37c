// Which accesses reach the machine. acpiexec shows only values, so these are worked out from the specification.

import { expect, test } from "vitest";
import { load } from "./harness.ts";
import { compile } from "./tools.ts";

function accesses(space: "SystemIO" | "SystemMemory", fields: string, code: string): string[] {
  const acpi = load([compile(`OperationRegion (REGS, ${space}, 0x800, 16) ${fields} Method (MAIN) { ${code} }`)]);
  acpi.tell("allowWrites");
  acpi.ask("evaluate", "MAIN");
  expect(acpi.ask("errors")).toEqual([]);
  return acpi.machine[space === "SystemIO" ? "io" : "memory"].log;
}

test.each([
  ["ByteAcc, NoLock, Preserve", ["read8 801", "write8 801 50", "write8 802 a"]],
  ["WordAcc, NoLock, WriteAsZeros", ["write16 800 5000", "write16 802 a"]],
  ["DWordAcc, NoLock, WriteAsOnes", ["write32 800 ff0a5fff"]],
  ["QWordAcc, NoLock, Preserve", ["read32 800", "read32 804", "write32 800 a5000", "write32 804 0"]],
])("writing bits 12 to 23 with %s", (flags, expected) => {
  for (const space of ["SystemIO", "SystemMemory"] as const) {
    expect(accesses(space, `Field (REGS, ${flags}) { , 12, BITS, 12 }`, "BITS = 0xa5")).toEqual(expected);
  }
});

test("an IndexField sets the index before each access to the data register", () => {
  const fields = `Field (REGS, ByteAcc, NoLock, Preserve) { INDX, 8, DATA, 8 }
    IndexField (INDX, DATA, ByteAcc, NoLock, Preserve) { Offset (0x30), WIDE, 12 }`;
  expect(accesses("SystemIO", fields, "WIDE = 0x321")).toEqual([
    "write8 800 30",
    "write8 801 21",
    "write8 800 31",
    "read8 801",
    "write8 800 31",
    "write8 801 23",
  ]);
});

test("a BankField selects its bank first", () => {
  const fields = `Field (REGS, ByteAcc, NoLock, Preserve) { BANK, 8 }
    BankField (REGS, BANK, 2, WordAcc, NoLock, Preserve) { Offset (4), BNK2, 16 }`;
  expect(accesses("SystemIO", fields, "Return (BNK2)")).toEqual(["write8 800 2", "read16 804"]);
});
