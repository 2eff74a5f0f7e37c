// Whatever comes in, the kernel ends with a valid report or a refusal: no trap, no hang.

import fc from "fast-check";
import { expect, test } from "vitest";
import { withChecksum } from "../../scripts/acpi/table.ts";
import { TspciError } from "../../scripts/host/failure.ts";
import { replay } from "../../scripts/index.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import { SimulatedFunction } from "../../scripts/replay/function.ts";
import type { SimulatedMachine } from "../../scripts/replay/machine.ts";
import { compile, fixture } from "../aml/tools.ts";
import { schemaFaults } from "../support/schema.ts";
import { bridge, declared, device, dumpOf, express, simulate } from "../support/simulate.ts";
import { installAcpi, installMpTable, ioApic, madt, table } from "../support/tables.ts";

const numRuns = Number(process.env.TSPCI_RUNS ?? 200);
const small = fc.constantFrom(0, 0, 1, 2, 3, 8, 0x10, 0x40, 0xff);
const bytes = (length: number) => fc.array(fc.oneof(small, fc.nat(255)), { maxLength: length, size: "max" });

function expectValidReport(machine: SimulatedMachine, options: string) {
  const { snapshot } = readLog(machine.boot(`snapshot ${options}`));
  expect(schemaFaults(JSON.parse(String(snapshot)))).toEqual([]);
}

/** Random bytes seldom form a list or an SR-IOV capability, so those are planted in most functions. */
const randomFunction = fc
  .record({
    address: fc
      .tuple(fc.nat(3), fc.nat(2), fc.constantFrom(0, 0, 1))
      .map(([bus, slot, func]) => (bus << 8) | (slot << 3) | func),
    noise: fc.array(fc.oneof(small, fc.nat(255)), { minLength: 0x180, maxLength: 0x180 }),
    type: fc.constantFrom(0, 0x80, 1, 0x81, 2, 0x7f),
    planted: fc.constantFrom(0, 0x01, 0x10, 0x10),
    length: fc.constantFrom(16, 64, 256, 4096, 4096),
    probes: fc.array(
      fc.tuple(
        fc.constantFrom(16, 20, 24, 36, 48, 56, 0x124, 0x128),
        fc.oneof(
          fc.nat(31).map((bits) => -(2 ** bits) >>> 0),
          fc.nat(2 ** 32 - 1),
        ),
      ),
    ),
  })
  .map(({ address, noise, type, planted, length, probes }) => () => {
    const config = Buffer.alloc(4096, Buffer.from(noise));
    config[0x0e] = type;
    if (planted)
      for (const [offset, value] of [
        [6, 0x10],
        [0x34, 0x40],
        [0x40, 0x10],
        [0x100, planted],
        [0x101, 0],
      ])
        config[offset] = value;
    return new SimulatedFunction(address, config.subarray(0, length), new Map(probes));
  });

test("random config space", () => {
  const functions = fc.uniqueArray(randomFunction, { minLength: 1, maxLength: 8, selector: (make) => make().address });
  const scans = fc.constantFrom("", "scan=recursive", "scan=brute", "scan=assign", "scan=assign vfs=3");
  const extras = fc.constantFrom("verbose=2 irq=msi", "format=tree irq=pic", "format=dump", "bist irq=ioapic");
  const property = fc.property(functions, scans, extras, (makers, scan, extra) => {
    expectValidReport(declared(makers.map((make) => make())), `${scan} ${extra}`);
  });
  fc.assert(property, { seed: 1, numRuns });
});

const wired = () =>
  simulate([device("00:01.0", { 60: 0x10b }), bridge("00:1c.0", 1), device("01:00.0", { 60: 0x2ff })]);

test("random ACPI tables", () => {
  const tables = fc.array(fc.tuple(fc.constantFrom("MCFG", "APIC", "FACP", "SSDT"), bytes(120)), { maxLength: 4 });
  const property = fc.property(tables, bytes(200), fc.boolean(), (bodies, aml, extended) => {
    const machine = installAcpi(
      wired(),
      bodies.map(([signature, body]) => table(signature, body)),
      { dsdt: table("DSDT", aml), extended },
    );
    expectValidReport(machine, "irq=ioapic");
  });
  fc.assert(property, { seed: 2, numRuns });
});

test("a board's AML, damaged and cut short", () => {
  const whole = compile(fixture("board"));
  const place = fc.integer({ min: 36, max: whole.length - 1 });
  const property = fc.property(
    fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 3 }),
    fc.option(place, { freq: 2 }),
    (changes, cut) => {
      const dsdt = Buffer.from(whole).subarray(0, cut ?? undefined);
      for (const [offset, value] of changes) dsdt[offset] = value;
      dsdt.writeUInt32LE(dsdt.length, 4);
      expectValidReport(
        installAcpi(wired(), [madt(ioApic(0, 0xfec00000, 0))], { dsdt: withChecksum(dsdt, 9) }),
        "irq=ioapic",
      );
    },
  );
  fc.assert(property, { seed: 3, numRuns });
});

test("random and truncated MP tables", () => {
  const start = [1, 0, ...Buffer.from("PCI   "), 2, 0, 0x11, 1, 0, 0, 0xc0, 0xfe];
  const entries = fc.array(fc.tuple(fc.nat(4), fc.array(small, { minLength: 7, maxLength: 7 })), { maxLength: 12 });
  const property = fc.property(entries, fc.nat(120), (list, cut) => {
    expectValidReport(installMpTable(wired(), [...start, ...list.flat(2)].slice(0, cut)), "irq=ioapic");
  });
  fc.assert(property, { seed: 4, numRuns });
});

test("random edits of a dump", async () => {
  const dump = dumpOf([
    bridge("00:01.0", 1),
    device("01:00.0", { ...express(0), 16: 4 }, { 16: 0xfff00004 }, 256),
  ]).replace(/^[1-9a-f]\w\w: .*\n/gm, "");
  const insertions = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("\n", "f", "\n00:1f.7 x\n", "\n\tRegion 0: Memory at 0 [size=99999999999E]\n"),
  );
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.nat(dump.length), fc.nat(60), insertions), { maxLength: 3 }),
    async (edits) => {
      const text = edits.reduce(
        (edited, [at, lost, added]) => edited.slice(0, at) + added + edited.slice(at + lost),
        dump,
      );
      const result = await replay(Buffer.from(text)).catch((error) => error);
      outcomes.add(result.constructor.name);
      if (result instanceof TspciError) expect(result.status).toBe(2);
      else expect(schemaFaults(result)).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 5, numRuns });
  expect(outcomes).toEqual(new Set(["Object", "TspciError"]));
});
