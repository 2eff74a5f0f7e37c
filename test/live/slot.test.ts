// What QEMU's slots never do: real waits, faults, and cards that are pulled.

import { expect, test } from "vitest";
import { ask, type Step } from "../support/shell.ts";
import { bridge, declared, device, express, watchWrites } from "../support/simulate.ts";

const [LINK_STATUS, CONTROL, STATUS] = [0x52, 0x58, 0x5a];
const [BUTTON, POWER_FAULT, PRESENCE_CHANGED, PRESENT, LINK_CHANGED] = [0x01, 0x02, 0x08, 0x40, 0x100];
const [ATTENTION, LIGHT, POWER_OFF] = [0xc0, 0x300, 0x400];

/** A physical machine with a root port: a button, a power controller and both indicators, which reports its link. */
function rig({ occupied = true, linkComesUp = true } = {}) {
  const port = bridge("00:01.0", 1, 1, {
    ...express(4),
    4: 0x00100002,
    32: 0xfe10fe00,
    [0x40]: 0x01420010,
    [0x44]: 1,
    [0x48]: 0x20,
    [0x4c]: 1 << 20,
    [0x54]: 0x4005b,
    [CONTROL]: occupied ? 0x004001c0 : 0x07c0,
  });
  const card = device("01:00.0", { ...express(0), [0x44]: 2, 16: occupied ? 0xfe000000 : 0 }, { 16: 0xfffff000 });
  const machine = declared([port, card]);
  machine.cpu.leaves[1] = [0, 0, 0];
  const view = Buffer.from(port.bytes.buffer, port.bytes.byteOffset);
  const hasLink = () => linkComesUp && (view[STATUS] & PRESENT) !== 0 && (view.readUInt16LE(CONTROL) & POWER_OFF) === 0;
  const [readPort, readCard] = [port.read.bind(port), card.read.bind(card)];
  const accesses: number[] = [];
  port.read = (offset, size, now) => {
    view.writeUInt16LE(hasLink() ? 0x2011 : 0, LINK_STATUS);
    return readPort(offset, size, now);
  };
  card.read = (offset, size, now = 0) => {
    if (hasLink()) accesses.push(now);
    return hasLink() ? readCard(offset, size, now) : 2 ** (8 * size) - 1;
  };
  const commands: { value: number; now: number }[] = [];
  const write = port.write.bind(port);
  port.write = (offset, size, value, now = 0) => {
    if (offset === CONTROL) commands.push({ value, now });
    write(offset, size, value, now);
  };
  return {
    port,
    card,
    commands,
    accesses,
    happen: (events: number, present: boolean) => () =>
      void view.writeUInt16LE(events | (present ? PRESENT : 0), STATUS),
    control: () => view.readUInt16LE(CONTROL),
    run: (steps: Step[]) => ask(machine, steps, "scan=recursive"),
  };
}

test("a new card gets power, 100 ms of peace, an address in the window and the port's payload size", () => {
  const { card, commands, accesses, happen, run } = rig({ occupied: false });
  expect(run([happen(PRESENCE_CHANGED, true), "watch"])).toEqual(["added 01:00.0: 1234:11e8"]);
  const poweredAt = commands.find(({ value }) => (value & POWER_OFF) === 0)?.now ?? Number.NaN;
  expect(accesses[0] - poweredAt).toBeGreaterThanOrEqual(100_000);
  expect([card.read(0x10, 4), card.read(4, 2) & 2, card.read(0x48, 2) & 0xe0]).toEqual([0xfe000000, 2, 0x20]);
});

test("the button takes effect after five seconds, and the light goes out a second after the power", () => {
  const { commands, happen, run } = rig();
  expect(run([happen(BUTTON, true), "watch 4", "watch 3"])).toEqual(["", "removed 01:00.0: 1234:11e8"]);
  const at = (mask: number, bits: number) => commands.find(({ value }) => (value & mask) === bits)?.now ?? Number.NaN;
  expect(at(POWER_OFF, POWER_OFF) - at(LIGHT, 0x200)).toBeGreaterThanOrEqual(4_990_000);
  expect(at(LIGHT, LIGHT) - at(POWER_OFF, POWER_OFF)).toBeGreaterThanOrEqual(1_000_000);
});

test("a second press takes the first one back", () => {
  const { control, happen, run } = rig();
  expect(run([happen(BUTTON, true), "watch 1", happen(BUTTON, true), "watch 7"])).toEqual(["", ""]);
  expect(control() & (POWER_OFF | LIGHT)).toBe(0x100);
});

test("a card that is pulled is forgotten, its handle is dead, and its slot is switched off", () => {
  const { control, happen, run } = rig();
  const answers = run(["open 1:0.0", happen(PRESENCE_CHANGED | LINK_CHANGED, false), "watch", "get @1 00.l"]);
  expect(answers.slice(1)).toEqual(["removed 01:00.0: 1234:11e8, by surprise", "! the function has been removed"]);
  expect(control() & (POWER_OFF | LIGHT)).toBe(POWER_OFF | LIGHT);
});

test("a card that is swapped between two looks is not taken for the old one", () => {
  const { happen, run } = rig();
  expect(run(["open 1:0.0", happen(PRESENCE_CHANGED, true), "watch", "get @1 00.l"]).slice(1)).toEqual([
    "removed 01:00.0: 1234:11e8, by surprise\nadded 01:00.0: 1234:11e8",
    "! the function has been removed",
  ]);
});

test("a link that never comes up is given up, and the attention light tells where", () => {
  const { control, happen, run } = rig({ occupied: false, linkComesUp: false });
  expect(run([happen(PRESENCE_CHANGED, true), "watch 3"])).toEqual(["error 00:01.0: fatal noLink"]);
  expect(control() & (POWER_OFF | LIGHT | ATTENTION)).toBe(POWER_OFF | LIGHT | 0x40);
});

test("a power fault removes the card", () => {
  const { happen, run } = rig();
  expect(run([happen(POWER_FAULT, true), "watch 3"])).toEqual([
    "removed 01:00.0: 1234:11e8, by surprise\nerror 00:01.0: fatal powerFault",
  ]);
});

test("events from before the shell do not cost a working card its place, and quit leaves the port as it was", () => {
  const { port, card, control, happen, run } = rig();
  happen(PRESENCE_CHANGED | BUTTON, true)();
  const writes = watchWrites(card);
  expect(run([() => writes.splice(0), "watch 7"])).toEqual([""]);
  expect([writes, control(), port.read(4, 2)]).toEqual([[], 0x01c0, 2]);
});
