// The tables and units of physical machines, which QEMU's do not resemble. Layouts are from Intel's VT-d specification.

import { expect, test } from "vitest";
import { SimulatedBus } from "../../scripts/replay/bus.ts";
import { SimulatedMachine } from "../../scripts/replay/machine.ts";
import { ask } from "../support/shell.ts";
import { bridge, codes, device, run } from "../support/simulate.ts";
import { installAcpi, number, table } from "../support/tables.ts";

const [POOL, POOL_SIZE, TABLES, RAM_END] = [0x800000, 0x10000, 0x900000, 0xa00000];
const [GRAPHICS_UNIT, OTHER_UNIT] = [0xfed90000, 0xfed91000];
const [COMMAND, STATUS, ROOT_TABLE, FAULT_STATUS, QUEUE_TAIL, QUEUE, RECORD] = [
  0x18, 0x1c, 0x20, 0x34, 0x88, 0x90, 0x200,
];
const [TRANSLATION, FLUSH_BUFFER] = [2 ** 31, 2 ** 27];

class WithRam extends SimulatedMachine {
  tablePages = 0;

  imports(hasNames: boolean) {
    const imports = super.imports(hasNames);
    imports.boot.dmaPoolBase = () => BigInt(POOL);
    imports.boot.dmaPoolSize = () => POOL_SIZE;
    imports.boot.takeRam = () => BigInt(TABLES + 4096 * this.tablePages++);
    return imports;
  }
}

/** 39 address bits in three levels, or 48 in four. `quirks` are further bits of the Capability register. */
function addUnit({ memory }: SimulatedMachine, base: number, { levels = 3, quirks = 0, status = 0, floods = false }) {
  const registers = Buffer.alloc(4096);
  registers.writeUInt32LE(0x20000002 | ((11 + 9 * levels) << 16) | (1 << (6 + levels)) | quirks, 0x08);
  registers.writeUInt32LE(2, 0x10);
  registers.writeUInt32LE(status, STATUS);
  const unit = { commands: [] as number[], invalidations: 0, writes: 0, reaches };
  const [read, write] = [memory.read.bind(memory), memory.write.bind(memory)];
  const entry = (address: number) => read(address, 4);
  let [head, faults] = [0, 0];
  memory.read = (address, size) => {
    if (floods && address === base + FAULT_STATUS) {
      registers.writeUInt32LE(4096 * ++faults, RECORD);
      registers.writeBigUInt64LE(0x8000000500000018n, RECORD + 8);
      return 3;
    }
    return address >>> 12 === base >>> 12 ? registers.readUIntLE(address - base, size) : read(address, size);
  };
  memory.write = (address, size, value) => {
    if (address >>> 12 !== base >>> 12) return write(address, size, value);
    unit.writes++;
    registers.writeUInt32LE(value, address - base);
    if (address === base + COMMAND) {
      unit.commands.push(value);
      registers.writeUInt32LE((value & ~FLUSH_BUFFER) >>> 0, STATUS);
    }
    for (; address === base + QUEUE_TAIL && head !== value; head = (head + 16) % 4096) {
      const descriptor = registers.readUInt32LE(QUEUE) + head;
      if ((entry(descriptor) & 0xf) === 2) unit.invalidations++;
      if ((entry(descriptor) & 0xf) === 5) write(entry(descriptor + 8), 4, entry(descriptor + 4));
    }
  };

  function reaches(requester: number, address: number): boolean {
    const root = entry(registers.readUInt32LE(ROOT_TABLE) + 16 * (requester >> 8));
    const context = (root & ~0xfff) + 16 * (requester & 0xff);
    if (!(root & 1) || !(entry(context) & 1) || (entry(context + 8) & 7) !== levels - 2) return false;
    let next = entry(context) | 3;
    for (let level = levels - 1; level >= 0 && (next & 3) === 3; level--) {
      next = entry((next & ~0xfff) + 8 * (Math.floor(address / 2 ** (12 + 9 * level)) % 512));
    }
    return next === (address | 3) >>> 0;
  }
  return unit;
}

const structure = (type: number, body: number[]) => [...number(type, 2), ...number(4 + body.length, 2), ...body];
const scope = (type: number, ...path: number[]) => [type, 6 + path.length, 0, 0, 0, 0, ...path];
const drhd = (base: number, flags: number, scopes: number[] = []) =>
  structure(0, [flags, 0, 0, 0, ...number(base, 8), ...scopes]);
const rmrr = (first: number, last: number, scopes: number[]) =>
  structure(1, [0, 0, 0, 0, ...number(first, 8), ...number(last, 8), ...scopes]);

