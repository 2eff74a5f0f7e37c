// QEMU's edu card copies to and from any address that it is given, and the monitor shows what has landed.

import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { boot, type Device, type Machine, scan } from "../../scripts/index.ts";
import { bootToJson, boot as bootToText, until } from "../support/qemu.ts";
import { scratchFile } from "../support/scratch.ts";
import { words } from "../support/topologies.ts";

const PATIENCE = 30_000;
const CARD_MEMORY = 0x40000n;
const KERNEL = 0x100000n;
const IOMMU = "-machine q35 -global ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off -device intel-iommu";
const CARDS = `${IOMMU} -device edu,addr=2 -device edu,addr=3
  -device pcie-root-port,id=root,chassis=1,addr=4 -device edu,bus=root
  -device i82801b11-bridge,id=old,addr=5 -device edu,bus=old,addr=1
  -device pcie-pci-bridge,id=new,addr=6 -device edu,bus=new,addr=1 -device edu,bus=new,addr=2
  -device pcie-root-port,id=spare,chassis=2,addr=7`;

describe("a live machine", () => {
  let machine: Machine;
  beforeAll(async () => {
    machine = await boot({ iommu: true, qemuArgs: words(CARDS) });
  });
  afterAll(() => machine.close());

  const monitor = (line: string) => machine.qmp("human-monitor-command", { "command-line": line });
  const peek = async (address: bigint) => Number((await monitor(`xp /1wx ${address}`)).split(": ")[1]);

  async function copy(edu: Device, source: bigint, target: bigint) {
    const registers = await edu.mapBar(0);
    await edu.enableBusMastering();
    await registers.write32(0x80, source);
    await registers.write32(0x88, target);
    await registers.write32(0x90, 4);
    await registers.write32(0x98, source === CARD_MEMORY ? 3 : 1);
    expect(await registers.waitFor(0x98, 1, 0, PATIENCE)).toBe(true);
  }

  /** Gives the card a buffer, and through it something to write. */
  async function loaded(address: string) {
    const edu = await machine.device(address);
    const buffer = await edu.allocateDma(4096, 28);
    await buffer.write32(0, 0xcafef00d);
    await copy(edu, buffer.address, CARD_MEMORY);
    await copy(edu, CARD_MEMORY, buffer.address + 8n);
    expect(await peek(buffer.address + 8n)).toBe(0xcafef00d);
    return { edu, buffer };
  }

  async function expectBlocked(edu: Device, page: bigint) {
    const before = await peek(page + 16n);
    await copy(edu, CARD_MEMORY, page + 16n);
    expect(await peek(page + 16n)).toBe(before);
    const event = await machine.nextEvent(PATIENCE);
    expect(event).toMatchObject({ kind: "dma-fault", address: edu.address, dmaAddress: page, direction: "write" });
  }

  test.each([
    ["on the root bus", "00:03.0"],
    ["below a root port", "01:00.0"],
    ["below a conventional bridge", "02:01.0"],
    ["below a bridge from PCI Express", "03:02.0"],
  ])("%s, a card reaches its own buffer and nothing else", async (_where, address) => {
    const foreign = await (await machine.device("00:02.0")).allocateDma(4096, 28);
    const { edu, buffer } = await loaded(address);
    await expectBlocked(edu, KERNEL);
    await expectBlocked(edu, foreign.address);
    await edu.release();
    await expectBlocked(edu, buffer.address);
  });

  test("a read is blocked too, and faults are findings", async () => {
    await copy(await machine.device("00:02.0"), KERNEL, CARD_MEMORY);
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ address: "0000:00:02.0", direction: "read" });
    const { findings } = await machine.scan();
    expect(findings).toContainEqual(expect.objectContaining({ code: "dma-fault", address: "0000:00:02.0" }));
    const shared = findings.filter(({ code }) => code === "iommu-shared");
    expect(shared.map(({ address }) => address)).toEqual(["0000:03:01.0", "0000:03:02.0"]);
  });

  test("a reset takes the buffers away", async () => {
    const { edu, buffer } = await loaded("01:00.0");
    await edu.reset();
    await expectBlocked(edu, buffer.address);
  });

  test("a card that is plugged in is confined, and leaves nothing to the next", async () => {
    const plug = async (id: string) => {
      await machine.qmp("device_add", { driver: "edu", id, bus: "spare" });
      expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "added", address: "0000:04:00.0" });
    };
    await plug("first");
    const { edu, buffer } = await loaded("04:00.0");
    await expectBlocked(edu, KERNEL);
    await machine.qmp("device_del", { id: "first" });
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "removed" });
    await until(async () => !(await monitor("info qtree")).includes('"first"'), "the card's deletion");
    await plug("second");
    await expectBlocked(await machine.device("04:00.0"), buffer.address);
  });
});

test.each([
  ["pic", ""],
  ["ioapic", ",aw-bits=48,caching-mode=on"],
  ["msi", ""],
])("the built-in drivers pass with irq=%s on intel-iommu%s", async (irq, unit) => {
  const machine = words(`${IOMMU}${unit} -device edu,addr=2 -device nvme,serial=1,addr=3 -device virtio-rng-pci,addr=4
    -device virtio-rng-pci,addr=5,iommu_platform=on,disable-legacy=on`);
  const { report, status } = await bootToJson(machine, `selftest iommu irq=${irq}`);
  expect([status, report.selftest.length]).toEqual([0, 13]);
  expect(report.findings).toMatchObject([{ code: "iommu-unconfined", address: "0000:00:04.0" }]);
});

test("without a unit, the status is 2 and the flag is named", async () => {
  await expect(scan({ iommu: true })).rejects.toMatchObject({
    status: 2,
    message: expect.stringContaining("-device intel-iommu"),
  });
});

test("a plain scan does not touch the unit", async () => {
  const trace = scratchFile("trace");
  const { qemu } = await bootToText([...words(IOMMU), "-trace", "vtd_reg_*", "-D", trace]);
  await qemu.monitor("xp /1wx 0xfed90008");
  await qemu.quit();
  // The one access is the monitor's own.
  expect(readFileSync(trace, "utf8").match(/vtd_reg_\w+ addr \w+/g)).toEqual(["vtd_reg_read addr 0x8"]);
});
