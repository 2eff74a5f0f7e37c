// Boots a kernel with the drivers in test/kernels.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { buildKernelWith } from "../../scripts/images/driver.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { boot, bootToJson, QBOOT } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { scratchFolder } from "../support/scratch.ts";
import { words } from "../support/topologies.ts";

let kernel: string;

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "tspci-test-"));
  kernel = join(folder, "drivers.elf");
  writeFileSync(
    kernel,
    await buildKernelWith(["drivers", "resets"].map((name) => join(ROOT, `test/kernels/${name}.ts`))),
  );
  return () => rmSync(folder, { recursive: true });
});

const outcomes = ({ selftest }: Report) => selftest.map(({ test, passed, detail }) => [test, passed, detail]);

describe("a panic names its cause and gives status 3", () => {
  test.each([
    ["10", /wasm trap: unreachable/],
    ["11", /wasm trap: memory access out of bounds/],
    ["12", /wasm trap: integer division by zero/],
    ["13", /abort: thrown on purpose at test\/kernels\/drivers\.ts:\d+/],
    ["14", /out of memory/],
    ["15", /stack exhausted/],
    ["16", /CPU exception: vector 14 at address 0x1[\da-f]{5}, a page fault on 0x/],
  ])("slot %s: %s", async (slot, cause) => {
    const { text, status } = await boot(["-m", "64", "-device", `pci-testdev,addr=${slot}`], "selftest", kernel);
    expect(text).toMatch(/^tspci: panic: .*\n$/);
    expect(text).toMatch(cause);
    expect(status).toBe(3);
  });

  const source = readFileSync(join(ROOT, "test/kernels/drivers.ts"), "utf8").split("\n");
  const placeOf = (text: string) => `test/kernels/drivers.ts:${source.findIndex((line) => line.includes(text)) + 1}`;

  // With -icount the guest's clock counts instructions, so that its seconds pass quickly.
  test.each([
    ["12", "wasm trap: integer division by zero", "slot / zero", ""],
    ["17", "abort: Index out of range", "list[plusTwo", "\tpass: 00:17.0 panicking first: a\\x1bb\tlog: zero is 0"],
    ["1c", "abort: an endless loop (10 s without a wait or a check)", "slot === 0x1c", ""],
    ["1d", "abort: an endless loop (30 s without a check)", "slot === 0x1d", ""],
  ])("slot %s: %s, with the driver, its line and what it has done", async (slot, cause, code, notes) => {
    const machine = words(`-device pci-testdev,addr=${slot} -icount shift=8,sleep=off`);
    const { text } = await boot([...QBOOT, ...machine], "selftest", kernel);
    expect(text).toBe(`tspci: panic: ${cause} at ${placeOf(code)}, in the driver panicking on 00:${slot}.0${notes}\n`);
  });

  test("a CPU without long mode", async () => {
    expect(await boot(["-cpu", "qemu32"])).toMatchObject({
      text: "tspci: panic: this CPU has no 64-bit mode\n",
      status: 3,
    });
  });

  test("too little RAM to start", async () => {
    expect(await boot(["-m", "6"])).toMatchObject({ text: expect.stringContaining("out of memory"), status: 3 });
  });
});

test("a request that cannot be met fails a check, and touches nothing", async () => {
  const { report, status } = await bootToJson(["-device", "pci-testdev,addr=5"], "selftest", kernel);
  expect(outcomes(report)).toEqual([
    ["bounds", false, "an access of 4 bytes at 0xffe lies outside a window of 0x1000 bytes"],
    ["past the end", true, "ffffffff"],
    ["map", false, "there is no BAR5"],
    ["no such BAR", true, "ffff"],
    ["dma", false, expect.stringContaining("1073741824 bytes")],
    ["too much DMA", true, "0"],
    // The name of the device's first test on its port BAR, from QEMU's hw/misc/pci-testdev.c.
    ["ports", true, "portio-no-even"],
    ["bounds", false, expect.stringContaining("after the release")],
    ['quotes " and \\ and ä', true, "a\nb"],
  ]);
  expect(status).toBe(1);
  expect(report.findings.filter(({ code }) => code === "driver-unused")).toHaveLength(8);
});

test.each(["pic", "ioapic"])(
  "irq=%s: a pin that no driver answers is masked, and its line keeps working",
  async (irq) => {
    const { report } = await bootToJson(
      words("-machine pc -device edu,addr=4 -device edu,addr=10"),
      `selftest irq=${irq}`,
      kernel,
    );
    const [honest, deserter] = report.functions.filter((func) => func.deviceId === "11e8");
    expect(honest.interrupt?.gsi).toBe(deserter.interrupt?.gsi);
    expect(report.findings.filter(({ code }) => code === "irq-storm")).toMatchObject([{ address: deserter.address }]);
    expect(report.selftest.map(({ passed }) => passed)).toEqual([true, true, true, true]);
  },
);

test("config accesses have their exact width", async () => {
  const { report } = await bootToJson(["-device", "i6300esb"], "selftest", kernel);
  expect(outcomes(report)).toEqual([
    ["widths", true, "33 33 0 4"],
    ["bounds", false, "a config access of 2 bytes at 0x61 is not aligned"],
  ]);
});

