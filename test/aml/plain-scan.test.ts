// What firmware does on the way to a root's windows, on a machine that must stay unchanged.

import { describe, expect, test } from "vitest";
import { load, Machine } from "./harness.ts";
import { compile } from "./tools.ts";

const PCI0 = "\\_SB.PCI0";
const ROOT_FOUND = [[PCI0, 0, 0, 0xff]];
const GNVS = 0x7f000000;

const REGIONS = `
  OperationRegion (DBG, SystemIO, 0x80, 4) Field (DBG, DWordAcc, NoLock, Preserve) { POST, 8 }
  OperationRegion (CMOS, SystemIO, 0x70, 2) Field (CMOS, ByteAcc, NoLock, Preserve) { INDX, 8, DATA, 8 }
  IndexField (INDX, DATA, ByteAcc, NoLock, Preserve) { Offset (0x34), HIGH, 8 }
  OperationRegion (APM, SystemIO, 0xb0, 4) Field (APM, ByteAcc, NoLock, Preserve) { OWN, 8, , 8, SMIC, 8 }
  OperationRegion (GNVS, SystemMemory, ${GNVS}, 0x40)
  Field (GNVS, ByteAcc, NoLock, Preserve) { TOLD, 8, Offset (0x20), OSYS, 8, BUSY, 8 }
  OperationRegion (ECOR, EmbeddedControl, 0, 1) Field (ECOR, ByteAcc, NoLock, Preserve) { ECB0, 8 }
  Name (KEPT, 0)`;

/** `code` leaves the top byte of the window's base in Local0. */
function table(code: string, { inRoot = "", beside = "" } = {}) {
  return compile(
    `${REGIONS} Scope (\\_SB) { Device (PCI0) { Name (_HID, EisaId ("PNP0A08")) ${inRoot}
      Method (_CRS, 0, Serialized) {
        Name (WINS, ResourceTemplate () { DWordMemory (ResourceProducer, , , , , , 0, 0, 0xefffffff, 0, 0xf0000000, , , HOLE) })
        ${code}
        CreateDWordField (WINS, HOLE._MIN, BASE) BASE = Local0 << 24
        Return (WINS) } } ${beside} }`,
    { force: true },
  );
}

function scan(...args: Parameters<typeof table>) {
  const machine = new Machine();
  machine.memory.set(GNVS, 0xc0);
  const acpi = load([table(...args)], machine);
  const roots = acpi.ask("rootBridges");
  const window = acpi.ask("knownRootBridges").length > 0 ? acpi.ask("rootRanges", PCI0)?.memory[0] : undefined;
  expect([...machine.io.log, ...machine.memory.log, ...machine.config.log].join()).not.toContain("write");
  return { acpi, machine, roots, window, findings: acpi.ask("findings") };
}

const SOUND = { roots: ROOT_FOUND, window: "c0000000-efffffff", findings: [] };

describe("costs nothing:", () => {
  test("a debug code", () => {
    expect(scan("POST = 0x25 Local0 = TOLD POST = 0x26")).toMatchObject(SOUND);
  });

  test("an SMI after the last read", () => {
    expect(scan("Local0 = TOLD SMIC = 1")).toMatchObject(SOUND);
  });

  test.each(["Return (HIGH)", "Return (ECB0)", "Local0 = 0 Return (1 / Local0)"])(
    "a touchpad's _HID with %s",
    (code) => {
      expect(scan("Local0 = TOLD", { beside: `Device (TPD0) { Method (_HID) { ${code} } }` })).toMatchObject(SOUND);
    },
  );

  test("the _INI of a device that nothing is asked of, which does not run", () => {
    const beside = "Device (EC0) { Name (_ADR, 0) Method (_INI) { KEPT = 1 } }";
    expect(scan("Local0 = TOLD + KEPT", { beside })).toMatchObject(SOUND);
  });

  test("a long wait in _INI for a write that was withheld", () => {
    expect(scan("Local0 = KEPT", { inRoot: "Method (_INI) { BUSY = 1 Sleep (5000) KEPT = 0xc0 }" })).toMatchObject(
      SOUND,
    );
  });
});

