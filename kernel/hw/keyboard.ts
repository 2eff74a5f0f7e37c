// The PS/2 keyboard, or a BIOS's imitation of one, as firmware has set it up: with scan code set 1.

import { inb, outb } from "./ports";

const DATA: u16 = 0x60;
const CONTROL: u16 = 0x64;
const HAS_DATA: u8 = 0x01;
const FROM_MOUSE: u8 = 0x20;
const ENABLE_KEYBOARD: u8 = 0xae;

export enum Key {
  None = 0,
  Enter = 0x1c,
  B = 0x30,
  Space = 0x39,
  Home = 0x47,
  Up = 0x48,
  PageUp = 0x49,
  End = 0x4f,
  Down = 0x50,
  PageDown = 0x51,
}

export function openKeyboard(): void {
  if (inb(CONTROL) !== 0xff) outb(CONTROL, ENABLE_KEYBOARD);
}

/** Not a release, a prefix, or a reply that firmware left unread. */
export function isPress(code: Key): bool {
  return code !== Key.None && code < 0x80;
}

/** The next scan code, which for releases and prefixes is none of the keys above. Does not wait. */
export function readKey(): Key {
  const status = inb(CONTROL);
  if (status === 0xff || (status & HAS_DATA) === 0) return Key.None;
  const code = inb(DATA);
  return (status & FROM_MOUSE) !== 0 ? Key.None : code;
}
