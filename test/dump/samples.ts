// Two functions, and their bytes as various tools list them.

import { execFileSync } from "node:child_process";
import { addressText } from "../../scripts/dump/address.ts";
import { parseDump } from "../../scripts/dump/read.ts";
import { device, express } from "../support/simulate.ts";

const bytesOf = (...args: Parameters<typeof device>) => Buffer.from(device(...args).bytes);

export const DISK = bytesOf(
  "00:00.0",
  { ...express(0), 0: 0x29228086, 8: 0x01060102, 16: 0xfe000000, 44: 0x11001af4, 60: 0x010b, [0x80]: 0x20626120 },
  {},
  256,
);
export const CARD = bytesOf("00:00.0", { ...express(0), 16: 0xfd000000, [0x100]: 0x00010003, [0x104]: 0xcafef00d });

export const hex = (value: number, digits: number) => value.toString(16).padStart(digits, "0");

interface RowParts {
  at: number;
  /** Little-endian. */
  cells: string[];
  ascii: string;
}

export function rows(bytes: Buffer, cellSize: number, row: (parts: RowParts) => string, rowSize = 16): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += rowSize) {
    const own = bytes.subarray(at, at + rowSize);
    const cells = Array.from({ length: rowSize / cellSize }, (_, i) =>
      hex(own.readUIntLE(i * cellSize, cellSize), 2 * cellSize),
    );
    text += `${row({ at, cells, ascii: own.toString("latin1").replace(/[^ -~]/g, ".") })}\n`;
  }
  return text;
}

export const lspciRows = (bytes: Buffer) => rows(bytes, 1, ({ at, cells }) => `${hex(at, 2)}: ${cells.join(" ")}`);

export function tool(command: string, bytes: Buffer): string {
  const [program, ...args] = command.split(" ");
  return execFileSync(program, args, { input: bytes, encoding: "utf8" });
}

/** By address: each function's bytes in hex. */
export function read(text: string | Buffer): Record<string, string> {
  const { functions } = parseDump(Buffer.from(text), "the dump");
  return Object.fromEntries(
    functions.map(({ address, bytes }) => [addressText(address), Buffer.from(bytes).toString("hex")]),
  );
}

const RULER = "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F";
const halves = (cells: string[], between: string) =>
  `${cells.slice(0, 8).join(" ")}${between}${cells.slice(8).join(" ")}`;
const spaced = (digits: number) => (parts: RowParts) => `${hex(parts.at, digits)}: ${parts.cells.join(" ")}`;
const eachLine = (text: string, change: (line: string, index: number) => string) =>
  `${text.trimEnd().split("\n").map(change).join("\n")}\n`;
const stamped = (text: string) =>
  eachLine(text, (line, index) => `[    0.${hex(index, 1).replace(/\D/g, "7")}1234] ${line}`);

interface Where {
  bus: number;
  device: number;
  func: number;
  /** As in `03:1f.2`. */
  text: string;
}

export function where(text: string): Where {
  const [bus, device, func] = text.split(/[:.]/).map((part) => Number.parseInt(part, 16));
  return { bus, device, func, text };
}

const spelled = ({ bus, device, func }: Where, pattern: string) =>
  pattern
    .replace("%b", hex(bus, 2).toUpperCase())
    .replace("%d", hex(device, 2).toUpperCase())
    .replace("%f", hex(func, 2));
const lspci = (bytes: Buffer, { text }: Where) =>
  `${text} SATA controller: Intel Corporation ICH9\n${lspciRows(bytes)}\n`;

