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
/** After a logger's prefix, the class and its colon tell a headline from a sentence. */
const PREFIXED_HEADLINE = new RegExp(
  String.raw`^(.{1,80}?[^\w.:/]|.{0,80}?[g-z.].{0,40}?:)(${LSPCI_PLACE}) [^:]{4,60}: .`,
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
/** Linux begins a message with a driver and its device, whatever the message is about. */
const KERNEL_MESSAGE = /^\S+ [\da-f]{4,8}:[\da-f:.]{7}: /;
const CAPTION_REACH = 2;

export class Titles {
  /** The last one, while the text is still about its function. */
  current: Title | undefined;
  /** What stands before the lines of the current headline. */
  prefix: RegExp | undefined;
  private windbgBus: string | undefined;

  /** Returns whether the line begins something new, so that no listing goes on after it. */
  take({ text, indent }: Line, line: number, isAfterRows: boolean): boolean {
    const begin = (kind: Kind, { address, steps }: Place): true => {
      const last = this.current;
      const isInList = last?.kind === "headline" && !last.hasRows && last.address < address;
      this.current = { address, steps, kind, line, indent, distance: 0, isInList, hasRows: false };
      return true;
    };
    const at = (address: number): Place => ({ address, steps: [] });

    const headline = HEADLINE.exec(text);
    if (headline) return begin(/\w/.test(headline[1]) ? "heading" : "headline", lspciPlace(headline[2]));
    const title = this.current;
    if (
      title &&
      title.kind !== "caption" &&
      indent > title.indent &&
      !isAfterRows &&
      !title.hasRows &&
      !this.isHeading(text)
    )
      return false;

    const prefixed = PREFIXED_HEADLINE.exec(text);
    if (prefixed && !KERNEL_MESSAGE.test(text)) {
      this.prefix = patternOfPrefix(prefixed[1]);
      return begin("headline", lspciPlace(prefixed[2]));
    }
    if (WINDBG_BUS.test(text)) this.windbgBus = text;
    const windbg = WINDBG_FUNCTION.exec(text);
    const spelled = spelledAddress(windbg ? `${this.windbgBus} dev 0x${windbg[1]} fn ${windbg[2]}` : text);
    if (typeof spelled === "number") return begin(windbg ? "headline" : "heading", at(spelled));

    const isPrompt = PROMPT.test(text);
    const inMessage = addressesIn(text.replace(KERNEL_MESSAGE, ""));
    const named = inMessage.length > 0 ? inMessage : addressesIn(text);
    if (named.length === 1 && OTHER_HEADLINE.test(text)) return begin("headline", at(named[0]));
    if (named.length === 1 && !NAMES_OTHER_BYTES.test(text)) {
      const introduces = !KERNEL_MESSAGE.test(text) && (text.endsWith(":") || text.split(" ").length <= 4);
      const isOwn = named[0] === title?.address && title.kind === "headline" && !title.hasRows && !isPrompt;
      if (!isOwn && (isPrompt || introduces || NAMES_CONFIG_SPACE.test(text))) return begin("caption", at(named[0]));
    }
    const endsTopic = isPrompt || windbg !== null || spelled === null || text.startsWith("@@ ");
    const castsDoubt = named.some((address) => address !== title?.address) && !title?.inCapabilities;
    if (endsTopic || castsDoubt) this.current = undefined;
    else if (title) title.distance++;
    return endsTopic;
  }

  /** The title of a listing that begins here, if there is one. */
  ownerOf(isLspci: boolean): Title | undefined {
    const title = this.current;
    if (!title || title.hasRows) return undefined;
    if (title.kind === "caption") return title.distance <= CAPTION_REACH ? title : undefined;
    // Mail wraps lspci's long lines, so text may come between a headline and its rows.
    const isNear = title.kind === "heading" || title.distance === 0 || (isLspci && !title.isInList);
    return isNear ? title : undefined;
  }

  private isHeading(text: string): boolean {
    return (
      spelledAddress(text) !== undefined || OTHER_HEADLINE.test(text) || /config(?:uration)? space\b.*:$/.test(text)
    );
  }
}
