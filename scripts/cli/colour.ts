// Colours the text and tree reports, which the kernel writes plain.

const [BOLD, DIM, RED, GREEN, YELLOW, CYAN] = [1, 2, 31, 32, 33, 36];

const STYLES: [RegExp, number][] = [
  [/^(?:[\da-f]{4,8}:)?[\da-f]{2}:[\da-f]{2}\.[0-7]/gm, BOLD],
  [/\[[\da-f]{4}:[\da-f]{4}\]/g, DIM],
  [/\[size=\w+\]/g, CYAN],
  [/^(?:error|FAIL):/gm, RED],
  [/^warning:|<unassigned>/gm, YELLOW],
  [/^pass:/gm, GREEN],
];

export function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== "0" : process.stdout.isTTY === true && TERM !== "dumb";
}

export function colour(report: string): string {
  return STYLES.reduce((text, [pattern, code]) => text.replace(pattern, `\x1b[${code}m$&\x1b[0m`), report);
}
