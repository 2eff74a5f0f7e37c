// The form of the tables that map lspci's words to our fields, and their interpreter.

import { type Expected, hexText, RESERVED, type Tally } from "./tally.ts";

/** What lspci's word means in our terms. A word that a table lacks stands for a reserved encoding. */
type Meaning = Record<string, Expected> | ((...words: string[]) => Expected);

/** A regular expression in which `%d` is a decimal number, `%x` a hexadecimal one and `%s` a word. */
export type Value = string | [pattern: string, meaning: Meaning];

export type Row = [
  /** A label, which takes in the lines indented below it, or a pattern. Its nth match is entry n of a list. */
  scope: string | RegExp,
  /** What the paths of the row start with; `#` is the entry's number. */
  prefix: string,
  /** Pairs such as `ExtTag=flags.extendedTag`, for `ExtTag+` and `ExtTag-`. `!` before the path inverts it. */
  flags: string,
  values?: Record<string, Value>,
];

export type Table = Record<string, Row[]>;

export const ALL = /.+/gs;
export const fromHex = (digits: string): number => Number.parseInt(digits, 16);
export const asHex = (digits: string): string => hexText(BigInt(`0x${digits}`));
export const same = (...words: string[]): Record<string, string> =>
  Object.fromEntries(words.map((word) => [word, word]));
/** Puts each pair's path below `set`. */
export const within = (set: string, pairs: string): string => pairs.replace(/=!?/g, `$&${set}.`);

const compiled = new Map<string, RegExp>();

function regExp(source: string, flags = ""): RegExp {
  if (!compiled.has(source)) compiled.set(source, new RegExp(source, flags));
  return compiled.get(source) as RegExp;
}

function expectedIn(text: string, value: Value): [Expected] | undefined {
  const [pattern, meaning] = typeof value === "string" ? [value] : value;
  const source = pattern.replaceAll("%d", "(\\d+)").replaceAll("%x", "([\\da-f]+)\\b").replaceAll("%s", "([^\\s,;]+)");
  const words = regExp(source).exec(text)?.slice(1);
  if (!words) return undefined;
  if (typeof meaning === "function") return [meaning(...words)];
  if (meaning) return [Object.hasOwn(meaning, words[0]) ? meaning[words[0]] : RESERVED];
  return [pattern.includes("%d") ? Number(words[0]) : pattern.includes("%x") ? asHex(words[0]) : words[0]];
}

export function compareWords(
  tally: Tally,
  where: string,
  owner: string,
  fields: unknown,
  text: string,
  rows: Row[],
): void {
  for (const [scope, prefix, flags, values = {}] of rows) {
    const pattern = typeof scope === "string" ? regExp(`\\t${scope}:.*(?:\\n\\t\\t\\t.*)*`, "g") : scope;
    for (const [entry, part] of (text.match(pattern) ?? []).entries()) {
      const compare = (path: string, expected: Expected): void =>
        tally.compare(where, owner, fields, `${prefix.replace("#", `${entry}`)}${prefix && "."}${path}`, expected);
      for (const [, word, inverted, path] of flags.matchAll(/(\S+)=(!?)(\S+)/g)) {
        const sign = regExp(`[\\s(,]${word}:?([+-])(?![\\w])`).exec(part)?.[1];
        if (sign) compare(path, sign === (inverted ? "-" : "+"));
      }
      for (const [path, value] of Object.entries(values)) {
        const expected = expectedIn(part, value);
        if (expected) compare(path, expected[0]);
      }
    }
  }
}
