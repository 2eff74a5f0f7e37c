// Which registers and fields a capability has, where that depends on its contents or on its function.

import { expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { bodyOf, dumpOf, fieldsOf, functionWith } from "./dumps.ts";

const DEVICE = ["deviceCapabilities", "deviceControl", "deviceStatus"];
const LINK = ["linkCapabilities", "linkControl", "linkStatus"];
const SLOT = ["slotCapabilities", "slotControl", "slotStatus"];
const ROOT = ["rootCapabilities", "rootControl", "rootStatus"];
const DEVICE_2 = ["deviceCapabilities2", "deviceControl2"];
const LINK_2 = ["linkCapabilities2", "linkControl2", "linkStatus2"];

test.for<[string, number, string[][]]>([
  ["a version 1 endpoint", 0x001, [DEVICE, LINK]],
  ["an endpoint that claims a slot", 0x102, [DEVICE, LINK, DEVICE_2, LINK_2]],
  ["a version 1 root port with a slot", 0x141, [DEVICE, LINK, SLOT, ROOT]],
  ["a root port without a slot", 0x042, [DEVICE, LINK, ROOT, DEVICE_2, LINK_2]],
  ["a downstream port with a slot", 0x162, [DEVICE, LINK, SLOT, DEVICE_2, LINK_2, ["slotCapabilities2"]]],
  ["an integrated endpoint", 0x092, [DEVICE, DEVICE_2]],
  ["an event collector", 0x0a2, [DEVICE, ROOT, DEVICE_2]],
])("the PCI Express registers of %s", async ([, capabilities, expected]) => {
  const fields = (await fieldsOf({ 0: capabilities << 16 }, { id: 0x10 })) ?? {};
  expect(Object.keys(fields).filter((name) => typeof fields[name] === "object")).toEqual(expected.flat());
});

test("a switch port has no acceptable latencies and no completion boundary", async () => {
  const fields = await fieldsOf({ 0: 0x00620000, 4: 0x0ffc0fc0, 16: 0x8 }, { id: 0x10 });
  expect(fields?.deviceCapabilities).toEqual({ maxPayloadBytes: 128, phantomFunctions: 0, flags: [] });
  expect(fields?.linkControl).toEqual({ aspm: [], flags: [] });
});

test.for([
  [0, false],
  [4, true],
  [6, false],
  [10, true],
] as const)("AER's root registers on port type %i: %s", async ([portType, expected]) => {
  const fields = (await fieldsOf({}, { id: 0x01, extended: true, portType })) ?? {};
  expect(["rootCommand" in fields, "rootStatus" in fields]).toEqual([expected, expected]);
});

test("DPC has its PIO registers only with the root port extensions", async () => {
  const host = { id: 0x1d, extended: true };
  expect(await fieldsOf({ 4: 0x400, 12: 0x40000 }, host)).not.toHaveProperty("pioStatus");
  expect(await fieldsOf({ 4: 0x420, 12: 0x40000 }, host)).toHaveProperty("pioStatus", ["memoryTimeout"]);
});

test("a virtio shared memory region has a 64-bit offset and size", async () => {
  const dwords = { 0: 0x08180000, 4: 0x0704, 8: 0x80001000, 12: 0xc0000000, 16: 0x2, 20: 0x30 };
  expect(await fieldsOf(dwords, { id: 0x09, ids: 0x105a1af4 })).toEqual({
    length: 24,
    type: "sharedMemory",
    bar: 4,
    id: 7,
    offset: "0x280001000",
    size: "0x30c0000000",
  });
});

test("virtio's vendor data may be eight bytes long", async () => {
  const fields = await fieldsOf({ 0: 0x09080000, 4: 0x1172 }, { id: 0x09, ids: 0x10411af4 });
  expect(fields).toEqual({ length: 8, type: "vendor", vendorId: "0x1172" });
});

test("ivshmem has virtio's vendor ID, but not its layout", async () => {
  expect(await fieldsOf({ 0: 0x01100000 }, { id: 0x09, ids: 0x11101af4 })).toEqual({ length: 16 });
});

test("a QEMU reserve of all ones is no hint, while one of zero is", async () => {
  const dwords = { 0: 0x01200000, 4: 3, 8: 0, 12: 0, 16: 0xffffffff, 20: 0xffffffff, 24: 0, 28: 2 };
  expect(await fieldsOf(dwords, { id: 0x09, ids: 0x000c1b36, bridge: true })).toEqual({
    length: 32,
    type: "resourceReserve",
    buses: "0x3",
    io: "0x0",
    prefetchable64: "0x200000000",
  });
});

test("an allocation entry that is too short for its upper halves has no range", async () => {
  const fields = await fieldsOf({ 0: 0x10000, 4: 0x80ff0002, 8: 0x1002, 12: 0xffc }, { id: 0x14 });
  expect(fields?.entries).toEqual([
    { enabled: true, writable: false, equivalent: "bar0", primary: "memory", secondary: "unavailable" },
  ]);
});

test("selective IDE streams follow each other's address ranges", async () => {
  // Two link streams from 0x0c, a selective one with two ranges from 0x1c, and one without from 0x48.
  const dwords = { 4: 0x12003, 20: 0x05000000, 28: 2, 32: 0x06000000, 60: 0x00200101, 76: 0x07000000 };
  expect(await fieldsOf(dwords, { id: 0x30, extended: true })).toMatchObject({
    linkStreams: [{ id: 0 }, { id: 5 }],
    selectiveStreams: [
      { id: 6, ranges: [{ valid: false }, { valid: true, base: "0x100000", limit: "0x2fffff" }] },
      { id: 7, ranges: [] },
    ],
  });
});

test("a standard capability does not reach into extended config space", async () => {
  const config = functionWith(bodyOf({}), { id: 0x03, extended: true });
  config[0x41] = 0xfc;
  config[0xfc] = 0x0d;
  const { functions } = await replay(dumpOf([config]));
  expect(functions[0].capabilities[1].fields).toEqual({ subsystem: "not captured" });
});

test.for([
  [false, 0x15],
  [true, 0x3a],
] as const)("every assigned ID has a name (extended: %s)", async ([extended, last]) => {
  const configs = Array.from({ length: last + 2 }, (_, id) => functionWith(bodyOf({ 0: 0x10000 }), { id, extended }));
  const { functions } = await replay(dumpOf(configs));
  const unknown = functions.map(({ capabilities }) => capabilities.at(-1)).filter((found) => found?.name === "Unknown");
  expect(unknown.map((found) => found?.id)).toEqual([last + 1]);
});
