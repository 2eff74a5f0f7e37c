// UARTs in memory, which QEMU's PCs cannot have.

import { expect, test } from "vitest";
import { device, simulate } from "../support/simulate.ts";
import { installAcpi, spcr } from "../support/tables.ts";

const BASE = 0xfe03e000;
const FIRMWARE_DIVISOR = 26;

/** A 16550 that answers only accesses of its own width and spacing. */
function bootWithUart(width: number, stride: number, options: string, tables: Buffer[] = []) {
  const machine = installAcpi(simulate([device("00:00.0")]), tables);
  const { memory } = machine;
  const [read, write] = [memory.read.bind(memory), memory.write.bind(memory)];
  const registerAt = (address: number, size: number) => (size === width ? (address - BASE) / stride : -1);
  const divisor = Buffer.from([FIRMWARE_DIVISOR, 0]);
  let [text, isLatched] = ["", false];
  memory.read = (address, size) => ({ 2: 0xc1, 5: 0x60 })[registerAt(address, size)] ?? read(address, size);
  memory.write = (address, size, value) => {
    const register = registerAt(address, size);
    if (register === 3) isLatched = value >= 0x80;
    else if (isLatched && (register === 0 || register === 1)) divisor[register] = value;
    else if (register === 0) text += String.fromCharCode(value);
    else write(address, size, value);
  };
  const com1 = machine.boot(options).toString();
  return { text, com1, divisor: divisor.readUInt16LE() };
}

const REPORT = simulate([device("00:00.0")])
  .boot("")
  .toString();
const inMemory = (fields: object) => [spcr({ space: 0, address: BASE, baudCode: 7, ...fields })];

test.each([
  ["bytes", 1, 1, {}, FIRMWARE_DIVISOR],
  ["dwords", 4, 4, { type: 0x12, bits: 32, access: 3 }, FIRMWARE_DIVISOR],
  ["dwords, by their bit width alone", 4, 4, { bits: 32, access: 0 }, FIRMWARE_DIVISOR],
  ["bytes, a dword apart", 1, 4, { type: 0x12, bits: 32, access: 1 }, FIRMWARE_DIVISOR],
  ["a clock of 100 MHz", 1, 1, { clock: 100e6 }, 54],
  ["a clock of 48 MHz and a precise speed", 1, 1, { clock: 48e6, baudCode: 0, baud: 1_500_000 }, 2],
])("SPCR names a UART in memory, with %s", (_, width, stride, fields, divisor) => {
  expect(bootWithUart(width, stride, "", inMemory(fields))).toEqual({ text: REPORT, com1: "", divisor });
});

test.each([
  ["that is switched off", { address: 0 }],
  ["for ARM's PL011", { type: 3 }],
  ["beyond the address space", { address: 2 ** 60 }],
])("an SPCR %s leaves the log on COM1", (_, fields) => {
  expect(bootWithUart(1, 1, "", inMemory(fields))).toMatchObject({ text: "", com1: REPORT });
});

test.each([
  ["mmio:0xfe03e000", 1, FIRMWARE_DIVISOR],
  ["mmio32:0xfe03e000,9600", 4, 12],
])("serial=%s", (value, width, divisor) => {
  expect(bootWithUart(width, width, `serial=${value}`)).toEqual({ text: REPORT, com1: "", divisor });
});

test.each(["", "com0", "1016", "0x0", "0xfffc", "com1,", "com1,0", "com1,1", "com1,100000", "mmio32:0xfe03e002"])(
  "serial=%s is refused on COM1",
  (value) => {
    expect(bootWithUart(1, 1, `serial=${value}`).com1).toMatch(/error: serial=.*: expected .*\ntspci: end status=2/);
  },
);
