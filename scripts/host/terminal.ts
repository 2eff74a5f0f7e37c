const TERMINAL_CODES =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: terminal codes begin with the escape character.
  /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[()][0-Z]|[0-~])|[\0\x07\x1a\u200b\ufeff]/g;

/** Takes out escape sequences, and the characters that show as nothing. */
export function withoutTerminalCodes(text: string): string {
  return text.replace(TERMINAL_CODES, "");
}
