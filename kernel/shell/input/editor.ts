// Line editing, history and completion. It moves the cursor by backspaces alone, which every terminal obeys.

import { out } from "../../hw/output";
import { Line } from "../line";
import { Edit } from "./keys";

const PROMPT = "tspci> ";
const HISTORY_LINES: i32 = 100;
const COLUMNS: i32 = 80;
const SPACE: u32 = 0x20;

export abstract class Vocabulary {
  /** The words that may follow these. */
  abstract wordsAfter(words: string[]): string[];
}

function commonStart(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return a.substring(0, length);
}

/** Dotted names go only as far as their next dot, which keeps the list short. */
function completionsOf(start: string, words: string[]): string[] {
  const found = new Set<string>();
  for (let i = 0; i < words.length; i++) {
    if (!words[i].startsWith(start)) continue;
    const dot = words[i].includes(":") ? -1 : words[i].indexOf(".", start.length);
    found.add(dot < 0 ? words[i] : words[i].substring(0, dot + 1));
  }
  return found.values();
}

function writeWords(words: string[]): void {
  for (let i = 0, column = COLUMNS; i < words.length; i++) {
    if (column + words[i].length >= COLUMNS) {
      out.newline();
      column = 0;
    }
    out.text(words[i]).text("  ");
    column += words[i].length + 2;
  }
  out.newline();
}

export class Editor {
  private cursor: u32 = 0;
  /** Its last entry is the line that is being typed. */
  private history: string[] = [""];
  private recalled: i32 = 0;

  constructor(
    private line: Line,
    private vocabulary: Vocabulary,
  ) {}

  begin(): void {
    this.line.clear();
    this.cursor = 0;
    this.recalled = this.history.length - 1;
    out.freshLine().text(PROMPT);
  }

  /** True when the line is ready to run. */
  press(key: Edit): bool {
    const cursor = this.cursor;
    const length = this.line.length;
    if (key === Edit.EndOfInput && length === 0) this.type("quit");
    if (key === Edit.Enter || (key === Edit.EndOfInput && length === 0)) return this.finish();
    if (key >= 0x20 && key <= 0xff) this.insert(key);
    else if (key === Edit.Left && cursor > 0) this.moveTo(cursor - 1);
    else if (key === Edit.Right && cursor < length) this.moveTo(cursor + 1);
    else if (key === Edit.Home) this.moveTo(0);
    else if (key === Edit.End) this.moveTo(length);
    else if (key === Edit.Backspace && cursor > 0) this.erase(cursor - 1, cursor);
    else if ((key === Edit.Delete || key === Edit.EndOfInput) && cursor < length) this.erase(cursor, cursor + 1);
    else if (key === Edit.EraseToEnd) this.erase(cursor, length);
    else if (key === Edit.EraseToStart) this.erase(0, cursor);
    else if (key === Edit.EraseWord) this.erase(this.startOfWord(true), cursor);
    else if (key === Edit.Older || key === Edit.Newer) this.recall(this.recalled + (key === Edit.Older ? -1 : 1));
    else if (key === Edit.Complete) this.complete();
    else if (key === Edit.Cancel) this.cancel();
    return false;
  }

  private get text(): string {
    return this.line.text(0, this.line.length);
  }

  private finish(): bool {
    const history = this.history;
    this.moveTo(this.line.length);
    out.newline();
    history.pop();
    const text = this.text.trim();
    if (text.length > 0 && (history.length === 0 || history[history.length - 1] !== text)) history.push(text);
    if (history.push("") > HISTORY_LINES) history.shift();
    return true;
  }

  private cancel(): void {
    this.moveTo(this.line.length);
    out.text("^C");
    this.begin();
  }

  private moveTo(target: u32): void {
    for (; this.cursor > target; this.cursor--) out.byte(Edit.Backspace);
    for (; this.cursor < target; this.cursor++) {
      const byte = this.line.byteAt(this.cursor);
      // Past the end, spaces wipe what was erased.
      out.byte(byte === 0 ? SPACE : byte < 0x7f ? byte : 0x3f);
    }
  }

  private insert(byte: u32): void {
    const at = this.cursor;
    if (!this.line.insert(at, byte)) return;
    this.moveTo(this.line.length);
    this.moveTo(at + 1);
  }

  private type(text: string): void {
    for (let i = 0; i < text.length; i++) this.insert(text.charCodeAt(i));
  }

  private erase(from: u32, to: u32): void {
    const end = this.line.length;
    this.moveTo(from);
    this.line.erase(from, to);
    this.moveTo(end);
    this.moveTo(from);
  }

  private startOfWord(skipsSpaces: bool): u32 {
    let at = this.cursor;
    while (skipsSpaces && at > 0 && this.line.byteAt(at - 1) === SPACE) at--;
    while (at > 0 && this.line.byteAt(at - 1) !== SPACE) at--;
    return at;
  }

  private recall(index: i32): void {
    if (index < 0 || index >= this.history.length) return;
    if (this.recalled === this.history.length - 1) this.history[this.recalled] = this.text;
    this.recalled = index;
    this.erase(0, this.line.length);
    this.type(this.history[index]);
  }

  private complete(): void {
    const cursor = this.cursor;
    const from = this.startOfWord(false);
    const start = this.line.text(from, cursor);
    const before = this.line.text(0, from).split(" ");
    const found = completionsOf(start, this.vocabulary.wordsAfter(before.filter((word: string): bool => word !== "")));
    if (found.length === 0) return;
    let common = found[0];
    for (let i = 1; i < found.length; i++) common = commonStart(common, found[i]);
    this.type(common.substring(start.length));
    // A value may follow a register's name, and more follows a dot.
    if (found.length === 1 && !common.endsWith(".") && !common.endsWith("=")) this.insert(SPACE);
    if (this.cursor > cursor) return;
    this.moveTo(this.line.length);
    writeWords(found);
    out.text(PROMPT).text(this.text);
    this.moveTo(cursor);
  }
}