/** Graphics has a unit of its own. A USB controller behind a bridge has a reserved region. */
const DESKTOP = [
  drhd(GRAPHICS_UNIT, 0, scope(1, 2, 0)),
  drhd(OTHER_UNIT, 1, scope(3, 0x1f, 0)),
  rmrr(0x7b000000, 0x7b001fff, scope(1, 4, 0, 1, 0)),
];

function rig(options = {}, entries = DESKTOP) {
  const machine = new WithRam(
    new SimulatedBus([device("00:02.0"), device("00:03.0"), bridge("00:04.0", 5), device("05:01.0")]),
  );
  machine.memory.place(RAM_END, Buffer.alloc(0));
  installAcpi(machine, [table("DMAR", [38, ...Buffer.alloc(11), ...entries.flat()])]);
  return { machine, graphics: addUnit(machine, GRAPHICS_UNIT, {}), other: addUnit(machine, OTHER_UNIT, options) };
}

test.each([3, 4])("each function is behind its own unit, of %d levels, and keeps its reserved region", (levels) => {
  const { machine, graphics, other } = rig({ levels });
  const pages = [POOL, POOL + 0x1000, POOL + 0x2000, POOL + 0x3000, 0x7b000000, 0x7b001000, 0x7b002000];
  const reached = (unit: typeof other, requester: number) => pages.filter((page) => unit.reaches(requester, page));
  let seen = {};
  const look = () => {
    // The conventional bridge at 00:04.0 sends the requests of 05:01.0 as its own.
    seen = [0x10, 0x18, 0x20].map((requester) => [reached(graphics, requester), reached(other, requester)]);
  };
  ask(machine, ["dma 2.0 4096", "dma 3.0 4097", "dma 5:1.0 1", "release 5:1.0", look], "iommu");
  expect(seen).toEqual([
    [[POOL], []],
    [[], [POOL + 0x1000, POOL + 0x2000]],
    [[], [0x7b000000, 0x7b001000]],
  ]);
});

test("a unit that asks for it has its write buffer flushed, or its caches, when a page is added", () => {
  const counts = (quirks: number) => {
    const { machine, other } = rig({ quirks });
    const forget = () => Object.assign(other, { commands: [], invalidations: 0 });
    const seen: number[] = [];
    const look = () =>
      seen.push(other.commands.filter((command) => command & FLUSH_BUFFER).length, other.invalidations);
    ask(machine, [forget, "dma 3.0 1", look], "iommu");
    return seen;
  };
  expect([0, 1 << 4, 1 << 7].map(counts)).toEqual([
    [0, 0],
    [1, 0],
    [0, 1],
  ]);
});

test("tables are used again", () => {
  const pagesAfter = (cycles: number) => {
    const { machine, other } = rig();
    ask(machine, Array(cycles).fill(["dma 3.0 8192", "release 3.0"]).flat(), "iommu");
    expect(other.invalidations).toBeGreaterThanOrEqual(cycles);
    return machine.tablePages;
  };
  expect(pagesAfter(100)).toBe(pagesAfter(1));
});

test("a flood of faults ends in a few findings", () => {
  const { machine } = rig({ floods: true });
  const [, json] = ask(machine, ["watch 2", "list --json"], "iommu");
  const faults = JSON.parse(json).findings.filter(({ code }: { code: string }) => code === "dma-fault");
  expect(faults).toHaveLength(8);
  expect(faults[7]).toMatchObject({
    address: "0000:00:03.0",
    message: expect.stringContaining("more faults followed"),
  });
});

test("translation that firmware left on is named, and left alone, or else taken over", () => {
  const alone = rig({ status: TRANSLATION });
  expect(ask(alone.machine, ["dma 3.0 1", "list"])[1]).toContain("Firmware has left the IOMMU on");
  expect(alone.other.writes).toBe(0);
  const { machine, other } = rig({ status: TRANSLATION + 2 ** 25 });
  expect(run(machine, "iommu").status).toBe(0);
  expect(other.commands.map((command) => command >>> 24)).toEqual([0x02, 0x00, 0x04, 0x44, 0x84]);
});

test("a function that the table leaves out is named, and a unit that is not there is refused", () => {
  const report = run(rig({}, [drhd(OTHER_UNIT, 0, [...scope(1, 2, 0), ...scope(2, 4, 0)])]).machine, "iommu");
  expect([codes(report), report.findings[0].address]).toEqual([["iommu-unconfined"], "0000:00:03.0"]);
  expect(() => run(rig({}, [drhd(0xfed95000, 1)]).machine, "iommu")).toThrow("the unit at 0xfed95000 does not answer");
});
