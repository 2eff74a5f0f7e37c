// Builds simulated machines register by register.

import { readLog } from "../../scripts/protocol/log.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { SimulatedBus } from "../../scripts/replay/bus.ts";
import { SimulatedFunction } from "../../scripts/replay/function.ts";
import { SimulatedMachine } from "../../scripts/replay/machine.ts";

/** By offset. */
export type Dwords = Record<number, number>;

export function addressOf(text: string): number {
  const [func, device, bus, segment = 0] = text
    .split(/[:.]/)
    .reverse()
    .map((part) => Number.parseInt(part, 16));
  return segment * 0x10000 + ((bus << 8) | (device << 3) | func);
}

export function device(address: string, dwords: Dwords = {}, probes: Dwords = {}, length = 4096): SimulatedFunction {
  const bytes = Buffer.alloc(4096);
  for (const [offset, value] of Object.entries({ 0: 0x11e81234, 8: 0x02000000, ...dwords }))
    bytes.writeUInt32LE(value >>> 0, Number(offset));
  const sizes = new Map(Object.entries(probes).map(([offset, probe]) => [Number(offset), probe >>> 0]));
  return new SimulatedFunction(addressOf(address), bytes.subarray(0, length), sizes);
}

/** Its windows are closed, and its prefetchable one is 64 bits wide. */
export function bridge(
  address: string,
  secondary: number,
  subordinate = secondary,
  dwords: Dwords = {},
  probes: Dwords = {},
) {
  const buses = (subordinate << 16) | (secondary << 8) | ((addressOf(address) >> 8) & 0xff);
  return device(
    address,
    { 8: 0x06040000, 12: 0x010000, 24: buses, 28: 0xf0, 32: 0xfff0, 36: 0x1fff1, ...dwords },
    probes,
  );
}

export const HAS_CAPABILITIES = 0x00100000;

/** A PCI Express capability at 0x40. Port type 0 is an endpoint, 4 a root port. */
export function express(portType: number): Dwords {
  return { 4: HAS_CAPABILITIES, [0x34]: 0x40, [0x40]: ((2 | (portType << 4)) << 16) | 0x10 };
}

export function simulate(functions: SimulatedFunction[], mechanism = 1): SimulatedMachine {
  return new SimulatedMachine(new SimulatedBus(functions), mechanism);
}

/** Like a replay with --scan: the machine has ECAM, and needs no memory map. */
export function declared(functions: SimulatedFunction[]): SimulatedMachine {
  const machine = simulate(functions);
  machine.declareDump();
  return machine;
}

export function run(machine: SimulatedMachine, options = ""): Report & { status: number } {
  const { report, status } = readLog(machine.boot(`format=json ${options}`));
  return { ...JSON.parse(report.toString()), status };
}

export function scan(functions: SimulatedFunction[], options = "") {
  return run(simulate(functions), options);
}

export const addresses = (report: Report) => report.functions.map((func) => func.address.replace(/^0000:/, ""));
export const codes = (report: Report) => report.findings.map((finding) => finding.code);

/** Every write to the function from now on, with its Command register at that moment. */
export function watchWrites(func: SimulatedFunction) {
  const writes: { offset: number; size: number; value: number; command: number }[] = [];
  const write = func.write.bind(func);
  func.write = (offset, size, value, now) => {
    writes.push({ offset, size, value, command: func.read(4, 2) });
    write(offset, size, value, now);
  };
  return writes;
}

/** In the format of `lspci -x`. */
export function dumpOf(functions: SimulatedFunction[]): string {
  const hex = (value: number, digits: number) => value.toString(16).padStart(digits, "0");
  const section = ({ address, bytes, probes }: SimulatedFunction) => {
    const local = address % 0x10000;
    const lines = [
      `${hex(Math.floor(address / 0x10000), 4)}:${hex(local >> 8, 2)}:${hex((local >> 3) & 31, 2)}.${local & 7} Device`,
    ];
    for (const [offset, probe] of probes ?? []) lines.push(`\tProbe ${hex(offset, 2)}: ${hex(probe, 8)}`);
    for (let at = 0; at < bytes.length; at += 16)
      lines.push(`${hex(at, 2)}: ${[...bytes.subarray(at, at + 16)].map((byte) => hex(byte, 2)).join(" ")}`);
    return `${lines.join("\n")}\n\n`;
  };
  return functions.map(section).join("");
}
