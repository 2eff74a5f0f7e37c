// Makes compiled drivers tell the kernel which of the user's lines runs, and that a loop goes round.
// It works on the compiler's text output, where each instruction opens a line and `;;@ file:line:column` goes before it.

const MARK_LINE = "$~tspci/driver/module/main/markLine";
const MARK_ROUND = "$~tspci/driver/module/main/markRound";

const LOCATION = /^ *;;@ (.+):(\d+):\d+$/;
const CAN_FAIL = /^ *\((call|unreachable|memory\.|\w+\.(div_[su]|rem|load|store|trunc_f))/;

/** A mark names its file by the index in `files`. Code from any other file is left as it is. */
export function instrument(text: string, files: string[]): string {
  const lines: string[] = [];
  /** By indentation: the mark that follows the operands of the instruction that is open there. */
  const waiting: (string | undefined)[] = [];
  let mark: string | undefined;
  for (const line of text.split("\n")) {
    const depth = line.search(/\S|$/);
    if (line[depth] === ";") {
      const [, file, number] = LOCATION.exec(line) ?? [];
      const index = files.indexOf(file);
      if (file) mark = index < 0 ? undefined : `(call ${MARK_LINE} (i32.const ${index}) (i32.const ${number}))`;
      continue;
    }
    if (line.startsWith(" (func")) mark = undefined;
    if (line[depth] === ")") lines.push(waiting[depth] ?? "");
    waiting[depth] = CAN_FAIL.test(line) ? mark : undefined;
    const hasNoOperands = line.endsWith(")");
    if (hasNoOperands) lines.push(waiting[depth] ?? "");
    lines.push(line);
    if (mark && line.startsWith("(loop", depth)) lines.push(mark, `(call ${MARK_ROUND})`);
  }
  return lines.join("\n");
}
