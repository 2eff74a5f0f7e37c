/** Longer words are nobody's typo, and would only take time. */
const LONGEST_WORD: i32 = 80;

/** How many characters must be added, dropped or replaced. */
function distance(a: string, b: string, row: StaticArray<i32>): i32 {
  for (let i = 0; i <= a.length; i++) row[i] = i;
  for (let j = 1; j <= b.length; j++) {
    let diagonal = row[0];
    row[0] = j;
    for (let i = 1; i <= a.length; i++) {
      const replaced = diagonal + i32((a.charCodeAt(i - 1) | 0x20) !== (b.charCodeAt(j - 1) | 0x20));
      diagonal = row[i];
      row[i] = min(replaced, min(row[i], row[i - 1]) + 1);
    }
  }
  return row[a.length];
}

/** The name that `word` most likely stands for, or null. A word may also be just the last part of a dotted name. */
export function nearest(word: string, names: string[]): string | null {
  if (word.length > LONGEST_WORD) return null;
  const row = new StaticArray<i32>(word.length + 1);
  let best: string | null = null;
  let least = max(2, word.length / 3) + 1;
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    let cost = abs(name.length - word.length) < least ? distance(word, name, row) : least;
    const dot = name.lastIndexOf(".");
    if (dot > 0 && !word.includes(".")) cost = min(cost, 1 + distance(word, name.substring(dot + 1), row));
    if (cost >= least) continue;
    least = cost;
    best = name;
  }
  return best;
}
