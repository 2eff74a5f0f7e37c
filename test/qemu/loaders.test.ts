// Loaders that cannot run here. Their conditions are from the sources of rust-vmm's linux-loader, which Cloud Hypervisor
// and Firecracker use, and of crosvm. What they then do is imitated in QEMU.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { withChecksum } from "../../scripts/acpi/table.ts";
import { ROOT } from "../../scripts/host/paths.ts";
import { built, expectQemusDevices, tool } from "../support/images.ts";
import { QBOOT, startQemu } from "../support/qemu.ts";
import { scratchFile } from "../support/scratch.ts";
import { mcfg, number, table } from "../support/tables.ts";

const MIB = 2 ** 20;
const PVH = readFileSync(built("pvh"));
const BZIMAGE = readFileSync(built("bzimage"));

/** As binutils reads the file. */
function readElf() {
  const text = tool("readelf", "-hlnW", built("pvh"));
  const segments = [...text.matchAll(/^ +(LOAD|NOTE) +((?:\w+ +){5})[RWE ]{3} (\w+)$/gm)].map(
    ([, type, row, align]) => {
      const [offset, , address, fileSize, memorySize] = row.split(/ +/).map(Number);
      return { type, offset, address, fileSize, memorySize, align: Number(align) };
    },
  );
  const note = /Xen +0x0+8\s.*0x0+12\)\s+description data: ((?:\w\w ){4})00 00 00 00/.exec(text)?.[1] ?? "";
  const pvhEntry = Buffer.from(note.replaceAll(" ", ""), "hex").readUInt32LE();
  return { text, segments, pvhEntry, entry: Number(/Entry point address: +(\w+)/.exec(text)?.[1]) };
}

test("tspci.pvh meets linux-loader's conditions, and has no Multiboot header", () => {
  const { text, segments, entry, pvhEntry } = readElf();
  for (const fact of [/ELF64/, /little endian/, /X86-64/, /EXEC/, /Size of program headers: +56 /]) {
    expect(text).toMatch(fact);
  }
  expect(Number(/Start of program headers: +(\d+)/.exec(text)?.[1])).toBeGreaterThanOrEqual(64);
  // Of several note segments, only the last would count.
  expect(segments.map(({ type }) => type)).toEqual(["LOAD", "NOTE"]);
  const [load] = segments;
  expect(load.address).toBeGreaterThanOrEqual(MIB);
  expect(load.align % (2 * MIB)).toBe(0);
  expect(load.offset + load.fileSize).toBeLessThanOrEqual(PVH.length);
  for (const address of [entry, pvhEntry])
    expect(address - load.address).toSatisfy((at) => at >= 0 && at < load.fileSize);
  for (const magic of [0x1badb002, 0xe85250d6]) {
    expect(PVH.subarray(0, 32768).includes(Buffer.from(number(magic, 4)))).toBe(false);
  }
});

const SETUP_SIZE = 512 * (BZIMAGE[0x1f1] + 1);
const HEADER_END = 0x202 + BZIMAGE[0x201];
const INIT_SIZE = BZIMAGE.readUInt32LE(0x260);

test("tspci.bzimage meets the conditions of linux-loader and crosvm", () => {
  expect(BZIMAGE.toString("latin1", 0x202, 0x206)).toBe("HdrS");
  expect(BZIMAGE.readUInt16LE(0x1fe)).toBe(0xaa55);
  expect(BZIMAGE.readUInt16LE(0x206), "version").toBeGreaterThanOrEqual(0x20c);
  expect([BZIMAGE[0x211] & 1, BZIMAGE[0x234], BZIMAGE[0x236] & 1], "loaded high, relocatable, 64-bit").toEqual([
    1, 1, 1,
  ]);
  expect(BZIMAGE.readUInt32LE(0x214), "code32_start").toBeGreaterThanOrEqual(MIB);
  expect(BZIMAGE.readUInt32LE(0x238), "cmdline_size").toBeGreaterThan(255);
  expect(HEADER_END).toSatisfy((end) => end >= 0x264 && end <= 0x290);
  // linux-loader reads to the end of the file, and crosvm as much as syssize says.
  expect(SETUP_SIZE + 16 * BZIMAGE.readUInt32LE(0x1f4)).toBe(BZIMAGE.length);
  expect(INIT_SIZE).toBeGreaterThan(BZIMAGE.length - SETUP_SIZE);
});

