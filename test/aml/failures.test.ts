import { describe, expect, test } from "vitest";
import { load, Machine } from "./harness.ts";
import { compile } from "./tools.ts";

const ROOT = 'Device (PCI0) { Name (_HID, "PNP0A03") }';
const ROOT_FOUND = [["\\PCI0", 0, 0, 0xff]];

function loadSource(source: string) {
  return load([compile(source, { force: true })]);
}

/** Overwrites the constant 0xdeadbeef, to get AML that iasl does not write. */
function patch(table: Uint8Array, bytes: number[]): Uint8Array {
  table.set(bytes, Buffer.from(table).indexOf("0cefbeadde", 0, "hex"));
  return table;
}

describe("a failing method is named with its cause, and others still run", () => {
  const shared = `External (GONE, IntObj)
    OperationRegion (PORT, SystemIO, 0x80, 1) Field (PORT, ByteAcc, NoLock, Preserve) { POST, 8 }
    Field (PORT, DWordAcc, NoLock, Preserve) { WIDE, 8 }
    OperationRegion (HIGH, SystemMemory, 0xffffffffffffff00, 1) Field (HIGH, ByteAcc, NoLock, Preserve) { TOP, 8 }
    Method (GOOD) { Return (7) }`;

  test.each([
    ["Unload (Local0)", "uses the unsupported opcode 0x5b2a (Unload)"],
    ["Name (JUNK, Buffer (64) {}) Load (JUNK, Local0)", "gives Load no table"],
    ["While (1) {}", "exceeds the limit on loop iterations"],
    [`While (1) { ${"Noop ".repeat(50)} }`, "exceeds the limit on steps"],
    ["MAIN ()", "exceeds the limit on nesting"],
    ["Local0 = Package (1) {} While (1) { Local0[0] = Local0 }", "exceeds the limit on nesting"],
    ['Local0 = "x" While (1) { Concatenate (Local0, Local0, Local0) }', "exceeds the limit on memory"],
    ["Local0 = Ones Return (Buffer (Local0) {})", "exceeds the limit on memory"],
    ["While (1) { Sleep (200) }", "exceeds the limit on waiting"],
    ["Local0 = 0 Return (1 / Local0)", "divides by zero"],
    ["Return (GONE)", "refers to GONE, which does not exist"],
    ["Local0 = Package (1) {} Return (Local0 + 1)", "has a package where an integer is needed"],
    ["Local0 = Buffer (2) {} Local0[2] = 1", "uses an index past the end of an object"],
    ["Local0 = Buffer (2) {} CreateDWordField (Local0, 0, OVER)", "creates a field outside its buffer"],
    ["Return (WIDE)", "reaches past the end of the region \\PORT"],
    ["Return (TOP)", "uses \\HIGH, a region outside its address space"],
    ["Fatal (1, 2, 3)", "reports a fatal error"],
  ])("%s", (code, cause) => {
    const acpi = loadSource(`${shared} Method (MAIN) { ${code} }`);
    expect([acpi.ask("evaluate", "MAIN"), acpi.ask("evaluate", "MAIN")]).toEqual([null, null]);
    expect(acpi.ask("errors")).toEqual([`\\MAIN ${cause}`]);
    expect(acpi.ask("evaluate", "GOOD")).toBe("0x7");
  });
});

