// Chipsets and CPUs that QEMU does not imitate.

import { describe, expect, test } from "vitest";
import type { SimulatedMachine } from "../../scripts/replay/machine.ts";
import { Halted } from "../../scripts/replay/ports.ts";
import { answerPorts, watchPorts } from "../support/ports.ts";
import { device, simulate } from "../support/simulate.ts";
import { installAcpi, number, table } from "../support/tables.ts";

const LINE_STATUS = 0x3fd;
const SECOND = 1e6;

/** A physical machine with VGA and a report of several pages. It stops after `seconds` of paging. */
function pagingMachine(seconds: number) {
  const machine = simulate(Array.from({ length: 30 }, (_, slot) => device(`00:${slot.toString(16)}.0`)));
  machine.cpu.leaves[1] = [0, 0, 0, 0];
  answerPorts(machine, { [0x3d4]: "register" });
  const tops: number[] = [];
  machine.cpu.waitForInterrupt = () => {
    const status = machine.memory.ram.toString("latin1", 0xb8000 + 24 * 160, 0xb8000 + 25 * 160).replaceAll("p", "");
    const top = Number(/lines (\d+)/.exec(status)?.[1]);
    if (tops.at(-1) !== top) tops.push(top);
    machine.ports.now += 10_000;
    if (machine.ports.now > seconds * SECOND) throw new Halted();
    return 0xff;
  };
  return { machine, tops };
}

function addKeyboardController(machine: SimulatedMachine, codes: number[]): void {
  answerPorts(machine, { [0x64]: () => (codes.length > 0 ? 0x1d : 0x1c), [0x60]: () => codes.shift() ?? 0 });
}

describe("the pager", () => {
  test.each([
    ["an idle keyboard controller", []],
    ["a reply and a release that firmware left unread", [0xfa, 0x9c]],
  ])("turns the pages despite %s", (_, codes) => {
    const { machine, tops } = pagingMachine(20);
    addKeyboardController(machine, codes);
    machine.boot("verbose=2");
    expect(tops).toEqual([1, 25]);
  });

  test("stops turning them once a key is pressed", () => {
    const { machine, tops } = pagingMachine(40);
    addKeyboardController(machine, [0xe0, 0x50, 0xe0, 0xd0]);
    machine.boot("verbose=2");
    expect(tops).toEqual([1, 2]);
  });
});

test("without VGA nothing is written to text memory, where a hypervisor may keep its tables", () => {
  const machine = simulate([device("00:00.0")]);
  machine.cpu.leaves[1] = [0, 0, 0, 0];
  machine.memory.ram.fill(0xa5, 0xb8000, 0xc0000);
  machine.boot("");
  expect(new Set(machine.memory.ram.subarray(0xb8000, 0xc0000))).toEqual(new Set([0xa5]));
});

describe("the UART", () => {
  test("that is absent and reads 00 costs no time", () => {
    const machine = simulate([device("00:00.0")]);
    answerPorts(machine, { [LINE_STATUS]: () => 0, [0x3ff]: () => 0 });
    expect([machine.boot("").length, machine.ports.now]).toEqual([0, 0]);
  });

  test("that is still sending firmware's text is waited for, and its speed is left alone meanwhile", () => {
    const machine = simulate([device("00:00.0")]);
    answerPorts(machine, { [LINE_STATUS]: () => (machine.ports.now < 0.1 * SECOND ? 0 : 0x60), [0x3ff]: "register" });
    const writes = watchPorts(machine);
    expect(machine.boot("").toString()).toContain("tspci: end status=0");
    expect(writes.find(({ port }) => port === 0x3fb)?.now).toBeGreaterThanOrEqual(0.1 * SECOND);
  });

  test.each([
    ["a physical machine", 0],
    ["a hypervisor", 1 << 31],
  ])("of %s keeps a byte that came before it was opened", (_, features) => {
    const machine = simulate([device("00:00.0")]);
    machine.cpu.leaves[1] = [0, 0, features, 0];
    const input = [...Buffer.from("get 0.0 00.l\nquit\n")];
    const writes = watchPorts(machine);
    let [isOn, isWaiting] = [false, true];
    const status = () => {
      // Turning the FIFO on drops what waits in the receiver.
      if (!isOn && writes.some(({ port }) => port === 0x3fa)) {
        isOn = true;
        if (isWaiting) input.shift();
      }
      return input.length > 0 ? 0x61 : 0x60;
    };
    const take = () => {
      isWaiting = features !== 0;
      return input.shift() ?? 0;
    };
    answerPorts(machine, { [LINE_STATUS]: status, [0x3f8]: take });
    expect(machine.boot("shell=batch").toString()).toContain("\n11e81234\n");
  });

  test("whose transmitter never empties is given up after a second", () => {
    const machine = simulate([device("00:00.0")]);
    answerPorts(machine, { [LINE_STATUS]: () => 0, [0x3ff]: "register" });
    machine.boot("");
    expect(machine.ports.now).toBeLessThan(1.1 * SECOND);
  });
});

