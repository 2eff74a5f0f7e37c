// Follows the text between listings, to know whose rows come next. In doubt they are nobody's.

import { addressesIn, LSPCI_PLACE, lspciPlace, type Place, spelledAddress } from "./address.ts";
import { type Line, patternOfPrefix } from "./line.ts";
import type { Remarks } from "./remarks.ts";

/**
 * A headline begins with the address, as lspci's do, and its details are indented. A heading spells the address out,
 * and anything may follow it. A caption is a command or a sentence, right above the rows.
 */
type Kind = "headline" | "heading" | "caption";

export interface Title extends Place, Remarks {
  kind: Kind;
  line: number;
  indent: number;
  /** How many lines have followed that are not its details. */
  distance: number;
  /** It follows a headline that had no rows, so it is likely to have none either. */
  isInList: boolean;
  hasRows: boolean;
}

const HEADLINE = new RegExp(String.raw`^(\W*|slot: |device: )(${LSPCI_PLACE})(?: |$)`);
/** With -vmm or -vm, lspci writes a record whose lines are not indented. */
const RECORD = /^(?:slot|device): $/;
const ANY_ADDRESS = /\b[\da-f]{2}:[01][\da-f]\.[0-7]\b/;
/** After a logger's prefix, the class and its colon tell a headline from a sentence. */
const PREFIXED_HEADLINE = new RegExp(
  String.raw`^(.{1,80}?[^\w.:/]|.{0,80}?[g-z.].{0,40}?:)(${LSPCI_PLACE}) (?=[^:]{4,60}: .)`,
);
/** WinDbg's `!pci` names a bus, and then the functions on it. */
const WINDBG_BUS = /^pci (?:segment [\da-f]+ )?bus [\da-f]+$/;
const WINDBG_FUNCTION = /^([01][\da-f]):([0-7]) [\da-f]{4}:[\da-f]{4}/;
/** OpenBSD's and AIDA64's. */
const OTHER_HEADLINE = /^(?:\d+:\d+:\d|b.. d.. f..): /;

