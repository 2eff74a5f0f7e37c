// Writes the help from the commands' and the flags' own descriptions.

import type { Command, Flag } from "./command.ts";
import { GENERAL, GROUPS, spelled } from "./flags.ts";

const FOOTER = `Exit codes: 0 done, 1 a check failed or something differs, 2 bad option or input, 3 panic, time-out or QEMU failure.

Example: tspci scan -v -- -device nvme,serial=1 -device edu
`;

function section(title: string, rows: [string, string][], narrowest: number = 0): string {
  const width = Math.max(narrowest, ...rows.map(([left]) => left.length));
  const text = rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
  return text && `${title}:\n${text}\n`;
}

function flagSection(title: string, flags: Flag[]): string {
  const row = ({ name, short, value, help }: Flag): [string, string] => [
    `${short ? `-${short}, ` : ""}${spelled(name)}${value ? ` ${value}` : ""}`,
    help,
  ];
  return section(title, flags.map(row), 29);
}

export function helpFor(commands: Command[]): string {
  const shared = Object.values(GROUPS).flat();
  const isTaken = (flag: Flag): boolean => GENERAL.includes(flag) || commands.some(({ flags }) => flags.includes(flag));
  const isOwn = (flag: Flag): boolean => !shared.includes(flag);
  const usages = commands.map(({ name, usage, summary }): [string, string] => [`tspci ${name} ${usage}`, summary]);
  return [
    section("Usage", usages),
    ...commands.map(({ name, flags }) => flagSection(`For ${name}`, flags.filter(isOwn))),
    ...Object.entries(GROUPS).map(([title, flags]) => flagSection(title, flags.filter(isTaken))),
    FOOTER,
  ].join("");
}
