import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { scratchFile } from "./scratch.ts";

export type ConfigWrite = [bus: number, device: number, offset: number, byte: number];

/** QEMU's arguments for a ROM that SeaBIOS runs once it has set PCI up, and that then spoils its work. */
export function spoilingRom(writes: ConfigWrite[]): string[] {
  const steps = writes.map(
    ([bus, device, offset, byte]) => `
      mov dx, 0xcf8
      mov eax, ${0x80000000 + ((bus << 16) | (device << 11) | (offset & 0xfc))}
      out dx, eax
      mov dx, ${0xcfc + (offset & 3)}
      mov al, ${byte}
      out dx, al`,
  );
  const source = scratchFile(
    "rom.asm",
    `bits 16\ndb 0x55, 0xaa, 4\njmp start\ntimes 32 db 0\nstart:${steps.join("")}\nretf\ntimes 2048 - ($ - $$) db 0\n`,
  );
  execFileSync("nasm", ["-f", "bin", source, "-o", `${source}.bin`]);
  const rom = readFileSync(`${source}.bin`);
  rom[rom.length - 1] = -rom.reduce((sum, byte) => sum + byte, 0) & 0xff;
  return ["-option-rom", scratchFile("spoil.rom", rom)];
}
