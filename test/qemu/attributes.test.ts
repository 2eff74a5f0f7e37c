// The fields' attributes, against what QEMU's device models do with a write.

import { expect, test } from "vitest";
import { registers, replay } from "../../scripts/index.ts";
import { fieldTable, writeMasksOf } from "../../scripts/replay/fields.ts";
import { dumpOf } from "../lspci/dumps.ts";
import { startStopped } from "../support/qtest.ts";

const LENGTH = 0x200;
const [PORT, NIC] = ["00:01.0", "01:00.0"];
const FUNCTIONS = [PORT, "00:02.0", "00:03.0", "00:04.0", "00:05.0", "00:06.0", NIC, "02:00.0", "03:00.0"];
const MACHINE = [
  ...[1, 2, 3].map((slot) => `pcie-root-port,id=port${slot},chassis=${slot},addr=${slot}`),
  "ioh3420,chassis=4,addr=4",
  "pci-bridge,chassis_nr=5,addr=5,shpc=off",
  "edu,addr=6",
  "virtio-rng-pci,id=card,bus=port1,aer=on,ats=on",
  "nvme-subsys,id=subsystem",
  "nvme,serial=1,bus=port2,subsys=subsystem,sriov_max_vfs=1,sriov_vq_flexible=2,sriov_vi_flexible=1",
  "e1000e,bus=port3,romfile=",
].flatMap((device) => ["-device", device]);

const DEVICE_ONLY = /^(subsystem|cardBus|arbitration)/;
const BRIDGE_ONLY = /^(bus|secondary[A-Z]|bridge|\w+Window)/;
const CARDBUS_ONLY = /^(\w+Window\d|legacy|bridgeControl.(isaInterrupts|prefetch|write))/;

async function start() {
  const machine = await startStopped([...MACHINE, "-global", "ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off"]);
  const configs = new Map<string, Buffer>();
  for (const [index, address] of FUNCTIONS.entries()) {
    configs.set(address, await machine.bytesOf(address, LENGTH));
    if (index < 3) await machine.write(address, 0x18, 0x10100 * (index + 1));
  }
  return { ...machine, configs };
}

/** The listed fields at their places in one function. Where layouts vary, the listing has only the first. */
async function fieldsIn(config: Buffer) {
  const [{ capabilities, headerType }] = (await replay(dumpOf([config]))).functions;
  const bases = new Map<string | null, number>([[null, 0]]);
  for (const { id, extended, offset } of capabilities) {
    bases.set(fieldTable().find((owner) => owner.id === id && owner.extended === extended)?.key ?? "", offset);
  }
  const fieldsOf = (id: number) => capabilities.find((each) => each.id === id && !each.extended)?.fields ?? {};
  const [msi, express] = [fieldsOf(0x05), fieldsOf(0x10)];
  const isThere = (name: string, [key, register] = name.split(".")) => {
    if (key === "express") return ["list", "capabilities"].includes(register) || register in express;
    if (/^msi.(mask|pending)/.test(name)) return msi.maskable;
    return key !== "vendor" && !CARDBUS_ONLY.test(name) && !(headerType === 0 ? BRIDGE_ONLY : DEVICE_ONLY).test(name);
  };
  const shift = (name: string) => (/^msi.(data|mask|pending)/.test(name) && msi.address64 ? 4 : 0);
  return registers()
    .fields.filter(({ name, capability }) => bases.has(capability) && isThere(name))
    .map((field) => {
      const base = bases.get(field.capability) as number;
      const first = 8 * (base + field.offset + shift(field.name)) + field.low;
      const width = field.high - field.low + 1;
      const offset = 4 * (first >> 5);
      const mask = ((2 ** Math.min(width, 32) - 1) << (first & 31)) >>> 0;
      return { ...field, offset, mask, rawIn: (dword: number) => (dword & mask) >>> (first & 31) };
    });
}

