import { describe, expect, test } from "vitest";
import { compile } from "../aml/tools.ts";
import { addresses, bridge, codes, declared, device, express, run, scan, simulate } from "../support/simulate.ts";
import { installAcpi } from "../support/tables.ts";

const MULTIFUNCTION = { 12: 0x800000 };
const HOST = { 8: 0x06000000 };
const hex = (value: number) => value.toString(16).padStart(2, "0");

describe.each(["scan=recursive", "scan=brute"])("%s", (options) => {
  const found = (...functions: Parameters<typeof scan>[0]) => addresses(scan(functions, options));

  test("a single-function device that answers for all functions is one function", () => {
    expect(found(...[0, 1, 2, 3, 4, 5, 6, 7].map((func) => device(`00:03.${func}`)))).toEqual(["00:03.0"]);
  });

  test("a multifunction bridge with functions 0, 1 and 7, and a child in slot 1", () => {
    const functions = [
      bridge("00:02.0", 1, 1, { 12: 0x810000 }),
      device("00:02.1"),
      bridge("00:02.7", 2),
      device("02:01.0"),
    ];
    expect(scan(functions, options).functions.map(({ address, parent }) => [address, parent])).toEqual([
      ["0000:00:02.0", null],
      ["0000:00:02.1", null],
      ["0000:00:02.7", null],
      ["0000:02:01.0", "0000:00:02.7"],
    ]);
  });

  test("a card behind a CardBus bridge", () => {
    const socket = device("00:02.0", {
      8: 0x06070000,
      12: 0x020000,
      24: 0x040100,
      28: 0xd0000000,
      32: 0xd03ff000,
      44: 0x2000,
      48: 0x20fc,
    });
    const { functions } = scan([socket, device("01:00.0")], options);
    expect(functions[1].parent).toBe("0000:00:02.0");
    expect(functions[0].bridge?.windows).toMatchObject([
      { kind: "memory", base: "0xd0000000", limit: "0xd03fffff" },
      { kind: "io", base: "0x2000", limit: "0x20ff" },
    ]);
  });

  test.each([0xffffffff, 0, 0x0000ffff, 0xffff0000])("ID %i is an empty slot", (id) => {
    expect(found(device("00:01.0", { 0: id }), device("00:02.0"))).toEqual(["00:02.0"]);
  });

  test("vendor 0001 is asked again for a second, and never listed", () => {
    const readyAt = (address: string, microseconds: number) => {
      const func = device(address);
      const read = func.read.bind(func);
      func.read = (offset, size, now = 0) => (now < microseconds ? 0xffff0001 : read(offset, size));
      return func;
    };
    const machine = simulate([readyAt("00:01.0", 400_000), readyAt("00:02.0", Number.POSITIVE_INFINITY)]);
    const report = run(machine, options);
    expect(report.functions).toMatchObject([{ address: "0000:00:01.0", vendorId: "1234" }]);
    expect(report.findings).toMatchObject([{ code: "device-not-ready", address: "0000:00:02.0" }]);
    expect(machine.ports.now / 1e6).toBeCloseTo(1, 1);
  });

  test.each([
    ["0/0/0", [bridge("00:01.0", 0)]],
    ["a cycle", [bridge("00:01.0", 1, 2), bridge("01:00.0", 2), bridge("02:00.0", 1, 2)]],
    ["two claims on one bus", [bridge("00:01.0", 1), bridge("00:02.0", 1), device("01:00.0")]],
    ["ranges that overlap", [bridge("00:01.0", 1, 3), bridge("00:02.0", 3, 4)]],
    ["a range beyond the parent's", [bridge("00:01.0", 1, 2), bridge("01:00.0", 2, 5)]],
  ])("bus numbers with %s are named, and each function is listed once", (_name, functions) => {
    const report = scan(functions, options);
    expect([codes(report), report.functions.length]).toEqual([["bus-numbers-invalid"], functions.length]);
  });

  test("255 nested bridges, down to bus 255", () => {
    const chain = Array.from({ length: 255 }, (_, bus) => bridge(`${hex(bus)}:00.0`, bus + 1, 0xff));
    const report = scan([...chain, device("ff:1f.0")], options);
    expect([report.functions.length, report.findings]).toEqual([256, []]);
    expect(report.functions[255]).toMatchObject({ address: "0000:ff:1f.0", parent: "0000:fe:00.0" });
  });

  test("a root bus that no bridge leads to", () => {
    expect(found(device("00:00.0", HOST), bridge("80:00.0", 0x81), device("81:00.0"))).toEqual([
      "00:00.0",
      "80:00.0",
      "81:00.0",
    ]);
  });

  test("function 1 of a host bridge hints at bus 1, which is listed once even if a bridge leads there", () => {
    const hosts = [device("00:00.0", { ...HOST, ...MULTIFUNCTION }), device("00:00.1", HOST)];
    expect(found(...hosts, bridge("00:01.0", 1), device("01:00.0"))).toEqual([
      "00:00.0",
      "00:00.1",
      "00:01.0",
      "01:00.0",
    ]);
    const dsdt = compile('Device (PCI0) { Name (_HID, EisaId ("PNP0A03")) }');
    expect(addresses(run(installAcpi(simulate([...hosts, device("01:04.0")]), [], { dsdt }), options))).toContain(
      "01:04.0",
    );
  });

  test.each([
    [0, ["00:01.0", "01:00.0"]],
    [0x20, ["00:01.0", "01:00.0", "01:01.0"]],
  ])("below a root port with Device Control 2 = %i: %j", (control, expected) => {
    expect(
      found(bridge("00:01.0", 1, 1, { ...express(4), [0x68]: control }), device("01:00.0"), device("01:01.0")),
    ).toEqual(expected);
  });
});