describe("never rests silently on a withheld write:", () => {
  test("a variable that _INI has set", () => {
    expect(scan("Local0 = OSYS", { inRoot: "Method (_INI) { OSYS = 0xd0 }" })).toMatchObject({
      roots: ROOT_FOUND,
      window: "d0000000-efffffff",
      findings: [expect.stringMatching(/^info: .*_CRS reads \\GNVS after a write that was withheld/)],
    });
  });

  test.each(["Local0 = HIGH", "INDX = 0x34 Local0 = DATA"])("a data port, which is left unread: %s", (code) => {
    const { roots, findings, machine } = scan(code);
    expect(findings).toEqual([expect.stringMatching(/^warning: .*_CRS reads \\CMOS, which answers only to a write/)]);
    expect(roots).toBeNull();
    expect(machine.io.log).toEqual([]);
  });

  test.each([
    "KEPT = HIGH",
    "Local0 = HIGH KEPT = Local0 + 1",
    "If (HIGH) { Noop } Else { KEPT = 1 }",
    "Local0 = Buffer (1) {} Local0[0] = HIGH KEPT = DerefOf (Local0[0])",
  ])("a name that _INI has derived from one: %s", (code) => {
    const { findings } = scan("Local0 = KEPT", { inRoot: `Method (_INI) { ${code} }` });
    expect(findings).toContainEqual(expect.stringMatching(/^warning: .*_CRS reads \\CMOS/));
  });

  test("a name that _INI has set beside such a read is good, and _INI is named", () => {
    expect(scan("Local0 = KEPT", { inRoot: "Method (_INI) { Local0 = HIGH KEPT = 0xc0 }" })).toMatchObject({
      ...SOUND,
      findings: [expect.stringMatching(/^info: .*_INI reads \\CMOS/)],
    });
  });

  test.each(["SMIC", "OWN"])("an answer through the SMI port %s is dropped", (port) => {
    expect(scan(`${port} = 1 Local0 = TOLD`)).toMatchObject({
      roots: null,
      window: undefined,
      findings: [expect.stringMatching(/^warning: .*_CRS reads \\GNVS after asking for an SMI.*windows are unknown/)],
    });
  });

  test("a name that _INI has read after an SMI", () => {
    expect(scan("Local0 = KEPT", { inRoot: "Method (_INI) { SMIC = 1 KEPT = TOLD }" })).toMatchObject({
      roots: null,
      findings: [expect.stringMatching(/^info: .*_INI/), expect.stringMatching(/^warning: .*_CRS .*SMI.*may differ$/)],
    });
  });

  test("a _STA that waits for an SMI's handler", () => {
    const inRoot = "Method (_STA) { BUSY = 1 SMIC = 1 While (BUSY) { Sleep (100) } Return (15) }";
    expect(scan("Local0 = TOLD", { inRoot })).toMatchObject({
      roots: null,
      findings: [expect.stringMatching(/^warning: .*SMI.*found by probing$/)],
    });
  });

  test("a root that table code declares on a data port's word", () => {
    const beside = 'If (HIGH) { Device (PCI1) { Name (_HID, "PNP0A03") } }';
    const { roots, findings } = scan("Local0 = 0xc0", { beside });
    expect(findings).toEqual([expect.stringMatching(/^warning: the table code in \\_SB reads \\CMOS/)]);
    expect(roots).toBeNull();
  });
});

test("the embedded controller's word is not taken for a fact", () => {
  expect(scan("Local0 = ECB0").findings).toEqual([expect.stringMatching(/^warning: .*\\ECOR, whose address space/)]);
});

test("once writes are allowed, firmware starts again, and makes those that were withheld", () => {
  const { acpi, machine } = scan("SMIC = 1 Local0 = TOLD", {
    inRoot: "Method (_INI) { If (!KEPT) { OSYS = 7 } KEPT = 1 }",
  });
  acpi.tell("allowWrites");
  expect(acpi.ask("rootBridges")).toEqual(ROOT_FOUND);
  expect(acpi.ask("rootRanges", PCI0).memory).toEqual([SOUND.window]);
  expect([machine.memory.get(GNVS + 0x20), machine.io.log]).toEqual([7, ["write8 b2 1"]]);
  expect(acpi.ask("findings")).toEqual([]);
});

test("asking again reads nothing, and gives the same findings", () => {
  const { acpi, machine, findings } = scan("Local0 = TOLD + HIGH");
  const accesses = machine.memory.log.length;
  expect(findings).toHaveLength(1);
  for (let i = 0; i < 100; i++) {
    acpi.ask("rootBridges");
    expect(acpi.ask("findings")).toEqual(findings);
  }
  expect(machine.memory.log).toHaveLength(accesses);
});

test("_REG, \\_SB._INI and the root's _INI run once each, in that order", () => {
  const step = (digit: number) => `KEPT = KEPT * 16 + ${digit}`;
  const tables = [
    table("Local0 = KEPT", {
      inRoot: `Method (_INI) { ${step(3)} } OperationRegion (HOST, PCI_Config, 0, 4)
        Method (_REG, 2) { If (Arg0 == 2 && Arg1 == 1) { ${step(1)} } }`,
      beside: `Method (_INI) { ${step(2)} }`,
    }),
  ];
  const acpi = load(tables);
  acpi.ask("rootBridges");
  acpi.ask("route", PCI0, 0, 0);
  expect(acpi.ask("evaluate", "KEPT")).toBe("0x123");
});

test("roots that all claim bus 0 are no list to go by", () => {
  const beside = 'Device (PCI1) { Name (_HID, "PNP0A03") Name (_BBN, 0) }';
  expect(scan("Local0 = TOLD", { beside }).roots).toBeNull();
});