const PROMPT =
  /^(?:\S+[$#>]|\S+ [$#%]|[$%]|\d: kd>|\[.+\][$#]|ps .+>) |^# (?:sudo|lspci|xxd|od|hd|hexdump|cat|dd|pci\w+)\b/;
const NAMES_CONFIG_SPACE =
  /\b(?:config(?:uration)?|cfg)[ _-]?(?:space|reg|dump|header|:|$)|\/config\b|\b(?:hex)?dump\b/;
const NAMES_OTHER_BYTES = /\b(?:resource\d?|rom|eeprom|vpd|bar ?\d|mmio|mapped)\b/;
/** The line with which acpidump begins a table. */
const ACPI_TABLE = /^[\w! ]{4} ?@ 0x[\da-f]+$/;
/** Linux begins a message with a driver and its device, whatever the message is about. */
const KERNEL_MESSAGE = /^\S+ [\da-f]{4,8}:[\da-f:.]{7}: /;
const CAPTION_REACH = 2;

/** What a line is to the rows that may follow. */
type Meaning = { kind: Kind; place: Place; hasPrefix?: boolean } | "new topic" | "doubt" | "nothing";

function titled(kind: Kind, address: number): Meaning {
  return { kind, place: { address, steps: [] } };
}

/** For a line that may mention addresses anywhere, or none. */
function meaningOfSentence(text: string, title: Title | undefined): Meaning {
  const isPrompt = PROMPT.test(text);
  const inMessage = KERNEL_MESSAGE.test(text) ? addressesIn(text.replace(KERNEL_MESSAGE, "")) : [];
  const named = inMessage.length > 0 ? inMessage : addressesIn(text);
  if (named.length === 1 && OTHER_HEADLINE.test(text)) return titled("headline", named[0]);
  if (named.length === 1 && !NAMES_OTHER_BYTES.test(text)) {
    const isLabel = text.split(" ").length <= 4 && !title?.inCapabilities;
    const introduces = !KERNEL_MESSAGE.test(text) && (text.endsWith(":") || isLabel);
    const isOwn = named[0] === title?.address && title.kind === "headline";
    if (isPrompt || (!isOwn && (introduces || NAMES_CONFIG_SPACE.test(text)))) return titled("caption", named[0]);
  }
  if (isPrompt || text.startsWith("@@ ") || ACPI_TABLE.test(text)) return "new topic";
  return named.some((address) => address !== title?.address) ? "doubt" : "nothing";
}

export class Titles {
  /** The last one, while the text is still about its function. */
  current: Title | undefined;
  /** What stands before the last headline, and so before the lines below it. */
  prefix: RegExp | undefined;
  /** The last line announces a listing that is not config space. */
  namesOtherBytes: boolean = false;
  private windbgBus: string | undefined;

  /** Returns whether the line begins something new, so that no listing goes on after it. */
  take({ text, indent }: Line, line: number, isAfterRows: boolean): boolean {
    const title = this.current;
    const waiting = isAfterRows || title?.hasRows ? undefined : title;
    const isDetail = waiting !== undefined && waiting.kind !== "caption" && indent > waiting.indent;
    // Capabilities name other functions, such as the ends of a link.
    const isOwn = isDetail && waiting.inCapabilities && !PROMPT.test(text);
    const meaning =
      this.headlineIn(text) ?? (isOwn ? "nothing" : (this.headingIn(text) ?? meaningOfSentence(text, waiting)));

    if (typeof meaning === "object") {
      const { kind, place, hasPrefix } = meaning;
      const isInList = waiting?.kind === "headline" && waiting.address < place.address;
      this.current = {
        address: place.address,
        steps: place.steps,
        kind,
        line,
        indent: hasPrefix ? 0 : indent,
        distance: 0,
        isInList,
        hasRows: false,
      };
      this.namesOtherBytes = false;
      return true;
    }
    const announces = meaning === "new topic" || (text.endsWith(":") && !isDetail);
    this.namesOtherBytes = ACPI_TABLE.test(text) || (announces && NAMES_OTHER_BYTES.test(text) && !/config/.test(text));
    if (meaning !== "nothing") this.current = undefined;
    else if (title && !isDetail) title.distance++;
    return meaning === "new topic";
  }

  /** The title of a listing that begins here, if there is one. */
  ownerOf(isLspci: boolean): Title | undefined {
    const title = this.current;
    if (!title || title.hasRows) return undefined;
    const { kind, distance, isInList } = title;
    if (kind !== "headline") return kind === "heading" || distance <= CAPTION_REACH ? title : undefined;
    // Mail wraps lspci's long lines, so text may come between a headline and its own rows.
    const isNear = isLspci ? distance === 0 || !isInList : distance === 0 && !isInList;
    return isNear ? title : undefined;
  }

  private headlineIn(text: string): Meaning | undefined {
    const match = HEADLINE.exec(text) ?? (KERNEL_MESSAGE.test(text) ? null : PREFIXED_HEADLINE.exec(text));
    if (!match || ANY_ADDRESS.test(text.slice(match[0].length))) return undefined;
    const [, prefix, place] = match;
    const isRecord = RECORD.test(prefix);
    const hasPrefix = prefix !== "" && !isRecord;
    if (hasPrefix) this.prefix = patternOfPrefix(prefix);
    return { kind: isRecord ? "heading" : "headline", place: lspciPlace(place), hasPrefix };
  }

  private headingIn(text: string): Meaning | undefined {
    if (WINDBG_BUS.test(text)) this.windbgBus = text;
    const windbg = WINDBG_FUNCTION.exec(text);
    const address = spelledAddress(windbg ? `${this.windbgBus} dev 0x${windbg[1]} fn ${windbg[2]}` : text);
    if (typeof address === "number") return titled(windbg ? "headline" : "heading", address);
    return windbg || address === null ? "new topic" : undefined;
  }
}
