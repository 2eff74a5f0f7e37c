// Turns a serial terminal's escape sequences, and a PS/2 keyboard's scan codes, into one kind of key.

import { Key, readKey } from "../../hw/keyboard";
import { readUart } from "../../hw/uart";

/** Any other key is its character. Those that move the cursor are the control characters that do so in any shell. */
export enum Edit {
  None = -1,
  Home = 0x01,
  Left = 0x02,
  Cancel = 0x03,
  EndOfInput = 0x04,
  End = 0x05,
  Right = 0x06,
  Backspace = 0x08,
  Complete = 0x09,
  Enter = 0x0a,
  EraseToEnd = 0x0b,
  Newer = 0x0e,
  Older = 0x10,
  EraseToStart = 0x15,
  EraseWord = 0x17,
  Delete = 0x100,
  PageUp = 0x101,
  PageDown = 0x102,
  /** Something arrived that is no key yet, or none that means anything. */
  Other = 0x103,
}

const RETURN: i32 = 0x0d;
const ESCAPE: i32 = 0x1b;
const RUBOUT: i32 = 0x7f;
/** The keys of `ESC [ A` to `ESC [ H`, and of `ESC [ 1 ~` to `ESC [ 8 ~`. */
// biome-ignore format: a table
const BY_LETTER: StaticArray<Edit> = [
  Edit.Older, Edit.Newer, Edit.Right, Edit.Left, Edit.Other, Edit.End, Edit.Other, Edit.Home,
];
// biome-ignore format: a table
const BY_NUMBER: StaticArray<Edit> = [
  Edit.Home, Edit.Other, Edit.Delete, Edit.End, Edit.PageUp, Edit.PageDown, Edit.Home, Edit.End,
];

export class SerialKeys {
  private previous: i32 = 0;
  /** The number inside an escape sequence; -1 outside of one. */
  private parameter: i32 = -1;

  read(): Edit {
    const byte = readUart();
    if (byte < 0) return Edit.None;
    const previous = this.previous;
    this.previous = byte;
    if (this.parameter >= 0 && byte >= 0x20) return this.continueSequence(byte);
    this.parameter = previous === ESCAPE && (byte === 0x5b || byte === 0x4f) ? 0 : -1;
    if (this.parameter === 0 || byte === ESCAPE || (byte === Edit.Enter && previous === RETURN)) return Edit.Other;
    return byte === RETURN ? Edit.Enter : byte === RUBOUT ? Edit.Backspace : byte;
  }

  private continueSequence(byte: i32): Edit {
    if (byte < 0x40) {
      this.parameter = min(10 * this.parameter + byte - 0x30, 100) & 0x7f;
      return Edit.Other;
    }
    const index = u32(byte === 0x7e ? this.parameter - 1 : byte - 0x41);
    const table = byte === 0x7e ? BY_NUMBER : BY_LETTER;
    this.parameter = -1;
    return index < u32(table.length) ? table[index] : Edit.Other;
  }
}

// A US keyboard, by scan code.
const PLAIN = "\0\x001234567890-=\b\tqwertyuiop[]\n\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 ";
const SHIFTED = '\0\0!@#$%^&*()_+\b\tQWERTYUIOP{}\n\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0*\0 ';
/** From Key.Home on. */
// biome-ignore format: the rows of the keypad
const KEYPAD: StaticArray<i32> = [
  Edit.Home, Edit.Older, Edit.PageUp, 0x2d,
  Edit.Left, Edit.Other, Edit.Right, 0x2b,
  Edit.End, Edit.Newer, Edit.PageDown,
  Edit.Other, Edit.Delete,
];
const CONTROL: i32 = 0x1d;
const LEFT_SHIFT: i32 = 0x2a;
const RIGHT_SHIFT: i32 = 0x36;
const CAPS_LOCK: i32 = 0x3a;
const RELEASED: i32 = 0x80;
const PREFIX: i32 = 0xe0;

export class KeyboardKeys {
  private shift: bool = false;
  private control: bool = false;
  private capsLock: bool = false;
  private previous: i32 = 0;

  read(): Edit {
    const code: i32 = readKey();
    if (code === Key.None) return Edit.None;
    const key = code & ~RELEASED;
    // Around an arrow key, a keyboard makes up presses of Shift, which have the prefix.
    if ((key === LEFT_SHIFT || key === RIGHT_SHIFT) && this.previous !== PREFIX) this.shift = code === key;
    if (key === CONTROL) this.control = code === key;
    if (code === CAPS_LOCK) this.capsLock = !this.capsLock;
    this.previous = code;
    if (u32(code - Key.Home) < u32(KEYPAD.length)) return KEYPAD[code - Key.Home];
    const plain = code < PLAIN.length ? PLAIN.charCodeAt(code) : 0;
    const isLetter = plain >= 0x61 && plain <= 0x7a;
    if (plain === 0) return Edit.Other;
    if (this.control) return isLetter ? plain & 0x1f : Edit.Other;
    return this.shift !== (this.capsLock && isLetter) ? SHIFTED.charCodeAt(code) : plain;
  }
}
