// Reads a text that may be a saved serial log. Firmware writes to the same port, so what lies in a frame comes first.

import { isDeepStrictEqual } from "node:util";
import { badInput, reasonOf, Status, TspciError } from "../host/failure.ts";
import { withoutTerminalCodes } from "../host/terminal.ts";
import { patternOfPrefix } from "./line.ts";
import type { Dump } from "./model.ts";
import { TextReader } from "./text.ts";

const MARK = /tspci: (?:(begin)|end status=(\d)|((?:panic|error): .*))\s*$/;
const JSON_START = '{"schema":';
/** Nothing of interest lies further into a line that is no JSON, and patterns then take constant time. */
const MAX_LINE = 1024;

export function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badInput(`${name} is not valid JSON: ${reasonOf(error).replace(/\p{Cc}/gu, "?")}`);
  }
}

/** One boot's share of the text, or all that lies outside any. */
class Stretch {
  readonly line: number;
  readonly text: TextReader;
  status: number | undefined;
  lastWords: string | undefined;
  /** Held back, since rows that are not config space may precede a frame. */
  private refusal: TspciError | undefined;
  private json: { lines: string[]; prefix: RegExp; isOpen: boolean } | undefined;
  private readonly name: string;

  constructor(name: string, line: number) {
    this.name = name;
    this.line = line;
    this.text = new TextReader(name);
  }

  get isInJson(): boolean {
    return this.json?.isOpen === true;
  }

  take(raw: string, line: number): void {
    const start = this.json ? -1 : raw.indexOf(JSON_START);
    if (start >= 0) {
      const prefix = patternOfPrefix(raw.slice(0, Math.min(start, MAX_LINE)));
      this.json = { lines: [raw.slice(start)], prefix, isOpen: true };
    } else if (this.json?.isOpen) {
      const text = raw.replace(this.json.prefix, "");
      if (text.trimStart().startsWith("```")) this.json.isOpen = false;
      else this.json.lines.push(text);
    }
    const isJsonObject = this.isInJson && raw.includes('{"');
    if (!isJsonObject && !this.refusal) this.holdingBack(() => this.text.take(raw.slice(0, MAX_LINE), line));
  }

  endJson(): void {
    if (this.json) this.json.isOpen = false;
  }

  /** Nothing if it holds neither rows nor JSON. */
  finish(ownAddress: number | undefined): Dump | undefined {
    const { name, status } = this;
    const functions = (!this.refusal && this.holdingBack(() => this.text.finish(ownAddress))) || [];
    if (this.refusal && !this.json) throw this.refusal;
    // Without line ends, so that a terminal's wrapping does no harm.
    const parse = (): unknown => this.json && parseJson(this.json.lines.join(""), name);
    // A bug report may quote a piece of a snapshot beside a dump.
    const json = functions.length > 0 ? this.holdingBack(parse) : parse();
    return json || functions.length > 0 ? { name, functions, json, status } : undefined;
  }

  private holdingBack<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TspciError)) throw error;
      this.refusal = error;
      return undefined;
    }
  }
}

export class LogReader {
  /** The one that the next line belongs to. */
  stretch: Stretch;
  private readonly outside: Stretch;
  /** The last boot's report, and any earlier one must be the same. */
  private report: { dump: Dump; line: number } | undefined;
  private lastBoot: Stretch | undefined;
  private readonly name: string;

  constructor(name: string) {
    this.name = name;
    this.outside = new Stretch(name, 1);
    this.stretch = this.outside;
  }

  take(raw: string, line: number): void {
    const text = withoutTerminalCodes(raw);
    const [, begin, status, lastWords] = MARK.exec(text.slice(-MAX_LINE)) ?? [];
    if (begin) {
      this.lastBoot = new Stretch(this.name, line);
      this.stretch = this.lastBoot;
    } else if (status) this.endBoot(Number(status));
    else {
      this.stretch.lastWords = lastWords ?? this.stretch.lastWords;
      this.stretch.take(text, line);
    }
  }

  /** `ownAddress` is the one in the file's path. */
  finish(ownAddress: number | undefined): Dump {
    const { name, lastBoot } = this;
    if (lastBoot && lastBoot === this.stretch) return this.withoutEnd(lastBoot);
    const failed = (lastBoot?.status ?? Status.Done) > Status.CheckFailed;
    const dump = (failed ? undefined : this.report?.dump) ?? this.outside.finish(ownAddress);
    if (dump) return dump;
    if (failed) throw badInput(`${name} is the log of a boot that ended without a report: ${lastBoot?.lastWords}`);
    if (lastBoot) throw badInput(`${name} is a log with neither JSON nor a dump; boot with format=dump or format=json`);
    throw badInput(`${name} has no rows of config space in hex; run \`sudo lspci -xxxx\` and replay its output`);
  }

  private endBoot(status: number): void {
    const boot = this.stretch;
    this.stretch = this.outside;
    boot.endJson();
    if (boot === this.outside) return;
    boot.status = status;
    const dump = status > Status.CheckFailed ? undefined : boot.finish(undefined);
    if (!dump) return;
    const contents = ({ functions, json }: Dump): unknown => [
      functions.map(({ address, bytes }) => [address, bytes]),
      json,
    ];
    if (this.report && !isDeepStrictEqual(contents(this.report.dump), contents(dump))) {
      const lines = `lines ${this.report.line} and ${boot.line}`;
      throw badInput(`${this.name} holds boots with different reports, at ${lines}; keep only one of them`);
    }
    this.report = { dump, line: boot.line };
  }

  /** Whole JSON shows by itself that nothing is missing. A dump does not. */
  private withoutEnd(boot: Stretch): Dump {
    try {
      const dump = boot.finish(undefined);
      if (dump?.json) return { ...dump, status: Status.Done };
    } catch (error) {
      if (!(error instanceof TspciError)) throw error;
    }
    throw badInput(`${this.name} is cut off: the log that begins at line ${boot.line} has no line \`tspci: end\``);
  }
}
