// Reading and writing fields by name, through test/kernels/fields.ts.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type ASUtil, instantiateSync } from "@assemblyscript/loader";
import asc from "assemblyscript/asc";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { registers } from "../../scripts/index.ts";
import { SimulatedFunction } from "../../scripts/replay/function.ts";
import { randomFunctions } from "../lspci/samples.ts";
import { bridge, type Dwords, device, express, watchWrites } from "../support/simulate.ts";

const [ECAM, NOTES] = [1n << 32n, 2n << 32n];
let module: WebAssembly.Module;

beforeAll(async () => {
  // The base directory has no asconfig.json, which keeps the kernel's entry point and options out.
  const folder = join(ROOT, "build");
  const options = ["--baseDir", folder, "--runtime", "stub", "--exportRuntime", "--outFile", "fields.wasm"];
  const { error, stderr } = await asc.main(["../test/kernels/fields.ts", ...options]);
  if (error) throw new Error(stderr.toString());
  module = new WebAssembly.Module(readFileSync(join(folder, "fields.wasm")));
});

function attach(func: SimulatedFunction) {
  const read = (size: number) => (at: bigint) =>
    at === NOTES ? func.bytes.length : func.read(Number(at - ECAM), size);
  const write = (size: number) => (at: bigint, value: number) => func.write(Number(at - ECAM), size, value >>> 0);
  const imports: Record<string, Record<string, unknown>> = {
    physical: {
      read8: read(1),
      read16: read(2),
      read32: read(4),
      write8: write(1),
      write16: write(2),
      write32: write(4),
    },
  };
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    if (from !== "env") imports[from] = { [name]: () => expect.unreachable(`${from}.${name}`), ...imports[from] };
  }
  const exports = instantiateSync(module, imports).exports as ASUtil & Record<string, (...args: unknown[]) => number>;
  exports.open(ECAM, NOTES);
  return (entry: string, ...args: string[]) => exports.__getString(exports[entry](...args.map(exports.__newString)));
}

/** With power management at 0x80, two vendor capabilities, MSI at 0xb0, and AER, SR-IOV and IDE. */
function functionWith(portType: number, dwords: Dwords = {}) {
  const all = {
    ...express(portType),
    [0x40]: express(portType)[0x40] | 0x01008000,
    ...{ [0x80]: 0x00039001, [0x90]: 0x0004a009, [0xa0]: 0x0008b009, [0xb0]: 0x00800005 },
    ...{ [0x100]: 0x14010001, [0x140]: 0x18010010, [0x180]: 0x00010030, [0x184]: 1 },
    ...dwords,
  };
  return portType === 0 ? device("00:00.0", all) : bridge("00:00.0", 1, 1, all);
}

// The write-1-to-clear bits and triggers are those of Linux's pci_regs.h.
test.each<
  [name: string, value: string, portType: number, before: Dwords, offset: number, size: number, written: number]
>([
  ["pm.control.state", "D3hot", 0, { [0x84]: 0x8108 }, 0x84, 2, 0x010b],
  ["pm.control.pmeStatus", "true", 0, { [0x84]: 0x8103 }, 0x84, 2, 0x8103],
  ["status.receivedMasterAbort", "1", 0, { 4: 0xf9100007 }, 0x06, 2, 0x2000],
  ["command.busMaster", "false", 0, { 4: 0xf9100007 }, 0x04, 2, 0x0003],
  ["bridgeControl.secondaryReset", "true", 4, { [0x3c]: 0x04030000 }, 0x3e, 2, 0x0043],
  ["express.deviceControl.maxPayloadBytes", "256", 0, { [0x48]: 0x000fa810 }, 0x48, 2, 0x2830],
  ["express.deviceControl.maxPayloadBytes", "256", 7, { [0x48]: 0x000fa810 }, 0x48, 2, 0xa830],
  ["express.deviceControl.flr", "true", 0, { [0x48]: 0x2810 }, 0x48, 2, 0xa810],
  ["express.linkControl.aspm", '["L0s","L1"]', 4, { [0x50]: 0xc0000060 }, 0x50, 2, 0x0043],
  ["express.slotControl.powerIndicator", '"blink"', 4, { [0x58]: 0x011f0bc0 }, 0x58, 2, 0x02c0],
  ["express.slotStatus.presenceChanged", "true", 4, { [0x58]: 0xffff0000 }, 0x5a, 2, 0x0008],
  ["aer.uncorrectableStatus.poisonedTlp", "true", 0, { [0x104]: 0xffffffff }, 0x104, 4, 0x1000],
  ["aer.rootStatus.fatal", "true", 4, { [0x130]: 0x7f }, 0x130, 4, 0x40],
  ["bist.running", "true", 0, { 12: 0x8f000000 }, 0x0f, 1, 0x40],
  ["sriov.systemPageSize", "0x10000", 0, {}, 0x160, 4, 0x10],
  ["memoryWindow.limit", "0xe01fffff", 4, {}, 0x20, 4, 0xe010fff0],
  ["ide.linkStreams[0].enabled", "true", 0, { [0x190]: 0x80000002 }, 0x18c, 4, 1],
])("%s=%s is one write that disturbs no neighbour", (name, value, portType, before, offset, size, written) => {
  const func = functionWith(portType, before);
  const writes = watchWrites(func);
  expect(attach(func)("set", name, value)).toBe("");
  expect(writes).toMatchObject([{ offset, size, value: written }]);
});

