// Shows a report on the screen. Each page is written anew from the model, so no text is held in memory.

import { deadlineAfter, hasPassed } from "../hw/clock";
import { idle } from "../hw/interrupts";
import { isPress, Key, openKeyboard, readKey } from "../hw/keyboard";
import { out } from "../hw/output";
import { Screen } from "../hw/screen";
import { Machine } from "../pci/model/machine";
import { openScreen } from "./display";

const SPACE: u32 = 0x20;
const TAB_WIDTH: u32 = 4;
/** The pages turn by themselves until a key is pressed: a keyboard controller need not have a keyboard. */
const TURN_MS: u32 = 15_000;
const KEY_POLL_MICROSECONDS: u32 = 10_000;

/** Something that writes itself to `out`, as often as it is asked. */
export abstract class Text {
  abstract write(): void;
}

const screen: Screen = new Screen();

/** The first line to show, and how many. */
let top: i32 = 0;
let shown: i32 = 0;
/** Where the next character goes; a long line takes several. */
let line: i32 = 0;
let column: u32 = 0;
let inverse: bool = false;

function put(code: u32): void {
  if (column === screen.columns) endLine();
  if (line >= top && line < top + shown) screen.put(column, line - top, code, inverse);
  column++;
}

function endLine(): void {
  while (column < screen.columns && line >= top && line < top + shown) put(SPACE);
  line++;
  column = 0;
}

function writeToScreen(source: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i++) {
    const byte = u32(load<u8>(source + i));
    if (byte === 0x0a) endLine();
    else if (byte === 0x09) for (let count = TAB_WIDTH - (column % TAB_WIDTH); count > 0; count--) put(SPACE);
    else if (byte >= SPACE && byte < 0x7f) put(byte);
    // Of a character beyond ASCII, only the first byte leaves a mark.
    else if (byte >= 0xc0) put(0x3f);
  }
}

/** Returns the number of lines in the whole text. */
function drawPage(text: Text): i32 {
  shown = screen.rows - 1;
  line = 0;
  text.write();
  out.flush();
  const total = line;
  while (line < top + shown) endLine();
  line = top + shown++;
  inverse = true;
  out
    .text(" tspci: lines ")
    .decimal(top + 1)
    .text("-")
    .decimal(min(line, total))
    .text(" of ")
    .decimal(total);
  if (total >= shown) out.text("   Space, B, PgDn, PgUp, arrows, Home, End");
  out.newline().flush();
  inverse = false;
  return total;
}

/** Shows the first page. Returns the number of lines, or 0 without a screen. */
export function showOnScreen(text: Text, machine: Machine | null): i32 {
  if (!openScreen(screen, machine)) return 0;
  out.redirect(writeToScreen);
  top = 0;
  column = 0;
  return drawPage(text);
}

function moved(key: Key, page: i32, total: i32): i32 {
  if (key === Key.Space || key === Key.PageDown) return top + page;
  if (key === Key.B || key === Key.PageUp) return top - page;
  if (key === Key.Down || key === Key.Enter) return top + 1;
  if (key === Key.Up) return top - 1;
  return key === Key.Home ? 0 : key === Key.End ? total : top;
}

/** Returns only if there is nothing to page through. Reading is the last thing the machine does. */
export function pageOnScreen(text: Text, machine: Machine | null): void {
  const total = showOnScreen(text, machine);
  const page = i32(screen.rows) - 1;
  if (total === 0 || total <= page) return;
  openKeyboard();
  let hasKeyboard = false;
  for (let turn = deadlineAfter(TURN_MS); ; idle(KEY_POLL_MICROSECONDS)) {
    let key = readKey();
    if (isPress(key)) hasKeyboard = true;
    if (!hasKeyboard && hasPassed(turn)) {
      key = top + page < total ? Key.PageDown : Key.Home;
      turn = deadlineAfter(TURN_MS);
    }
    const next = max(min(moved(key, page, total), total - page), 0);
    if (next === top) continue;
    top = next;
    drawPage(text);
  }
}
