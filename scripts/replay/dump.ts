// Reads `lspci -x` output, out of whatever surrounds it.

import type { DumpedFunction, SizeNote } from "../dump/model.ts";
import { badInput, type TspciError } from "../host/failure.ts";
import { toUtf8 } from "../host/input.ts";

interface Section extends DumpedFunction {
  name: string;
  line: number;
  /** The regions that lspci lists inside a capability are not the header's. */
  inCapabilities: boolean;
}

const ROW_BYTES = 16;
const CONFIG_BYTES = 4096;
/** Nothing of interest lies further into a line, and patterns then take constant time. */
const MAX_LINE = 1024;
/** More than 256 MiB can hold of the shortest dumps that lspci writes, and few enough for wasm's 4 GiB. */
const MAX_FUNCTIONS = 1_250_000;
const NO_BYTES = new Uint8Array(0);
const [TAB, NEWLINE, RETURN, SPACE, COLON, QUOTE_MARK] = Buffer.from("\t\n\r :>");

const HEX_VALUES = new Int8Array(256).fill(-1);
for (const digit of "0123456789abcdefABCDEF") HEX_VALUES[digit.charCodeAt(0)] = Number.parseInt(digit, 16);

// biome-ignore lint/suspicious/noControlCharactersInRegex: terminal colours begin with the escape character.
const TERMINAL_CODES = /\x1b\[[0-9;?]*[a-z]|[\0\x1a\u200b]/g;
/** Mail quoting, Markdown, quotation marks, and the time stamps of CI logs. */
const DECORATION = /^(?:\d{4}-\d\d-\d\dt[\d:.]+z )?[\s>|`"'\u201c]*|[\s|`"'\u201d]+$/g;
const HEADLINE = /^(?:([\da-f]{4,8}):)?(?:[\da-f:.]+\/)*([\da-f]{2}):([01][\da-f])\.([0-7])(?: |$)/;
const ROW = /^([\da-f]{2,3}):((?: [\da-f]{2}){16})$/;
const LIKE_A_ROW = /^(?:[\da-f]{2,4}:(?: [\da-f]{2}\b){3}|(?:\S{1,4} )?(?:[\da-f]{2} ){14}[\da-f]{2}\b)/;
const PROBE = /^probe ([\da-f]{2,3}): ([\da-f]{8})$/;
const LIKE_A_PROBE = /^probe [\da-f]{2,3}:/;
const REGION = /^(?:(?:region |bar)([0-5]): )?(memory|i\/o ports|expansion rom) at (\S+).*\[size=(\d+)([kmgtpe]?)\]/;
const NOTE_KINDS: Record<string, SizeNote["kind"]> = { memory: "memory", "i/o ports": "io", "expansion rom": "rom" };

function hexOf(text: string): number {
  return Number.parseInt(text, 16);
}

function parseNote(text: string): SizeNote | undefined {
  const match = REGION.exec(text);
  if (!match || text.includes("[enhanced]")) return undefined;
  return {
    virtual: text.includes("[virtual]"),
    kind: NOTE_KINDS[match[2]],
    index: match[1] === undefined ? undefined : Number(match[1]),
    address: /^[\da-f]+$/.test(match[3]) ? BigInt(`0x${match[3]}`) : 0n,
    size: BigInt(match[4]) << BigInt(match[5] ? 10 * ("kmgtpe".indexOf(match[5]) + 1) : 0),
  };
}

class DumpReader {
  private readonly sections = new Map<number, Section>();
  private current: Section | undefined;
  private readonly rows = new Uint8Array(CONFIG_BYTES);
  private length = 0;
  private line = 0;
  private readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  read(text: Buffer): DumpedFunction[] {
    for (let at = 0; at < text.length; ) {
      this.line++;
      let end = this.takePlainRow(text, at);
      if (end < 0) {
        for (end = at; end < text.length && text[end] !== NEWLINE && text[end] !== RETURN; ) end++;
        if (end > at) this.takeLine(text.toString("utf8", at, Math.min(end, at + MAX_LINE)));
      }
      at = end + (text[end] === RETURN && text[end + 1] === NEWLINE ? 2 : 1);
    }
    this.endSection();
    const functions = [...this.sections.values()].filter((section) => section.bytes.length > 0);
    if (functions.length === 0) {
      throw badInput(`${this.name} has no rows of config space in hex; run \`sudo lspci -xxxx\` and replay its output`);
    }
    return functions.sort((a, b) => a.address - b.address);
  }

  private fault(reason: string, line: number = this.line): TspciError {
    return badInput(`${this.name}, line ${line}: ${reason}`);
  }

  /** Nearly all lines are the next row, spelled as lspci does. Returns the end of such a line, or -1. */
  private takePlainRow(text: Buffer, start: number): number {
    let at = start;
    while (text[at] === SPACE || text[at] === TAB || text[at] === QUOTE_MARK) at++;
    const digits = this.length < 0x100 ? 2 : 3;
    const end = at + digits + 1 + 3 * ROW_BYTES;
    if (end >= text.length || (text[end] !== NEWLINE && text[end] !== RETURN)) return -1;
    let offset = 0;
    for (let i = 0; i < digits; i++) offset = (offset << 4) | HEX_VALUES[text[at++]];
    if (offset !== this.length || text[at++] !== COLON || !this.current) return -1;
    for (const rows = this.rows; at < end; at += 3) {
      const byte = (HEX_VALUES[text[at + 1]] << 4) | HEX_VALUES[text[at + 2]];
      if (byte < 0 || text[at] !== SPACE) return -1;
      rows[offset++] = byte;
    }
    this.length = offset;
    return end;
  }

  private takeLine(raw: string): void {
    const text = raw.toLowerCase().replace(TERMINAL_CODES, "").replace(/\s+/g, " ").replace(DECORATION, "");
    const headline = HEADLINE.exec(text);
    const row = ROW.exec(text);
    const next = `${this.length.toString(16).padStart(2, "0")}:`;
    if (headline) this.beginSection(headline);
    else if (row) this.takeRow(hexOf(row[1]), row[2]);
    else if (LIKE_A_ROW.test(text) || (this.current && `${text} `.startsWith(`${next} `))) {
      throw this.fault("this row is damaged; a row is an offset, a colon and 16 bytes in hex");
    } else if (this.current) this.takeRemark(this.current, text);
  }

  private takeRow(offset: number, bytes: string): void {
    if (!this.current || (offset === 0 && this.length > 0)) {
      throw this.fault("these rows belong to no function; a line like `00:1f.2 SATA controller` must come before them");
    }
    if (offset !== this.length) {
      const expected = this.length < CONFIG_BYTES ? `row ${this.length.toString(16).padStart(2, "0")}` : "no more rows";
      throw this.fault(`expected ${expected} of ${this.current.name}, but this is row ${offset.toString(16)}`);
    }
    this.rows.set(Buffer.from(bytes.replaceAll(" ", ""), "hex"), offset);
    this.length += ROW_BYTES;
  }

  private takeRemark(section: Section, text: string): void {
    const probe = PROBE.exec(text);
    if (probe && hexOf(probe[1]) % 4 === 0) {
      section.probes ??= new Map();
      section.probes.set(hexOf(probe[1]), hexOf(probe[2]));
    } else if (LIKE_A_PROBE.test(text)) {
      throw this.fault("this Probe line is damaged; it takes a register's offset and 8 hex digits");
    } else if (text.startsWith("capabilities:")) section.inCapabilities = true;
    else if (!section.inCapabilities) {
      const note = parseNote(text);
      if (!note) return;
      section.notes ??= [];
      section.notes.push(note);
    }
  }

  private beginSection([name, segment, bus, device, func]: RegExpExecArray): void {
    this.endSection();
    const address = hexOf(segment ?? "0") * 0x10000 + ((hexOf(bus) << 8) | (hexOf(device) << 3) | Number(func));
    this.current = { address, bytes: NO_BYTES, name: name.trim(), line: this.line, inCapabilities: false };
  }

  /** A mail may hold `lspci -v`, `lspci -x` and `sudo lspci -xxxx` in turn. Together they describe one function. */
  private endSection(): void {
    const section = this.current;
    if (!section || (this.length === 0 && !section.notes && !section.probes)) return;
    if (this.sections.size >= MAX_FUNCTIONS)
      throw this.fault(`more than ${MAX_FUNCTIONS} functions, which is the limit`);
    section.bytes = this.rows.slice(0, this.length);
    this.length = 0;
    const earlier = this.sections.get(section.address);
    if (!earlier) {
      this.sections.set(section.address, section);
      return;
    }
    const [short, long] = earlier.bytes.length < section.bytes.length ? [earlier, section] : [section, earlier];
    // Status bits change between two runs of lspci, so where one dump adds to the other only the IDs must agree.
    const compared = short.bytes.length === long.bytes.length ? short.bytes : short.bytes.subarray(0, 4);
    if (compared.some((byte, offset) => byte !== long.bytes[offset])) {
      const reason = `${section.name} is also at line ${earlier.line}, with other bytes; replay one dump at a time`;
      throw this.fault(reason, section.line);
    }
    this.sections.set(long.address, { ...long, probes: long.probes ?? short.probes, notes: long.notes ?? short.notes });
  }
}

/** The functions in order of address. `name` stands for the input in messages. */
export function parseDump(input: Buffer, name: string): DumpedFunction[] {
  return new DumpReader(name).read(toUtf8(input));
}
