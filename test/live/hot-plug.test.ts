import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { boot, type Machine } from "../../scripts/index.ts";
import { until } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { words } from "../support/topologies.ts";

const PATIENCE = 30_000;
const PORTS = `
  -device pcie-root-port,id=rp,chassis=1,addr=2,bus-reserve=1
  -device ioh3420,id=older,chassis=2,addr=3 -device edu,id=resident,bus=older
  -device pcie-root-port,id=top,chassis=3,addr=4 -device x3130-upstream,id=up,bus=top
  -device xio3130-downstream,id=down,bus=up,chassis=4`;

async function events(machine: Machine, count: number) {
  const taken = [];
  while (taken.length < count) taken.push(await machine.nextEvent(PATIENCE));
  return taken;
}

describe.each([{ irq: "msi" }, { irq: "pic" }, { irq: "none", fast: true }] as const)("with %o", (options) => {
  let machine: Machine;
  beforeAll(async () => {
    machine = await boot({ qemuArgs: words(PORTS), ...options });
  });
  afterAll(() => machine.close());

  const agreesWithQemu = async () => expect(factsOf(await machine.scan())).toEqual(await queryPci(machine as never));
  const deleted = (id: string) =>
    until(async () => {
      const children: { name: string }[] = await machine.qmp("qom-list", { path: "/machine/peripheral" });
      return !children.some(({ name }) => name === id);
    }, `QEMU to delete ${id}`);

  test.each(["rp", "down"])(
    "a card below %s comes, works and goes, and its handle is not the next card's",
    async (bus) => {
      let former: { config: { read32(offset: number): Promise<number> } } | undefined;
      for (let round = 0; round < 2; round++) {
        await machine.qmp("device_add", { driver: "edu", id: "card", bus });
        const added = await machine.nextEvent(PATIENCE);
        expect(added).toMatchObject({ kind: "added", vendorId: "1234", findings: [] });
        const card = await machine.device(added?.address ?? "");
        const registers = await card.mapBar(0);
        const interrupt = await card.requestInterrupt();
        await registers.write32(0x60, 1);
        expect([await registers.read32(0), await interrupt.wait(PATIENCE)]).toEqual([0x010000ed, true]);
        await registers.write32(0x64, 1);
        if (former) await expect(former.config.read32(0)).rejects.toThrow("has been removed");
        else await agreesWithQemu();

        await machine.qmp("device_del", { id: "card" });
        expect(await machine.nextEvent(PATIENCE)).toMatchObject({
          kind: "removed",
          address: card.address,
          surprise: false,
        });
        await expect(registers.read32(0)).rejects.toThrow("has been removed");
        await deleted("card");
        former = card;
      }
    },
  );

  test("a card that was there from the start goes too", async () => {
    await machine.qmp("device_del", { id: "resident" });
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "removed", address: "0000:03:00.0" });
    await deleted("resident");
    await agreesWithQemu();
  });

  test("all functions of a card come and go together", async () => {
    await machine.qmp("device_add", { driver: "pci-testdev", id: "second", bus: "rp", addr: "0.3" });
    await machine.qmp("device_add", {
      driver: "virtio-rng-pci",
      id: "first",
      bus: "rp",
      addr: "0.0",
      multifunction: true,
    });
    expect((await events(machine, 2)).map((event) => `${event?.kind} ${event?.address}`)).toEqual([
      "added 0000:01:00.0",
      "added 0000:01:00.3",
    ]);
    await agreesWithQemu();
    await machine.qmp("device_del", { id: "first" });
    expect(await events(machine, 2)).toMatchObject([{ kind: "removed" }, { kind: "removed" }]);
    await deleted("second");
  });

  test("a card that does not fit is no-space, for as long as it is there", async () => {
    const noSpace = async () => (await machine.scan()).findings.filter(({ code }) => code === "no-space");
    await machine.qmp("device_add", { driver: "pci-testdev", id: "large", bus: "down", membar: 1 << 30 });
    const added = await machine.nextEvent(PATIENCE);
    expect(added).toMatchObject({
      kind: "added",
      message: expect.stringMatching(/lacks .* of memory space.*no-space/),
    });
    expect(await noSpace()).toContainEqual(expect.objectContaining({ address: added?.address }));
    await expect((await machine.device(added?.address ?? "")).mapBar(2)).rejects.toThrow("has no address");
    await machine.qmp("device_del", { id: "large" });
    await events(machine, 1);
    expect(await noSpace()).toEqual([]);
  });

  test("a bridge gets the bus number that its port has in reserve", async () => {
    await machine.qmp("device_add", { driver: "pcie-pci-bridge", id: "bridge", bus: "rp" });
    await events(machine, 1);
    expect((await machine.device("01:00.0")).bridge).toMatchObject({ secondary: 2, subordinate: 2 });
    await agreesWithQemu();
    await machine.qmp("device_del", { id: "bridge" });
    await events(machine, 1);
    await deleted("bridge");
  });

  test("a card that goes without asking is a surprise", async () => {
    await machine.qmp("device_add", { driver: "edu", id: "card", bus: "rp" });
    await events(machine, 1);
    const [card, port] = [await machine.device("01:00.0"), await machine.device("00:02.0")];
    await port.set("express.slotControl.powerOff", true);
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "removed", surprise: true });
    await expect(card.get("vendorId")).rejects.toThrow("has been removed");
    await port.set("express.slotControl.powerOff", false);
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "added", address: "0000:01:00.0" });
    expect(await machine.nextEvent(0)).toBeNull();
  });
});

test("where firmware keeps hot-plug, the port is left alone, and the flag is named", async () => {
  const flag = "ICH9-LPC.acpi-pci-hotplug-with-bridge-support";
  const machine = await boot({ qemuArgs: words(`-device pcie-root-port,id=rp,chassis=1,addr=2 -global ${flag}=on`) });
  onTestFinished(() => machine.close());
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await machine.qmp("device_add", { driver: "edu", bus: "rp" });
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(`-global ${flag}=off`));
  expect((await machine.scan()).findings).toContainEqual(expect.objectContaining({ code: "hot-plug-kept" }));
  expect(await (await machine.device("00:02.0")).get("express.slotControl.interrupt")).toBe(false);
});

test.each([
  ["pc", "pci.0", "-device edu", 1],
  ["q35", "rp", "-device pcie-root-port,id=rp,chassis=1", 0],
])("on %s, device_add to %s says so if no event can come", async (type, bus, devices, warnings) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const machine = await boot({ machine: type, qemuArgs: words(devices), fast: true });
  onTestFinished(() => machine.close());
  await machine.qmp("device_add", { driver: "edu", id: "card", bus });
  expect(warn.mock.calls).toEqual(Array(warnings).fill([expect.stringContaining("pcie-root-port")]));
});