test("tspci.efi is a PE32+ application whose one section is not writable", () => {
  const text = tool("objdump", "-ph", built("efi"));
  for (const fact of [/pei-x86-64/, /\(EFI application\)/, /SectionAlignment\s+0+1000/, /READONLY, CODE/]) {
    expect(text).toMatch(fact);
  }
  expect(text).not.toContain("relocations stripped");
});

type Region = [start: number, length: number, type: number];

/** One page of boot information, and then its command line, memory map and ACPI tables. */
const INFO = 33 * MIB;
const [COMMAND_LINE, MAP, TABLES] = [INFO + 0x1000, INFO + 0x2000, INFO + 0x3000];
const RAM: Region[] = [
  [0, 0x9fc00, 1],
  [MIB, 120 * MIB, 1],
  [INFO + 0x3000, 0x1000, 3],
];

function regions(map: Region[], size: number, prefix: number[] = []) {
  const entry = ([start, length, type]: Region) => [
    ...number(start, 8),
    ...number(length, 8),
    ...number(type, size - 16),
  ];
  return Buffer.from(map.flatMap((region) => [...prefix, ...entry(region)]));
}

interface Handover {
  kernel: [address: number, bytes: Buffer];
  entry: number;
  info: Buffer;
  map?: Buffer;
  levels?: number;
  magic?: number;
}

function pvh(map = RAM, { version = 1, count = map.length, at = MAP, rsdp = 0 } = {}): Handover {
  const { segments, pvhEntry } = readElf();
  const head = [0x336ec578, version, 0, 0].flatMap((value) => number(value, 4));
  return {
    kernel: [segments[0].address, PVH.subarray(segments[0].offset)],
    entry: pvhEntry,
    info: Buffer.from([...head, ...[0, COMMAND_LINE, rsdp, at, count].flatMap((value) => number(value, 8))]),
    map: regions(map, 24),
  };
}

/** The memory behind the image is dirty. */
function linux(address: number, levels: number, map = RAM, rsdp = 0): Handover {
  const info = Buffer.alloc(4096);
  BZIMAGE.copy(info, 0x1f1, 0x1f1, HEADER_END);
  info.writeUInt32LE(COMMAND_LINE, 0x228);
  info.writeUInt32LE(rsdp, 0x70);
  info[0x1e8] = map.length;
  regions(map, 20).copy(info, 0x2d0);
  const bytes = Buffer.alloc(INIT_SIZE, 0xa5);
  BZIMAGE.copy(bytes, 0, SETUP_SIZE);
  return { kernel: [address, bytes], entry: address + (levels === 0 ? 0 : 0x200), info, levels };
}

function multiboot(map: Buffer): Handover {
  const info = Buffer.alloc(116);
  info.writeUInt32LE(1 << 6);
  info.set([...number(map.length, 4), ...number(MAP, 4)], 44);
  return { kernel: pvh().kernel, entry: readFileSync(built("elf")).readUInt32LE(24), info, map, magic: 0x2badb002 };
}

/** An MCFG that offers q35's one ECAM window as two segments. */
function twoSegments(): Buffer {
  const pointer = Buffer.from([...Buffer.from("RSD PTR \0TSPCI \0"), ...number(TABLES + 20, 4)]);
  const windows = [0, 1].map((segment) => ({ base: 0xb0000000, segment, firstBus: 0, lastBus: 255 }));
  return Buffer.concat([withChecksum(pointer, 8), table("RSDT", number(TABLES + 60, 4)), mcfg(windows)]);
}

