// The carrier for a person, who may sit at the serial port or at the screen and keyboard. Both see the same.

import { openKeyboard } from "../../hw/keyboard";
import { Status } from "../../hw/log";
import { out } from "../../hw/output";
import { Screen } from "../../hw/screen";
import { writeUart } from "../../hw/uart";
import { Machine } from "../../pci/model/machine";
import { openScreen } from "../../report/display";
import { LINE_CAPACITY, Line } from "../line";
import { Arrival, Carrier } from "./carrier";
import { Editor, Vocabulary } from "./editor";
import { Edit, KeyboardKeys, SerialKeys } from "./keys";
import { Scrollback } from "./scrollback";

const RETURN: usize = memory.data<u8>([0x0d]);

/** Null without a screen. */
let scrollback: Scrollback | null = null;

/** A terminal that is typed into needs a carriage return before each line feed. */
function writeToBoth(source: usize, length: u32): void {
  const screen = scrollback;
  let start: u32 = 0;
  for (let i: u32 = 0; i < length; i++) {
    if (screen !== null) screen.put(load<u8>(source + i));
    if (load<u8>(source + i) !== Edit.Enter) continue;
    writeUart(source + start, i - start);
    writeUart(RETURN, 1);
    start = i;
  }
  writeUart(source + start, length - start);
}

function show(): void {
  out.flush();
  if (scrollback !== null) scrollback!.draw();
}

export class Terminal extends Carrier {
  private editor!: Editor;
  private serial: SerialKeys = new SerialKeys();
  private keyboard: KeyboardKeys = new KeyboardKeys();
  /** What was typed while a command ran. */
  private ahead: Edit[] = [];

  constructor(machine: Machine, vocabulary: Vocabulary) {
    super(new Line(memory.data(LINE_CAPACITY)));
    this.editor = new Editor(this.line, vocabulary);
    const screen = new Screen();
    if (openScreen(screen, machine)) scrollback = new Scrollback(screen);
    openKeyboard();
    out.redirect(writeToBoth);
  }

  poll(): Arrival {
    const key = this.ahead.length > 0 ? this.ahead.shift() : this.readKey();
    if (key === Edit.None) {
      show();
      return Arrival.Nothing;
    }
    if (scrollback !== null && (key === Edit.PageUp || key === Edit.PageDown))
      scrollback!.turn(key === Edit.PageUp ? -1 : 1);
    return this.editor.press(key) ? Arrival.Command : Arrival.Something;
  }

  endAnswer(_status: Status): void {
    this.editor.begin();
  }

  get hasPerson(): bool {
    return true;
  }

  isInterrupted(byAnyKey: bool): bool {
    show();
    while (u32(this.ahead.length) < LINE_CAPACITY) {
      const key = this.readKey();
      if (key === Edit.None) break;
      if (key === Edit.Cancel) return true;
      if (key !== Edit.Other) this.ahead.push(key);
    }
    return byAnyKey && this.ahead.length > 0;
  }

  private readKey(): Edit {
    const key = this.serial.read();
    return key !== Edit.None ? key : this.keyboard.read();
  }
}