test.each([
  ["in the FADT's old field", { 76: number(0x1808, 4), 91: [4] }],
  ["in its extended field alone", { 208: [1, 32, 0, 3, ...number(0x1808, 8)] }],
])("the clock runs on ACPI's timer %s, also where a busy UART is waited for first", (_, fields) => {
  const { machine, tops } = pagingMachine(20);
  const fadt = Buffer.alloc(244);
  for (const [offset, bytes] of Object.entries(fields)) fadt.set(bytes, Number(offset));
  installAcpi(machine, [table("FACP", fadt.subarray(36))]);
  let busyReads = 6;
  answerPorts(machine, {
    [LINE_STATUS]: () => (busyReads-- > 0 ? 0 : 0x60),
    [0x3ff]: "register",
    [0x42]: () => 0, // The PIT has no clock.
    [0x1808]: () => Math.floor(machine.ports.now * 3.579545) % 2 ** 24,
  });
  machine.boot("verbose=2");
  expect(tops).toEqual([1, 25]);
});

describe("the local APIC", () => {
  const HAS_APIC = 1 << 9;
  const PIT_CHANNEL_0 = 0x40;

  function withX2Apic(powerManagement: number) {
    const { machine } = pagingMachine(0.1);
    Object.assign(machine.cpu.leaves, { 0: [6], 1: [0, 0, 0, HAS_APIC], 6: [powerManagement] });
    machine.cpu.msrs.set(0x1b, 0xfee00d00n);
    return machine;
  }

  test("in x2APIC mode is driven through MSRs alone, and its timer is set by its measured rate", () => {
    const machine = withX2Apic(4);
    const { cpu, memory, ports } = machine;
    const [readMsr, writeMsr, write] = [cpu.readMsr.bind(cpu), cpu.writeMsr.bind(cpu), memory.write.bind(memory)];
    const TICKS_PER_MICROSECOND = 24;
    let armed = 0;
    cpu.writeMsr = (index, value) => {
      if (index === 0x838) armed = ports.now;
      writeMsr(index, value);
    };
    cpu.readMsr = (index) =>
      index === 0x839 ? readMsr(0x838) - BigInt((ports.now - armed) * TICKS_PER_MICROSECOND) : readMsr(index);
    memory.write = (address, size, value) => {
      expect(address).toBeLessThan(0xfee00000);
      write(address, size, value);
    };
    machine.boot("verbose=2");
    expect(Object.fromEntries(cpu.msrs)).toMatchObject({ [0x1b]: 0xfee00d00n, [0x80f]: 0x1ffn, [0x832]: 0xf0n });
    const microseconds = Number(cpu.msrs.get(0x838)) / TICKS_PER_MICROSECOND;
    expect(microseconds).toBeGreaterThan(5000);
    expect(microseconds).toBeLessThanOrEqual(10_000);
  });

  test.each([
    ["may stop in C1E gets help from the PIT", 0, true],
    ["always runs leaves the PIT alone", 4, false],
  ])("whose timer %s", (_, powerManagement, ticks) => {
    const machine = withX2Apic(powerManagement);
    const writes = watchPorts(machine);
    machine.boot("verbose=2");
    expect(writes.some(({ port }) => port === PIT_CHANNEL_0)).toBe(ticks);
    expect(writes.findLast(({ port }) => port === 0x21)?.value === 0xfe).toBe(ticks);
  });
});
