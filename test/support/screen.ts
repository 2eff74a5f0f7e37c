// Reads QEMU's screen back as text.

import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import type { Qemu } from "./qemu.ts";
import { scratchFile } from "./scratch.ts";

export async function textScreen(qemu: Qemu): Promise<string[]> {
  const file = scratchFile("text");
  await qemu.qmp("pmemsave", { val: 0xb8000, size: 4000, filename: file });
  const characters = Buffer.from(readFileSync(file).filter((_, index) => index % 2 === 0)).toString("latin1");
  return characters.match(/[\s\S]{80}/g)?.map((row) => row.trimEnd()) ?? [];
}

export async function screendump(qemu: Qemu) {
  const file = scratchFile("screen.ppm");
  await qemu.qmp("screendump", { filename: file });
  const image = readFileSync(file);
  const [header, width, height] = /^P6\s(\d+) (\d+)\s255\s/.exec(image.toString("latin1", 0, 30)) ?? [""];
  const isLit = (x: number, y: number) => image[header.length + 3 * (y * Number(width) + x)] > 0x7f;
  return { width: Number(width), height: Number(height), isLit };
}

/** Reads the framebuffer back into characters, by the shapes in the font's source. */
export async function graphicScreen(qemu: Qemu): Promise<string[]> {
  const dots = [...readFileSync(`${ROOT}/kernel/hw/font.ts`, "utf8").matchAll(/^ +"([ #]{96})",$/gm)].map(
    ([, row]) => row,
  );
  const shapes = new Map<string, string>();
  for (let index = 94; index >= 0; index--) {
    const rows = dots.slice(9 * (index >> 4), 9 * (index >> 4) + 9);
    shapes.set(
      rows.map((row) => row.slice(6 * (index % 16), 6 * (index % 16) + 6)).join(""),
      String.fromCharCode(32 + index),
    );
  }
  expect(shapes.size).toBe(95);
  const { width, height, isLit } = await screendump(qemu);
  const scale = Math.round(width / 640);
  const character = (row: number, column: number) => {
    const lit = (x: number, y: number) => isLit((6 * column + x) * scale, (10 * row + y) * scale);
    return (
      shapes.get(
        Array.from({ length: 54 }, (_, i) => (lit(i % 6, 1 + Math.floor(i / 6)) !== lit(5, 0) ? "#" : " ")).join(""),
      ) ?? "\ufffd"
    );
  };
  return Array.from({ length: height / scale / 10 }, (_, row) =>
    Array.from({ length: width / scale / 6 }, (_, column) => character(row, column))
      .join("")
      .trimEnd(),
  );
}
