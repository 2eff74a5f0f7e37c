import { describe, expect, test } from "vitest";
import { scan } from "../../scripts/index.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { spoilingRom } from "../support/option-rom.ts";
import { boot, readConfig } from "../support/qemu.ts";
import { scratchFile } from "../support/scratch.ts";
import { topology, topologyFile, words } from "../support/topologies.ts";

const failures = ({ selftest }: Report) => selftest.filter(({ passed }) => !passed);

test.each(["q35-desktop", "q35-switch"])("every route of %s equals Linux's", async (name) => {
  const { functions } = await scan({ qemuArgs: topology(name), irq: "ioapic" });
  const routed = functions.filter((func) => func.interrupt);
  expect(routed.map((func) => `${func.address} ${func.interrupt?.gsi}\n`).join("")).toBe(topologyFile(`${name}.gsi`));
  expect(new Set(routed.map((func) => func.interrupt?.source))).toEqual(new Set(["acpi"]));
});

test("on q35 a pin is swizzled across a bridge without _PRT, and Interrupt Line is not the GSI", async () => {
  const qemuArgs = words("-device pci-bridge,id=b,chassis_nr=1,addr=5 -device edu,bus=b,addr=1 -device edu,addr=3");
  const { functions } = await scan({ qemuArgs, irq: "ioapic", id: "1234:" });
  expect(functions.map((func) => func.interrupt)).toMatchObject([{ line: 11, gsi: 23 }, { gsi: 22 }]);
});

describe("every edu card's interrupt arrives", () => {
  const WAYS = ["pic", "ioapic", "msi"] as const;
  const CASES = [
    ...["pc-basic", "pc-bridges", "pc-roots", "q35-switch", "q35-roots"].flatMap((name) =>
      WAYS.map((irq) => ({ name, irq, how: "SeaBIOS" })),
    ),
    ...["pc-bridges", "pc-roots"].flatMap((name) => WAYS.map((irq) => ({ name, irq, how: "acpi=off" }))),
    ...["pc-bridges", "q35-switch"].flatMap((name) => WAYS.slice(1).map((irq) => ({ name, irq, how: "OVMF" }))),
  ];

  test.each(CASES)("$name, $irq, $how", async ({ name, irq, how }) => {
    const qemuArgs = [...topology(name), ...(how === "acpi=off" ? ["-machine", how] : [])];
    const report = await scan({ qemuArgs, irq, selftest: true, uefi: how === "OVMF" });
    const arrivals = report.selftest.filter(({ driver, test }) => driver === "edu" && test === "interrupt");
    expect(arrivals.map(({ detail }) => detail)).toEqual(
      qemuArgs.filter((arg) => arg.startsWith("edu")).map(() => `by ${irq}`),
    );
    expect(failures(report)).toEqual([]);
    expect(report.status).toBe(0);
  });

  test("without a local APIC, through the PIC", async () => {
    const { selftest } = await scan({
      machine: "pc,acpi=off",
      qemuArgs: words("-cpu qemu64,-apic -device virtio-rng-pci,vectors=0"),
      selftest: true,
    });
    expect(selftest).toContainEqual(expect.objectContaining({ test: "interrupt", passed: true, detail: "by pic" }));
  });
});

test.each([
  [3, 11, "acpi"],
  [4, 11, "acpi"],
  [9, 10, "line"],
])("below an expander in slot %i the pin fires IRQ %i, as only %s says", async (slot, gsi, source) => {
  const qemuArgs = words(
    `-device pxb-pcie,id=x,bus_nr=0x40,addr=${slot} -device pcie-root-port,id=p,bus=x,chassis=1 -device edu,bus=p`,
  );
  const report = await scan({ qemuArgs, irq: "pic", selftest: true, id: "1234:" });
  expect([report.functions[0].interrupt, report.status]).toMatchObject([{ gsi, source }, 0]);
});

test("without ACPI the MP table routes bus 0, and Interrupt Line what it does not list", async () => {
  const { functions } = await scan({
    qemuArgs: [...topology("pc-bridges"), "-machine", "acpi=off"],
    irq: "ioapic",
    id: "1234:",
  });
  const sources = Object.fromEntries(functions.map((func) => [func.address, func.interrupt?.source]));
  expect(sources).toMatchObject({ "0000:00:03.0": "mp", "0000:01:01.0": "line" });
});

test.each(["pic", "ioapic"] as const)("irq=%s: a wrong route fails the check", async (irq) => {
  const qemuArgs = [...topology("pc-bridges"), "-machine", "acpi=off", ...spoilingRom([[1, 1, 0x3c, 5]])];
  const report = await scan({ qemuArgs, irq, selftest: true });
  expect(failures(report)).toMatchObject([{ address: "0000:01:01.0", test: "interrupt" }]);
  expect(report.status).toBe(1);
});

describe("drivers", () => {
  test.each([
    [undefined, "by msix"],
    ["ioapic", "by ioapic"],
    ["none", undefined],
  ] as const)("irq=%s: NVMe gives its serial number, and virtio-rng the bytes of a file", async (irq, arrival) => {
    const bytes = Buffer.from(Array.from({ length: 64 }, (_, index) => (index * 37 + 11) % 256));
    const rng = `-object rng-random,id=file,filename=${scratchFile("entropy", bytes)} -device virtio-rng-pci,rng=file`;
    const report = await scan({ qemuArgs: words(`-device nvme,serial=SN-2718"28 ${rng}`), irq, selftest: true });
    const details = (name: string) => report.selftest.filter(({ test }) => test === name).map(({ detail }) => detail);
    expect(details("identify")).toEqual(['serial SN-2718"28, model QEMU NVMe Ctrl']);
    expect(details("random")).toEqual([bytes.toString("hex", 0, 32)]);
    expect(details("interrupt")).toEqual(arrival ? [arrival, arrival] : []);
    expect(failures(report)).toEqual([]);
  });

  test("a virtio device without the modern interface is left alone", async () => {
    const report = await scan({
      machine: "pc",
      qemuArgs: ["-device", "virtio-rng-pci,disable-modern=on"],
      selftest: true,
    });
    expect([report.functions.at(-1)?.deviceId, report.selftest]).toEqual(["1005", []]);
  });

  test("Command and the MSI registers are restored afterwards", async () => {
    const states = ["", "selftest"].map(async (options) => {
      const { qemu } = await boot(topology("q35-desktop"), options);
      const dwords: number[] = [];
      for (const address of ["0000:00:02.4", "0000:05:00.0"]) {
        for (const offset of [0x04, 0x40, 0x44, 0x48, 0x4c]) dwords.push(await readConfig(qemu, address, offset));
      }
      return dwords;
    });
    const [before, after] = await Promise.all(states);
    expect(after).toEqual(before);
  });
});