/** One function in each form that names its address. */
export const FORMS: Record<string, (bytes: Buffer, at: Where) => string> = {
  "lspci -vmm -x": (bytes, at) => `Slot:\t${at.text}\nClass:\tSATA controller\nVendor:\tIntel\n${lspciRows(bytes)}\n`,
  "Linux's pci=earlydump": (bytes, at) => stamped(`pci 0000:${at.text}: config space:\n${rows(bytes, 1, spaced(8))}`),
  "an older earlydump in the journal": (bytes, at) =>
    eachLine(
      `pci 0000:${at.text} config space:\n${lspciRows(bytes)}`,
      (line) => `Jan  5 10:11:12 pc kernel:   ${line}`,
    ),
  "a driver's dwords, each row with its device": (bytes, at) =>
    stamped(rows(bytes, 4, (parts) => `iwlwifi 0000:${at.text}: ${spaced(8)(parts)}`, 32)),
  "Linux saving a function's state": (bytes, at) =>
    stamped(
      rows(
        bytes,
        4,
        ({ at: offset, cells }) =>
          `ahci 0000:${at.text}: saving config space at offset 0x${hex(offset, 1)} (reading 0x${hex(Number(`0x${cells[0]}`), 1)})`,
        4,
      ),
    ),
  "newer Linux saving it": (bytes, at) =>
    stamped(rows(bytes, 4, (row) => `pci 0000:${at.text}: save config 0x${hex(row.at, 2)}: 0x${row.cells[0]}`, 4)),
  "UEFI's shell": (bytes, at) =>
    spelled(at, "Shell> pci 1 2 3\n  PCI Segment 00 Bus %b Device %d Func %f [EFI 0000000000]\n") +
    rows(
      bytes,
      1,
      (row) => `  ${hex(row.at, 8)}: ${halves(row.cells, "-")}  *${row.ascii}*${row.at === 48 ? "\n" : ""}`,
    ),
  "Haiku's debugger": (bytes, at) =>
    `PCI configuration space (CAM) for device 0000:${at.text.replace(".", ":")}\n    ${RULER}\n` +
    rows(bytes, 1, (row) => `${spaced(2)(row)} ${row.ascii}`),
  "WinDbg's !pci": (bytes, at) =>
    `0: kd> !pci f\nPCI Bus ${hex(at.bus, 1)}\n${hex(at.device, 2)}:${at.func}  8086:2922.02  Cmd[0005:i.b...]  Device\n` +
    `      cf8:80006900  IntPin:0  IntLine:0\n${rows(bytes, 4, (row) => `      ${spaced(8)(row)}`)}`,
  "WinDbg's db": (bytes, at) =>
    `${at.text} from ECAM:\n${rows(bytes, 1, (row) => `fffff803\`${hex(0xe00fa000 + row.at, 8)}  ${halves(row.cells, "-")}  ${row.ascii}`)}`,
  "RW-Everything's file": (bytes, at) =>
    spelled(at, "Type:PCI   Bus %b   Device %d   Function %f\nWidth:01\n") +
    rows(
      bytes,
      1,
      (row) =>
        row.cells
          .map((cell, i) => `${hex(row.at + i, 2)}=${cell} `)
          .join("")
          .toUpperCase(),
      8,
    ),
  "RW-Everything's report": (bytes, at) =>
    spelled(at, `Bus %b, Device %d, Function %f - Intel Corporation AHCI Controller\n ID=29228086\nOffset ${RULER}\n`) +
    rows(bytes, 1, (row) => `  ${hex(row.at, 2)}   ${row.cells.join(" ").toUpperCase()}`),
  "RW-Everything's words": (bytes, at) =>
    spelled(at, "Bus %b, Device %d, Function %f\n    0100 0302 0504 0706 0908 0B0A 0D0C 0F0E\n") +
    rows(bytes, 2, (row) => `${hex(row.at, 4)} ${row.cells.join(" ")}`),
  AIDA64: (bytes, at) =>
    spelled(at, "    B%b D%d F%f:  Intel ICH9\n      \n") +
    rows(bytes, 1, (row) => `      Offset ${hex(row.at, 3)}:  ${halves(row.cells, "  ")} `),
  "CPU-Z": (bytes, { bus, device, func }) =>
    `Location\tbus ${bus} (0x${hex(bus, 2)}), device ${device} (0x${hex(device, 2)}), function ${func} (0x0${func})\n` +
    `Common header\n\tVendor ID\t0x8086\nPCI header\n\tInt. Pin\t0x01\nPCI registers\n\t\t${RULER}\n` +
    rows(bytes, 1, (row) => `\t ${hex(row.at, 2)}\t${row.cells.join(" ")} `),
  "U-Boot's words": (bytes, at) => `=> pci display.w ${spelled(at, "%b.%d.%f")} 0 80\n${rows(bytes, 2, spaced(8))}`,
  "U-Boot's dwords": (bytes, at) => `U-Boot> pci d ${at.text.replace(":", ".")} 0 40\n${rows(bytes, 4, spaced(8))}`,
  "FreeBSD's dwords": (bytes, { bus, device, func }) =>
    `# pciconf -r pci0:${bus}:${device}:${func} 0:0xff\n${rows(bytes, 4, ({ cells }) => `${cells.join(" ")} `)}`,
  "FreeBSD's bytes": (bytes, { bus, device, func }) =>
    `root@bsd:~ # pciconf -rb pci0:${bus}:${device}:${func} 0:255\n${rows(bytes, 1, ({ cells }) => halves(cells, "  "))}`,
  OpenBSD: (bytes, { bus, device, func }) =>
    ` ${bus}:${device}:${func}: Intel 82801I AHCI\n${rows(bytes, 4, (row) => `\t0x${spaced(4)(row)}`)}`,
  "a table with bars": (bytes, at) =>
    `PCI device ${spelled(at, "%b:%d.%f")} configuration:\n   | ${RULER}\n---+------\n` +
    rows(bytes, 1, (row) => `${hex(row.at, 2)} | ${row.cells.join(" ")}`),
  "gdb's bytes": (bytes, at) =>
    `=== 0000:${at.text} ===\n${rows(bytes, 1, (row) => `0x${hex(0xb00fa000 + row.at, 8)}:\t0x${row.cells.join("\t0x")}`, 8)}`,
  "a patch": (bytes, at) =>
    `--- /dev/null\n+++ b/tests/dump\n@@ -0,0 +1,18 @@\n${eachLine(lspci(bytes, at), (line) => `+${line}`)}`,
  "a quoted patch": (bytes, at) =>
    eachLine(`@@ -0,0 +1,18 @@\n${lspci(bytes, at)}`, (line, i) => `> > ${i ? "+" : ""}${line}`),
  "a logger's prefix": (bytes, at) =>
    eachLine(lspci(bytes, at), (line, i) => `Jan  5 10:11:${10 + (i % 40)} pc sh[${95 + i}]: ${line}`),
  "grep's prefix": (bytes, at) => eachLine(lspci(bytes, at), (line, i) => `logs/pci.txt:${i + 8}:${line}`),
  "cat -n": (bytes, at) => eachLine(lspci(bytes, at), (line, i) => `${String(i + 8).padStart(6)}\t${line}`),
  "a comment": (bytes, at) => eachLine(lspci(bytes, at), (line) => ` * ${line}`),
};
