// Takes off what mail, patches and loggers have added to a line.

const CLOCK = String.raw`(?:\d{4}-\d\d-\d\d[t ])?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:z|[+-]\d\d:?\d\d)?`;
const STAMPS = [
  String.raw`<\d>`,
  String.raw`\[ *\d+\.\d+(?: +\d+\.\d+)?\](?:\[ *[tc]\d+\])?`,
  String.raw`\[[^\]]{0,16}${CLOCK}[^\]]{0,8}\]`,
  String.raw`(?:[a-z]{3} +\d+ )?${CLOCK}:?(?: \S+ kernel:)?(?= |$)`,
];
/** Mail quoting, Markdown, quotation marks, a patch's added lines, and time stamps. */
const LEAD = new RegExp(String.raw`^(?:[\s>|\x60"'\u201c+]|${STAMPS.join("|")})*`);
const TRAILERS = " |`\"'\u201d";

export interface Line {
  /** In lower case, with single spaces. */
  text: string;
  /** The column at which the text begins. */
  indent: number;
}

/** `prefix` is one that lines above have shown, besides the usual ones. */
export function plainLine(raw: string, prefix?: RegExp): Line {
  const lower = raw.toLowerCase();
  const indent = LEAD.exec(lower)?.[0].length ?? 0;
  const rest = lower.slice(indent);
  if (prefix?.test(rest)) return plainLine(rest.replace(prefix, ""));
  const text = rest.replace(/\s{2,}|[^\S ]/g, " ");
  let end = text.length;
  while (end > 0 && TRAILERS.includes(text[end - 1])) end--;
  return { text: text.slice(0, end), indent };
}

/** Matches what a logger that put `prefix` before one line puts before the others, in which the numbers differ. */
export function patternOfPrefix(prefix: string): RegExp {
  const parts = prefix.trim().match(/\d+|[^\d\s]/g) ?? [];
  const pattern = (part: string): string => (/\d/.test(part) ? String.raw`\d+(?!\d)` : part.replace(/\W/, "\\$&"));
  const end = /\S\s+$/.test(prefix) ? String.raw`(?:\s|$)` : "";
  return new RegExp(String.raw`^\s*${parts.map(pattern).join(String.raw`\s*`)}${end}`, "i");
}
