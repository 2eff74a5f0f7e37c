// The shell's text on the screen. Drawing is slow, so it happens when the shell waits, and only where a cell has changed.

import { Screen } from "../../hw/screen";

const LINES: i32 = 2000;
const TAB_WIDTH: i32 = 4;
const SPACE: u8 = 0x20;
const CURSOR: u8 = 0x80;

export class Scrollback {
  private columns: i32;
  private rows: i32;
  /** A ring of lines. */
  private cells: Uint8Array;
  private drawn: Uint8Array;
  /** Counts from the start of the ring. The first screen is empty. */
  private line: i32 = 0;
  private column: i32 = 0;
  private written: i32 = 0;
  /** How many lines the reader has gone back. */
  private back: i32 = 0;
  private isDrawn: bool = false;

  constructor(private screen: Screen) {
    this.columns = screen.columns;
    this.rows = min<i32>(screen.rows, LINES);
    this.cells = new Uint8Array(LINES * screen.columns).fill(SPACE);
    this.drawn = new Uint8Array(screen.rows * screen.columns);
  }

  put(byte: u32): void {
    this.isDrawn = false;
    this.back = 0;
    if (byte === 0x0a) this.endLine();
    else if (byte === 0x08) this.backUp();
    else if (byte === 0x09) for (let count = TAB_WIDTH - (this.column % TAB_WIDTH); count > 0; count--) this.put(SPACE);
    // Of a character beyond ASCII, only the first byte leaves a mark.
    else if (byte >= SPACE && (byte < 0x7f || byte >= 0xc0)) {
      if (this.column === this.columns) this.endLine();
      this.cells[this.line * this.columns + this.column++] = byte < 0x7f ? u8(byte) : 0x3f;
    }
  }

  turn(pages: i32): void {
    this.back = max(min(this.back - pages * (this.rows - 1), this.written - (this.rows - 1)), 0);
    this.isDrawn = false;
  }

  draw(): void {
    if (this.isDrawn) return;
    this.isDrawn = true;
    const top = this.line - min(this.written, this.rows - 1) - this.back + LINES;
    for (let row = 0; row < this.rows; row++) {
      const line = (top + row) % LINES;
      for (let column = 0; column < this.columns; column++) {
        const isCursor = line === this.line && column === this.column;
        const cell = this.cells[line * this.columns + column] | (isCursor ? CURSOR : 0);
        if (this.drawn[row * this.columns + column] === cell) continue;
        this.drawn[row * this.columns + column] = cell;
        this.screen.put(column, row, cell & ~CURSOR, isCursor);
      }
    }
  }

  private endLine(): void {
    this.line = (this.line + 1) % LINES;
    this.written = min(this.written + 1, LINES - 1);
    this.column = 0;
    this.cells.fill(SPACE, this.line * this.columns, (this.line + 1) * this.columns);
  }

  /** Goes up into a line that has wrapped. */
  private backUp(): void {
    if (this.column === 0 && this.written > 0) {
      this.line = (this.line + LINES - 1) % LINES;
      this.written--;
      this.column = this.columns;
    }
    this.column = max(this.column - 1, 0);
  }
}