test("a stray write fails its own driver's self-test, and console.log stays inside the JSON", async () => {
  const machine = words("-machine q35 -device intel-iommu -device edu,addr=4 -device edu,addr=12");
  const { report, status } = await bootToJson(machine, "selftest iommu", kernel);
  const message = "A DMA write to the page at 0x2000 was blocked, since that is no buffer of this function";
  const address = "0000:00:12.0";
  expect(report.selftest.filter(({ passed }) => !passed)).toMatchObject([
    { address, test: "dma-fault", detail: message },
  ]);
  expect(report.findings.filter(({ code }) => code !== "driver-unused")).toEqual([
    { severity: "error", code: "dma-fault", address, message },
    { severity: "info", code: "driver-log", address, message: 'about to "stray"' },
  ]);
  expect(status).toBe(1);
});

test("a driver that never ran fails under strict", async () => {
  expect((await boot(QBOOT, "selftest", kernel)).status).toBe(0);
  expect((await boot(QBOOT, "selftest strict", kernel)).status).toBe(1);
});

test("a self-test without a function to test says so", async () => {
  const { report, status } = await bootToJson([], "selftest strict");
  expect([status, report.findings.map(({ code }) => code)]).toEqual([0, ["selftest-empty"]]);
});

test("a masked pin stays pending", async () => {
  const { report } = await bootToJson(["-device", "edu,addr=11"], "selftest irq=ioapic", kernel);
  expect(outcomes(report)).toEqual(["can mask", "status", "held back", "let through"].map((name) => [name, true, ""]));
});

test("power states, and the second of three MSI-X vectors", async () => {
  const { report } = await bootToJson(words("-machine q35 -device e1000e"), "selftest", kernel);
  expect(outcomes(report)).toEqual([
    ...["sleep", "wake", "held back"].map((name) => [name, true, ""]),
    ["vector", true, "msix 3 2"],
  ]);
});

test.each([
  // Two vectors and a mask register; data at +8.
  ["32-bit", "ioh3420,chassis=1", /^2 true 0113..05 fee00000 000000[\da-f][02468ace] 00000002$/],
  // Sixteen vectors, of which four are taken; the stale upper address is cleared, and data is at +0xc.
  ["64-bit", "nec-usb-xhci,msi=on,msix=off", /^4 false 00a9..05 fee00000 00000000 000000[\da-f][048c]$/],
])("several vectors in the %s layout of MSI", async (_layout, model, registers) => {
  const { report } = await bootToJson(["-machine", "q35", "-device", model], "selftest", kernel);
  expect(report.selftest).toMatchObject([{ detail: expect.stringMatching(registers) }]);
});

test("resets: each method takes effect, and the configuration comes back", async () => {
  const trace = join(scratchFolder(), "trace");
  const machine = words(`-machine q35 -global ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off -device nvme-subsys,id=s
    -device pcie-root-port,id=a,chassis=1,addr=18.0,multifunction=on
    -device nvme,serial=1,subsys=s,sriov_max_vfs=1,sriov_vq_flexible=2,sriov_vi_flexible=1,bus=a
    -device pcie-root-port,id=b,chassis=2,addr=18.1 -device edu,bus=b
    -device pci-bridge,id=c,chassis_nr=3,addr=18.2 -device edu,bus=c,addr=1 -device edu,bus=c,addr=2
    -device edu,addr=19 -device e1000e,addr=1a,romfile=
    -device pcie-root-port,id=d,chassis=4,addr=1b -device x3130-upstream,id=up,bus=d
    -device xio3130-downstream,id=e,bus=up,chassis=5 -device virtio-rng-pci,aer=on,bus=e
    -trace pci_cfg_write -D ${trace}`);
  const { report, qemu } = await bootToJson(machine, "selftest scan=assign vfs=1", kernel);
  const shared = (other: string) =>
    `it offers no FLR; it has no power management; a bus reset would also hit ${other}, so it must be asked for by name`;
  expect(report.selftest.map(({ address, passed, detail }) => [address.slice(5), passed, detail])).toEqual([
    ["00:19.0", false, "00:19.0 cannot be reset: it offers no FLR"],
    ...["00:1a.0", "01:00.0", "01:00.1", "02:00.0"].map((address) => [address, true, ""]),
    ["03:01.0", false, `03:01.0 cannot be reset: ${shared("03:02.0")}`],
    ["03:02.0", false, `03:02.0 cannot be reset: ${shared("03:01.0")}`],
    ...["04:00.0", "05:00.0", "06:00.0"].map((address) => [address, true, ""]),
  ]);
  expect(factsOf(report)).toEqual(await queryPci(qemu));
  await qemu.quit();

  // Only what has changed is written back, so a write to a BAR shows that QEMU had cleared it.
  const writes = readFileSync(trace, "utf8").replaceAll(/^.*pci_cfg_write \S+ /gm, "");
  const inOrder = (...steps: string[]) => expect(writes).toMatch(new RegExp(steps.join("\\n(.*\\n){0,40}?")));
  inOrder("01:00.0 @0x88 <- 0x[89a-f]...", "01:00.0 @0x10 <- .*", "01:00.0 @0x128 <- 0x19");
  inOrder("00:1a.0 @0xcc <- 0x3", "00:1a.0 @0xcc <- 0x0");
  inOrder("00:18.1 @0x3e <- 0x4.", "00:18.1 @0x3e <- 0x.", "02:00.0 @0x10 <- .*");
  inOrder("00:1b.0 @0x3e <- 0x4.", "04:00.0 @0x18 <- .*", "05:00.0 @0x18 <- .*", "06:00.0 @0x14 <- .*");
  expect(writes).not.toMatch(/00:18.2 @0x3e <- 0x4./);
});
