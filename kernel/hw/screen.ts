// A grid of characters, in VGA text memory or on a framebuffer. It never allocates, so a panic can use it.

import { GLYPH_HEIGHT, GLYPH_WIDTH, hasDot } from "./font";
import { write8, write16, write32 } from "./physical";
import { inb, outb, outw } from "./ports";

const TEXT_MEMORY: u64 = 0xb8000;
const GREY_ON_BLACK: u32 = 0x0700;
const BLACK_ON_GREY: u32 = 0x7000;
const CRT_CONTROLLER: u16 = 0x3d4;
const CURSOR_START: u8 = 0x0a;
const HIDE_CURSOR: u16 = 0x2000;

const CELL_HEIGHT: u32 = GLYPH_HEIGHT + 1;
/** Dots are drawn large enough for about this many of them across the screen. */
const DOTS_ACROSS: u32 = 640;

export class Screen {
  columns: u32 = 0;
  rows: u32 = 0;
  private address: u64 = 0;
  private pitch: u32 = 0;
  /** 0 in text mode. */
  private bytesPerPixel: u32 = 0;
  private scale: u32 = 1;

  /** False without VGA, where a hypervisor may keep its ACPI tables in the place of text memory. */
  useTextMode(): bool {
    outb(CRT_CONTROLLER, CURSOR_START);
    if (inb(CRT_CONTROLLER) !== CURSOR_START) return false;
    this.columns = 80;
    this.rows = 25;
    outw(CRT_CONTROLLER, HIDE_CURSOR | CURSOR_START);
    return true;
  }

  useFramebuffer(address: u64, pitch: u32, width: u32, height: u32, bitsPerPixel: u32): void {
    this.address = address;
    this.pitch = pitch;
    this.bytesPerPixel = (bitsPerPixel + 7) / 8;
    this.scale = max<u32>((width + DOTS_ACROSS / 2) / DOTS_ACROSS, 1);
    this.columns = width / (GLYPH_WIDTH * this.scale);
    this.rows = height / (CELL_HEIGHT * this.scale);
  }

  /** `code` is printable ASCII. */
  put(column: u32, row: u32, code: u32, inverse: bool): void {
    if (this.bytesPerPixel === 0) {
      write16(TEXT_MEMORY + 2 * (row * this.columns + column), u16(code | (inverse ? BLACK_ON_GREY : GREY_ON_BLACK)));
      return;
    }
    const scale = this.scale;
    for (let y: u32 = 0; y < CELL_HEIGHT * scale; y++) {
      let at =
        this.address +
        u64(row * CELL_HEIGHT * scale + y) * this.pitch +
        column * GLYPH_WIDTH * scale * this.bytesPerPixel;
      for (let x: u32 = 0; x < GLYPH_WIDTH; x++) {
        const lit = hasDot(code, x, y / scale - 1) !== inverse;
        for (let i: u32 = 0; i < scale; i++, at += this.bytesPerPixel) this.paint(at, lit);
      }
    }
  }

  /** Black and white look the same in every order of the colours. */
  private paint(at: u64, lit: bool): void {
    if (this.bytesPerPixel === 4) write32(at, lit ? u32.MAX_VALUE : 0);
    else for (let i: u32 = 0; i < this.bytesPerPixel; i++) write8(at + i, lit ? 0xff : 0);
  }
}
