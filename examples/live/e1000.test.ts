// Tests QEMU's model of the Intel 82540EM, for which tspci has no driver. Run it with `npx vitest run e1000`.

import { boot, type Device, type Machine, type Region } from "tspci";
import { afterAll, beforeAll, expect, test } from "vitest";

const [CAUSES, SET_CAUSES, ENABLE_CAUSES] = [0xc0, 0xc8, 0xd0];
const [TRANSMIT_CONTROL, RING_BASE, RING_LENGTH, RING_TAIL] = [0x400, 0x3800, 0x3808, 0x3818];
const RECEIVE_ADDRESS = 0x5400;
const LINK_CHANGED = 1 << 2;

let machine: Machine;
let card: Device;
let registers: Region;

beforeAll(async () => {
  machine = await boot({ qemuArgs: ["-device", "e1000,mac=52:54:00:ab:cd:ef,romfile="] });
  card = await machine.device("8086:100e");
  registers = await card.mapBar(0);
});
afterAll(() => machine.close());

test("it comes up with the address that it was given", async () => {
  expect((await registers.readBytes(RECEIVE_ADDRESS, 8)).toString("hex", 0, 6)).toBe("525400abcdef");
});

test("a cause raises the pin until it is read", async () => {
  const interrupt = await card.requestInterrupt();
  await registers.write32(ENABLE_CAUSES, LINK_CHANGED);
  await registers.write32(SET_CAUSES, LINK_CHANGED);
  expect(await interrupt.wait(5000)).toBe(true);
  expect(await card.get("status.interrupt")).toBe(true);
  expect(await registers.read32(CAUSES)).toBe(LINK_CHANGED);
  expect(await card.get("status.interrupt")).toBe(false);
});

test("it fetches a descriptor by DMA, and marks it as done", async () => {
  const [END_OF_PACKET, REPORT_STATUS, DONE, ENABLE] = [1 << 24, 1 << 27, 1, 2];
  const ring = await card.allocateDma(128);
  const packet = await card.allocateDma(60);
  await ring.write64(0, packet.address);
  await ring.write32(8, 60 | END_OF_PACKET | REPORT_STATUS);
  await card.enableBusMastering();
  await registers.write64(RING_BASE, ring.address);
  await registers.write32(RING_LENGTH, ring.size);
  await registers.write32(TRANSMIT_CONTROL, ENABLE);
  await registers.write32(RING_TAIL, 1);
  expect(await ring.waitFor(12, DONE, DONE, 5000)).toBe(true);
});
