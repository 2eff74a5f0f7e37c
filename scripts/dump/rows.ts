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

/** The shape of lspci's rows. */
export const LSPCI_SHAPE = "1:short";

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

/** A line of column numbers, such as `00 01 02 …`, `00 04 08 0c` or `0100 0302 …`. */
export function isRuler({ label, bytes, cellSize }: Row): boolean {
  if (label !== undefined && /[^0]/.test(label)) return false;
  const counts = (step: number): boolean => bytes.every((byte, index) => byte === index * step);
  return [1, 2, 4].some(counts) || reversedCells(bytes, cellSize).every((byte, index) => byte === index);
}

/** `text` is that of a `Line`. */
export function parseRow(text: string): Row | undefined {
  if (/^(?:[\da-f]{2}){16,}$/.test(text)) {
    return { prefix: "", label: undefined, shape: "unspaced", cellSize: 1, bytes: Buffer.from(text, "hex"), rest: "" };
  }
  if (!/[\da-f]{2}[ ,|=]+(?:0x)?[\da-f]{2}|: (?:0x)?[\da-f]{8}$|\(reading /.test(text)) return undefined;
  const tokens = SPELLINGS.reduce((line, [other, plain]) => line.replace(other, plain), text).split(SEPARATORS);
  const cells = tokens.map((token) => CELL.exec(token)?.[1] ?? "");
  let [start, end] = longestRun(cells);
  if (start === end) return undefined;
  const cellSize = cells[start].length === OCTAL_DIGITS ? 2 : cells[start].length / 2;

  // An offset without a colon may be as wide as a cell. It then is the one cell too many.
  const before = LABEL.exec(tokens[start - 1] ?? "");
  const hasCellTooMany = [16, 32].includes((end - start - 1) * cellSize);
  if (hasCellTooMany && (!before || (!before[2] && cellSize > 1))) start++;
  const label = LABEL.exec(tokens[start - 1] ?? "");
  const prefix = tokens
    .slice(0, start)
    .join(" ")
    .slice(0, label ? -label[0].length : undefined);

  // An ASCII column may begin with what looks like a cell.
  for (const usualEnd of [16, 32].map((size) => start + size / cellSize).filter((usualEnd) => usualEnd < end)) {
    const usual = bytesOf(cells.slice(start, usualEnd));
    const columns = [usual, reversedCells(usual, cellSize)].map(asciiColumn);
    if (columns.includes(tokens.slice(usualEnd).join(""))) end = usualEnd;
  }
  const bytes = bytesOf(cells.slice(start, end));
  const isLoneCell = end - start === 1 && !(label?.[2] && end === tokens.length);
  // Numbers after a word, as in `HeaderLog: …`, are that word's.
  if (bytes.length < 4 || isLoneCell || (!label && /\w/.test(prefix))) return undefined;
  const mark = label
    ? `${label[2] ?? " "}${label[0].length <= 4 && cellSize === 1 && !/[xh]/.test(label[0]) ? "short" : ""}`
    : "";
  return { prefix, label: label?.[1], shape: `${cellSize}${mark}`, cellSize, bytes, rest: tokens.slice(end).join("") };
}