test("what QEMU lets software write is RW, and starts at its reset value", async () => {
  const { read, write, configs } = await start();
  const [confirmed, disputed, wrongAtReset] = [new Set<string>(), new Set<string>(), new Set<string>()];
  // A bridge is tried after what lies behind it.
  for (const [address, config] of [...configs].reverse()) {
    const masks = writeMasksOf(config);
    const fields = await fieldsIn(config);
    for (const offset of new Set(fields.map((field) => field.offset))) {
      const own = fields.filter((field) => field.offset === offset);
      const spared = own.reduce((bits, { trigger, mask }) => (trigger ? bits | mask : bits), 0);
      const before = await read(address, offset);
      await write(address, offset, ~before & ~spared);
      const flipped = before ^ (await read(address, offset));
      await write(address, offset, before);
      const writable = flipped & ~(before ^ (await read(address, offset)));
      const [ours, clearable] = [offset, LENGTH + offset].map((at) => masks.readUInt32LE(at));
      for (const { name, mask, access, reset, rawIn } of own) {
        if (writable & mask & ours && access === "RW") confirmed.add(name);
        if (writable & mask & ~ours) disputed.add(name);
        const initial = rawIn(config.readUInt32LE(offset));
        if ((ours | clearable) & mask && reset !== null && initial !== reset && initial !== 0) wrongAtReset.add(name);
      }
    }
  }
  expect([...disputed, ...wrongAtReset]).toEqual([]);
  expect(confirmed.size).toBeGreaterThan(100);
  expect([...confirmed]).toEqual(expect.arrayContaining(["command.busMaster", "msi.data", "sriov.numVfs"]));
});

test("the status bits that a 1 clears in QEMU, and a 0 does not, are the RW1C ones", async () => {
  const { qemu, read, write, configs, bytesOf } = await start();
  const fieldsOf = new Map([
    [NIC, await fieldsIn(configs.get(NIC) as Buffer)],
    [PORT, await fieldsIn(configs.get(PORT) as Buffer)],
  ]);
  for (const [address, fields] of fieldsOf) {
    for (const { offset, mask, name } of fields) {
      if (/serr$|deviceControl.(correctable|nonFatal|fatal|unsupported)/.test(name))
        await write(address, offset, (await read(address, offset)) | mask);
    }
  }
  const errors = [
    "DLP",
    "POISON_TLP",
    "FCP",
    "COMP_TIME",
    "COMP_ABORT",
    "UNX_COMP",
    "RX_OVER",
    "MALF_TLP",
    "ECRC",
    "UNSUP",
    "RCVR",
    "BAD_TLP",
    "BAD_DLLP",
    "REP_ROLL",
    "REP_TIMER",
  ];
  for (const error of errors) expect(await qemu.monitor(`pcie_aer_inject_error card ${error}`)).toMatch(/^OK/);
  await qemu.qmp("device_del", { id: "card" });

  const [cleared, kept] = [new Set<string>(), new Set<string>()];
  for (const [address, fields] of fieldsOf) {
    const [initial, now] = [configs.get(address) as Buffer, await bytesOf(address, LENGTH)];
    for (const { name, offset, mask, access } of fields) {
      const arisen = now.readUInt32LE(offset) & ~initial.readUInt32LE(offset) & mask;
      if (!arisen || access === "RW") continue;
      const settings = now.readUInt32LE(offset) & writeMasksOf(now).readUInt32LE(offset);
      await write(address, offset, settings);
      expect((await read(address, offset)) & mask, name).not.toBe(0);
      await write(address, offset, settings | mask);
      ((await read(address, offset)) & mask ? kept : cleared).add(`${name} ${access}`);
    }
  }
  expect([...cleared].filter((field) => !field.endsWith("RW1C"))).toEqual([]);
  expect(cleared.size).toBeGreaterThan(25);
  // QEMU 7.2 sets this bit and never lets it be cleared. Linux's pci-bridge-emul.c has it as write-1-to-clear.
  kept.delete("secondaryStatus.receivedSystemError RW1C");
  expect([...kept]).toEqual(["aer.control.firstError RO", "aer.rootStatus.uncorrectableSourceId RO"]);
});