test("a change that is taken back leaves a status bit beside it set", () => {
  const func = functionWith(0, { [0x84]: 0x8000 });
  const writes = watchWrites(func);
  expect(attach(func)("changeAndUndo", "pm.control.pmeEnabled")).toBe("true");
  expect(writes.map(({ value }) => value)).toEqual([0x0100, 0]);
});

test.each([
  ["id.vendorId", "1", "is read-only"],
  ["command.reserved11", "1", "is reserved"],
  ["command.busMaster", "2", "true or false"],
  ["command.busMaster", "", "true or false"],
  ["express.deviceControl.maxPayloadBytes", "300", "one of 128, 256, 512"],
  ["pm.control.state", "D4", "one of D0, D1, D2, D3hot"],
  ["express.linkControl.aspm", "L1,L2", "a list of L0s, L1"],
  ["msi.data", "0x10000", "outside 0xffff"],
  ["msi.address", "0xfee00001", "a reserved bit"],
  ["sriov.systemPageSize", "0x1800", "cannot be"],
])("%s=%s is refused", (name, value, words) => {
  const func = functionWith(0);
  const writes = watchWrites(func);
  expect([attach(func)("set", name, value), writes]).toEqual([expect.stringContaining(words), []]);
});

test("a function has the fields of its own kind, under each of their names", () => {
  const ask = attach(functionWith(0, { [0x50]: 2, [0xb4]: 0xfee00000, [0xb8]: 1, [0xbc]: 0x41 }));
  const answers = {
    "msi.address": '"0x1fee00000"',
    "msi.data.data": '"0x41"',
    "express.linkControl.L1": "true",
    "express.linkControl.aspm.L0s": "false",
    "express.linkControl.aspm": '["L1"]',
    "vendor.length": "4",
    "vendor@1.length": "8",
    "aer.headerLog.dword3": '"0x0"',
  };
  expect(Object.fromEntries(Object.keys(answers).map((name) => [name, ask("get", name)]))).toEqual(answers);
  for (const name of ["msi.mask", "express.linkControl.retrain", "bus.primary", "vendor@2.length", "pm", ""])
    expect(ask("get", name)).toBe("no such field");
});

test("in random functions, no two fields share a name or a bit, and each value's text leads back to it", () => {
  const generic = (name: string) => name.replace(/\[\d+\]/g, "[0]");
  const listed = new Set(registers().fields.map(({ name }) => generic(name)));
  const faults = new Set<string>();
  for (const config of randomFunctions(3).filter((_, index) => index % 16 === 0)) {
    const rows: [string, number, string, unknown, unknown][] = JSON.parse(
      attach(new SimulatedFunction(0, config))("survey"),
    );
    const names = new Set<string>();
    let taken = 0n;
    for (const [name, offset, mask, value, again] of rows) {
      const bits = BigInt(mask) << BigInt(8 * offset);
      if (names.has(name)) faults.add(`${name} comes twice`);
      if (taken & bits) faults.add(`${name} shares a bit`);
      if (!listed.has(generic(name))) faults.add(`${name} is not listed`);
      if (value !== again) faults.add(`${name}: ${value} became ${again}`);
      names.add(name);
      taken |= bits;
    }
  }
  expect([...faults]).toEqual([]);
});

test("the names for completion are those that are listed", () => {
  expect(attach(functionWith(0))("names").split(" ")).toEqual(registers().fields.map(({ name }) => name));
});

test("control characters in a check or a finding are written as text", () => {
  const shown = String.raw`a\x1b[2J\x0a\x0d\x7f\x9b é😀`;
  expect(attach(functionWith(0))("outcome", "a\x1b[2J\n\r\x7f\x9b é😀")).toBe(
    `FAIL: 00:00.0 ${shown} ${shown}: ${shown}\ninfo: 00:00.0: ${shown} [code]\n`,
  );
});
