import { badInput, Status } from "../../host/failure.ts";
import type { RegisterField } from "../../protocol/registers.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG } from "../flags.ts";

const HEADINGS = ["Name", "Offset", "Bits", "Access", "Reset", "Notes"];

function rowOf({ name, offset, low, high, access, sticky, trigger, state, reset }: RegisterField): string[] {
  const notes = [access !== "reserved" && (state ? "state" : "identity"), sticky && "sticky", trigger && "trigger"];
  return [
    name,
    `0x${offset.toString(16).padStart(2, "0")}`,
    low === high ? `${low}` : `${high}:${low}`,
    access,
    reset === null ? "-" : `${reset}`,
    notes.filter(Boolean).join(", "),
  ];
}

function tableOf(fields: RegisterField[]): string {
  const rows = [HEADINGS, ...fields.map(rowOf)];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column])).join("  ");
  return rows.map((row) => `${line(row).trimEnd()}\n`).join("");
}

export const registers: Command = {
  name: "registers",
  usage: "[PATTERN] [--json]",
  summary: "list the fields of config space, with their bits and access",
  files: [0, 1],
  flags: [JSON_FLAG],
  async run({ files: [pattern], format }) {
    const fields = (await import("../../replay/fields.ts")).listRegisters(pattern);
    if (format === "json") {
      const rows = fields.map((field) => `\n${JSON.stringify(field)}`);
      process.stdout.write(`{"schema":1,"fields":[${rows.join(",")}]}\n`);
    } else if (fields.length > 0) process.stdout.write(tableOf(fields));
    else throw badInput(`no field matches ${JSON.stringify(pattern)}; try part of a name, or a pattern like 'msi.*'`);
    return Status.Done;
  },
};
