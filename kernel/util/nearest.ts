/** Longer words are nobody's typo, and would only take time. */
const LONGEST_WORD: i32 = 80;

function isAlike(a: string, i: i32, b: string, j: i32): bool {
  return (a.charCodeAt(i - 1) | 0x20) === (b.charCodeAt(j - 1) | 0x20);
}

/** How many characters must be added, dropped, replaced, or swapped with the next. `rows` has room for three. */
function distance(a: string, b: string, rows: StaticArray<i32>): i32 {
  const width = a.length + 1;
  for (let i = 0; i < width; i++) rows[i] = i;
  for (let j = 1; j <= b.length; j++) {
    const row = (j % 3) * width;
    const above = ((j + 2) % 3) * width;
    rows[row] = j;
    for (let i = 1; i < width; i++) {
      let cost = min(rows[above + i - 1] + i32(!isAlike(a, i, b, j)), min(rows[above + i], rows[row + i - 1]) + 1);
      const isSwap = i > 1 && j > 1 && isAlike(a, i, b, j - 1) && isAlike(a, i - 1, b, j);
      if (isSwap) cost = min(cost, rows[((j + 1) % 3) * width + i - 2] + 1);
      rows[row + i] = cost;
    }
  }
  return rows[(b.length % 3) * width + a.length];
}

/** The name that `word` most likely stands for, or null. A word may also be just the last part of a dotted name. */
export function nearest(word: string, names: string[]): string | null {
  if (word.length > LONGEST_WORD) return null;
  const rows = new StaticArray<i32>(3 * (word.length + 1));
  let best: string | null = null;
  let least = max(2, word.length / 3) + 1;
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    let cost = abs(name.length - word.length) < least ? distance(word, name, rows) : least;
    const dot = name.lastIndexOf(".");
    if (dot > 0 && !word.includes(".")) cost = min(cost, 1 + distance(word, name.substring(dot + 1), rows));
    if (cost >= least) continue;
    least = cost;
    best = name;
  }
  return best;
}