function handOver({ kernel, entry, info, map, levels = 0, magic = 0 }: Handover, commandLine = "", memory = "128") {
  const stub = scratchFile("handover");
  const values = Object.entries({ ENTRY: entry, INFO, LEVELS: levels, MAGIC: magic });
  tool(
    "nasm",
    ...values.map(([name, value]) => `-D${name}=${value}`),
    "-o",
    stub,
    join(ROOT, "test/kernels/handover.asm"),
  );
  const pages = [info, Buffer.from(commandLine), map ?? Buffer.alloc(0), twoSegments()];
  const parts = [kernel, [INFO, Buffer.concat(pages.map((page) => Buffer.concat([page], 4096)))] as const];
  return startQemu([
    ...["-machine", "q35", "-m", memory, "-cpu", "qemu64,+pdpe1gb,+la57", ...QBOOT, "-device", "edu", "-kernel", stub],
    ...parts.flatMap(([at, bytes]) => ["-device", `loader,force-raw=on,addr=${at},file=${scratchFile("part", bytes)}`]),
  ]);
}

describe("the kernel starts", () => {
  const FIRECRACKER =
    "reboot=k panic=1 nomodule 8250.nr_uarts=0 i8042.noaux swiotlb=noforce pci=off root=/dev/vda rw " +
    "virtio_mmio.device=4K@0xc0001000:5";
  const KVMTOOL = "noapic noacpi pci=conf1 reboot=k panic=1 i8042.direct=1 earlyprintk=serial console=ttyS0";

  test.each<[string, () => Handover, string, string?]>([
    ["by PVH, as Firecracker does it", pvh, FIRECRACKER],
    [
      "at the ELF entry of tspci.pvh, as Firecracker did before it knew PVH",
      () => ({ ...linux(0, 4), kernel: pvh().kernel, entry: readElf().entry }),
      FIRECRACKER,
    ],
    ["at 2 MiB in long mode, as crosvm does it", () => linux(2 * MIB, 4), "panic=-1 console=ttyS0"],
    ["at 1 MiB in protected mode", () => linux(MIB, 0), KVMTOOL],
    ["above 4 GiB with five levels of paging, as kexec may do it", () => linux(2 ** 32, 5), "acpi_rsdp=0xf0000", "3G"],
  ])("%s", async (_, handover, added, memory) => {
    await expectQemusDevices(await handOver(handover(), `${added} format=json`, memory));
  });

  test.each([
    ["PVH", () => pvh(RAM, { rsdp: TABLES })],
    ["Linux's protocol", () => linux(2 * MIB, 4, RAM, TABLES)],
  ])("with the root pointer of %s, and finds each segment that it leads to", async (_, handover) => {
    const { text } = await (await handOver(handover(), "numeric id=1234:11e8")).finished();
    expect(text.match(/^\w+:\w+:\w+\.\d/gm)).toEqual(["0000:00:01.0", "0001:00:01.0"]);
  });
});

test.each<[string, () => Handover, string]>([
  ["no memory map in PVH's version 0", () => pvh(RAM, { version: 0 }), "it is missing"],
  ["no memory map in boot_params", () => linux(MIB, 0, []), "it is missing"],
  [
    "boot information of an unknown protocol",
    () => ({ ...multiboot(regions(RAM, 20, [20, 0, 0, 0])), magic: 1 }),
    "missing",
  ],
  ["four billion entries", () => pvh(RAM, { count: 2 ** 32 - 1 }), "too many entries"],
  ["a memory map beyond the address space", () => pvh(RAM, { at: 2 ** 60 }), "outside the address space"],
  ["an entry that wraps around", () => pvh([[2 ** 63, 2 ** 63 + 2 ** 40, 1]]), "ends before it begins"],
  ["entries of no size", () => multiboot(Buffer.alloc(48)), "too short"],
  ["RAM that is not there", () => pvh([[1024 * MIB, 512 * MIB, 1]]), "RAM that is not there"],
  ["RAM that is all reserved too", () => pvh([...RAM, [0, 128 * MIB, 2]]), "too little RAM"],
])("%s gets a panic line", async (_, handover, reason) => {
  expect(await (await handOver(handover())).finished()).toEqual({
    status: 3,
    text: expect.stringMatching(new RegExp(`^tspci: panic: .*memory map.*${reason}.*\n$`)),
  });
});