describe("loading", () => {
  test("a repeated name or field unit costs nothing else", () => {
    const first = compile("Name (TWIN, 1) Name (UNIT, 2)");
    const fields =
      "OperationRegion (RAM, SystemMemory, 0, 2) Field (RAM, ByteAcc, NoLock, Preserve) { UNIT, 8, NEXT, 8 }";
    const acpi = load([first, compile(`Name (TWIN, Package () { 3 }) ${fields} ${ROOT}`, { signature: "SSDT" })]);
    expect(["TWIN", "NEXT"].map((path) => acpi.ask("evaluate", path))).toEqual(["0x1", "0x0"]);
    expect(acpi.ask("rootBridges")).toEqual(ROOT_FOUND);
    expect(acpi.ask("errors")).toEqual([]);
  });

  const failing = (lost: string) => [
    [`External (GONE, DeviceObj) Scope (GONE) { ${lost} }`, "refers to GONE, which does not exist"],
    [`External (GONE, IntObj) If (GONE) { Noop } Else { ${lost} }`, "refers to GONE, which does not exist"],
    [`External (GONE, DeviceObj) Device (GONE.DEEP) { ${lost} }`, "declares GONE.DEEP in a scope that does not exist"],
    [`While (1) { If (0) { ${lost} } }`, "exceeds the limit on loop iterations"],
  ];

  test.each(failing('Device (LOST) { Name (_HID, EisaId ("PNP0A08")) }'))(
    "goes on after %s, but no longer vouches for the roots",
    (code, cause) => {
      const acpi = loadSource(`${code} ${ROOT}`);
      expect(acpi.ask("errors")).toEqual([`the table code in \\ ${cause}`]);
      expect(acpi.ask("rootBridges")).toBeNull();
      expect(acpi.ask("knownRootBridges")).toEqual(ROOT_FOUND);
      expect(acpi.ask("evaluate", "LOST")).toBeNull();
    },
  );

  test.each(failing("Device (USB9) { Name (_ADR, 9) }"))("%s is far from any root, and costs nothing", (code) => {
    const acpi = loadSource(`${code} ${ROOT}`);
    expect(acpi.ask("rootBridges")).toEqual(ROOT_FOUND);
    expect(acpi.ask("errors")).toEqual([]);
  });

  test("a root that is declared twice is one root", () => {
    const acpi = load([compile(ROOT), compile(ROOT, { signature: "SSDT" })]);
    expect(acpi.ask("rootBridges")).toEqual(ROOT_FOUND);
  });

  test("an unknown opcode costs the rest of its block only", () => {
    const acpi = load([patch(compile(`Device (ODD) { Name (_ADR, 0xdeadbeef) } ${ROOT}`), [0x5b, 0x7e])]);
    expect(acpi.ask("errors")).toEqual(["the table code in \\ODD uses the unsupported opcode 0x5b7e"]);
    expect(acpi.ask("knownRootBridges")).toEqual(ROOT_FOUND);
  });

  test("a table shorter than its header claims is reported", () => {
    const table = compile(`${ROOT} Noop`);
    const acpi = load([table.subarray(0, -1)]);
    expect(acpi.ask("errors")).toEqual(["the table code in \\ is cut short"]);
    expect(acpi.ask("rootBridges")).toBeNull();
  });
});

test("many endless methods end together, with a bounded log and heap", () => {
  const body = "Name (_BBN, 0) Method (_HID) { Local0 = 2 While (1) { Local0++ } }";
  const acpi = loadSource(Array.from({ length: 500 }, (_, n) => `Device (D${n}) { ${body} }`).join("\n"));
  expect(acpi.ask("rootBridges")).toBeNull();
  expect(acpi.ask("errors")).toHaveLength(3);
  expect(acpi.heapBytes()).toBeLessThan(16 << 20);
});

test("the deepest nesting stays within the kernel's 1000 wasm frames", () => {
  // Conversions take the longest way through the interpreter, and the harness is built without inlining.
  const nested = `${"ToInteger (".repeat(94)}POST${")".repeat(94)}`;
  const table = compile(`OperationRegion (PORT, SystemIO, 0x80, 1) Field (PORT, ByteAcc, NoLock, Preserve) { POST, 8 }
    Method (MAIN) { Return (${nested}) }`);
  const machine = new Machine();
  let frames = 0;
  machine.io.get = () => {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = Number.POSITIVE_INFINITY;
    frames = new Error().stack?.match(/wasm:\/\//g)?.length ?? 0;
    Error.stackTraceLimit = limit;
    return 5;
  };
  expect(load([table], machine).ask("evaluate", "MAIN")).toBe("0x5");
  expect(frames).toBeGreaterThan(94);
  expect(frames).toBeLessThan(900);
});

test("a bad _PRT entry spoils no other", () => {
  const acpi = loadSource(`External (GONE, DeviceObj)
    Device (LINK) { Name (_CRS, ResourceTemplate () { IRQNoFlags () {} }) Name (_PRS, ResourceTemplate () { IRQNoFlags () { 4 } }) Method (_SRS, 1) {} }
    Device (PCI0) { Name (_PRT, Package () {
      Package () { 0xffff, 0 }, Package () { 0xffff, 1, GONE, 0 }, Package () { 0xffff, 2, LINK, 0 }, Package () { 0xffff, 3, 0, 19 } }) }`);
  expect([0, 1, 2, 3].map((pin) => acpi.ask("route", "PCI0", 0, pin)?.gsi)).toEqual([
    undefined,
    undefined,
    undefined,
    19,
  ]);
  expect(acpi.ask("errors")).toEqual([
    "\\PCI0._PRT has a malformed entry",
    "\\PCI0._PRT refers to GONE, which does not exist",
    "\\LINK has no interrupt, and offers none that is safe to set",
  ]);
});