test("where ACPI lists the roots, only the brute-force scan sweeps the other buses", () => {
  const dsdt = compile(
    'Device (PCI0) { Name (_HID, EisaId ("PNP0A03")) } Device (PCI1) { Name (_HID, EisaId ("PNP0A03")) Name (_BBN, 0x40) }',
  );
  const machine = () =>
    installAcpi(simulate(["00:00.0", "40:00.0", "ff:00.0"].map((address) => device(address))), [], { dsdt });
  expect(addresses(run(machine()))).toEqual(["00:00.0", "40:00.0"]);
  expect(addresses(run(machine(), "scan=brute"))).toEqual(["00:00.0", "40:00.0", "ff:00.0"]);
});

test("mechanism #2 gives the same report as mechanism #1, for its 16 devices", () => {
  const functions = () => [
    bridge("00:01.0", 1),
    device("00:0f.0", { 4: 1, 16: 0xd001 }, { 16: 0xffe1 }),
    device("01:02.0", MULTIFUNCTION),
    device("01:02.5"),
  ];
  const expected = scan(functions()).functions;
  expect(expected).toHaveLength(4);
  for (const options of ["", "access=mech2"])
    expect(run(simulate([...functions(), device("00:10.0")], 2), options).functions).toEqual(expected);
  expect(() => scan(functions(), "access=mech2")).toThrow("no mechanism #2");
});

test("virtual functions are found through their parent, on a later bus too", () => {
  const sriov = {
    [0x100]: 0x10010,
    [0x108]: 9,
    [0x10c]: 0x80008,
    [0x110]: 2,
    [0x114]: 0x800080,
    [0x118]: 0xbeef0000,
    [0x124]: 0xe0000000,
  };
  const port = bridge("00:01.0", 1, 2, { ...express(4), 32: 0xe000e000 });
  const physical = device("01:00.0", { ...express(0), ...sriov }, { [0x124]: 0xffffc000 });
  const virtual = ["01:10.0", "02:00.0"].map((address) => device(address, { 0: 0xffffffff }));
  const report = run(declared([port, physical, ...virtual]), "scan=recursive");
  expect(report.functions.slice(2)).toMatchObject(
    [
      ["0000:01:10.0", "0xe0000000"],
      ["0000:02:00.0", "0xe0004000"],
    ].map(([address, bar]) => ({
      ...{ address, vendorId: "1234", deviceId: "beef", physicalFunction: "0000:01:00.0" },
      bars: [{ address: bar, size: "0x4000" }],
    })),
  );
});
