// Finds a row of a hex listing in a line: anything, then perhaps an offset, then cells of one width, then anything.

export interface Row {
  prefix: string;
  /** The digits of its offset. */
  label: string | undefined;
  /** What the rows of one listing have in common: the width of the cells, and how the offset is marked. */
  shape: string;
  cellSize: number;
  /** In the order of their digits, so a little-endian cell is reversed. */
  bytes: Buffer;
  /** What follows the cells, without separators. Usually the same bytes in ASCII. */
  rest: string;
}

export const LSPCI_SHAPE = "lspci";
/** Digits without a break, as from `xxd -p`. */
export const UNSPACED_SHAPE = "unspaced";

const LSPCI_ROW = /^([\da-f]{2,3}):((?: [\da-f]{2}){16})$/;
const UNSPACED_ROW = /^()((?:[\da-f]{2}){16,})$/;
/** Spares most other lines the closer look. */
const HAS_CELLS = /\b(?:0x)?[\da-f]{2,16}[ ,|=]+(?:0x)?[\da-f]{2,16}(?![\w:.])|\b(?:0x)?[\da-f]{8}$|\(reading /;
const USUAL_ROW_SIZES = [16, 32];
const SEPARATORS = /[\s,|]+/g;
const CELL = /^(?:0x)?([\da-f]{2}|[\da-f]{4}|[0-7]{6}|[\da-f]{8}|[\da-f]{16})$/;
const LABEL = /(?<![\w.])(?:0x)?([\da-f]{1,16})h?(:|\])?$/;
/** Without options, od prints 16-bit words in six octal digits. */
const OCTAL_DIGITS = 6;

/** Other spellings, and the plain one for each. */
const SPELLINGS: [RegExp, (...match: string[]) => string][] = [
  // UEFI's shell and WinDbg put a dash in the middle of a row, and WinDbg a tick in the middle of an address.
  [/(?<=\b[\da-f]{2} [\da-f]{2}) ?- ?(?=[\da-f]{2} [\da-f]{2}\b)/g, () => " "],
  [/(?<=[\da-f]{8})`(?=[\da-f]{8})/g, () => ""],
  [/^((?:0x)?[\da-f]+) ?: ?(?=\w+ \w+ )/, (_, offset) => `${offset}: `],
  // RW-Everything gives each cell its offset.
  [/^([\da-f]{2,4})=[\da-f]+(?: [\da-f]{2,4}=[\da-f]+)+$/, (row, offset) => `${offset}: ${row.replace(/\w+=/g, "")}`],
  // Linux, as it saves a function's state.
  [
    /saving config space at offset (\w+) \(reading 0x(\w+)\)/,
    (_, offset, value) => `${offset}: ${value.padStart(8, "0")}`,
  ],
];

export function reversedCells(bytes: Buffer, cellSize: number): Buffer {
  const copy = Buffer.from(bytes);
  for (let at = 0; at < copy.length; at += cellSize) copy.subarray(at, at + cellSize).reverse();
  return copy;
}

/** As `rest` would show these bytes. */
export function asciiColumn(bytes: Buffer): string {
  const printable = bytes.toString("latin1").replace(/[^ -~]/g, ".");
  return printable.toLowerCase().replace(SEPARATORS, "");
}

function bytesOf(cells: string[]): Buffer {
  const fromOctal = (cell: string): string => (Number.parseInt(cell, 8) & 0xffff).toString(16).padStart(4, "0");
  return Buffer.from((cells[0].length === OCTAL_DIGITS ? cells.map(fromOctal) : cells).join(""), "hex");
}

/** The start and the end of the run of equally wide cells that has the most digits, or the last of several such. */
function longestRun(cells: string[]): [number, number] {
  let best: [number, number] = [0, 0];
  let most = 1;
  for (let start = 0, end = 1; start < cells.length; start = end++) {
    while (cells[end]?.length === cells[start].length) end++;
    const digits = (end - start) * cells[start].length;
    if (digits >= most) [best, most] = [[start, end], digits];
  }
  return best;
}

/** An ASCII column may begin with what looks like a cell. Returns how many of the cells are real ones. */
function countCells(cells: string[], cellSize: number, tokens: string[]): number {
  const isFollowedByColumn = (count: number): boolean => {
    const bytes = bytesOf(cells.slice(0, count));
    return [bytes, reversedCells(bytes, cellSize)].map(asciiColumn).includes(tokens.slice(count).join(""));
  };
  const counts = USUAL_ROW_SIZES.map((size) => size / cellSize);
  return counts.find((count) => count < cells.length && isFollowedByColumn(count)) ?? cells.length;
}

function shapeOf(cellSize: number, label: RegExpExecArray | null): string {
  if (!label) return `${cellSize}`;
  return cellSize === 1 && /^[\da-f]{1,3}:$/.test(label[0]) ? LSPCI_SHAPE : `${cellSize}${label[2] ?? " "}`;
}

function rowIn(tokens: string[]): Row | undefined {
  const cells = tokens.map((token) => CELL.exec(token)?.[1] ?? "");
  let [start, end] = longestRun(cells);
  if (start === end) return undefined;
  const cellSize = cells[start].length === OCTAL_DIGITS ? 2 : cells[start].length / 2;

  // An offset without a colon may be as wide as a cell. It then is the one cell too many.
  const before = LABEL.exec(tokens[start - 1] ?? "");
  const hasCellTooMany = USUAL_ROW_SIZES.includes((end - start - 1) * cellSize);
  if (hasCellTooMany && (!before || (!before[2] && cellSize > 1))) start++;
  end = start + countCells(cells.slice(start, end), cellSize, tokens.slice(start));

  const label = LABEL.exec(tokens[start - 1] ?? "");
  const lead = tokens.slice(0, start).join(" ");
  const prefix = label ? lead.slice(0, -label[0].length) : lead;
  const bytes = bytesOf(cells.slice(start, end));
  const isAmongWords = end - start === 1 && (end < tokens.length || (start > 0 && !label?.[2]));
  // Numbers after a word, as in `HeaderLog: …`, are that word's. After an address they are that function's.
  const isAfterWord = !label && /\w/.test(prefix) && !/\.[0-7]:$/.test(prefix);
  if (bytes.length < 4 || isAmongWords || isAfterWord) return undefined;
  const rest = tokens.slice(end).join("");
  return { prefix, label: label?.[1], shape: shapeOf(cellSize, label), cellSize, bytes, rest };
}

/** A line of column numbers, such as `00 01 02 …`, `00 04 08 0c` or `0100 0302 …`. */
export function isRuler({ label = "", bytes, cellSize }: Row): boolean {
  if (/[^0]/.test(label)) return false;
  const counts = (values: Buffer, step: number): boolean => values.every((byte, index) => byte === index * step);
  return [1, 2, 4].some((step) => counts(bytes, step)) || (cellSize > 1 && counts(reversedCells(bytes, cellSize), 1));
}

/** `text` is that of a `Line`. */
export function parseRow(text: string): Row | undefined {
  const [, label, digits] = LSPCI_ROW.exec(text) ?? UNSPACED_ROW.exec(text) ?? [];
  if (digits) {
    const bytes = Buffer.from(digits.replaceAll(" ", ""), "hex");
    return {
      prefix: "",
      label: label || undefined,
      shape: label ? LSPCI_SHAPE : UNSPACED_SHAPE,
      cellSize: 1,
      bytes,
      rest: "",
    };
  }
  if (!HAS_CELLS.test(text)) return undefined;
  return rowIn(SPELLINGS.reduce((line, [other, plain]) => line.replace(other, plain), text).split(SEPARATORS));
}
