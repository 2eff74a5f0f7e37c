// Turns the command line into a request.

import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { badInput } from "../host/failure.ts";
import { checkOutputs } from "../host/output.ts";
import type { Command, Flag, Request } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { GENERAL, spelled } from "./flags.ts";
import { adviceOn, checkOwnArgument, checkQemuArguments } from "./mistakes.ts";

export interface Arguments {
  /** Every value that each flag was given, in order. A switch has an empty one each time. */
  flags: Map<string, string[]>;
  /** The arguments that are no flags, beginning with the command's name. */
  words: string[];
  afterDashes?: string[];
}

const FLAGS: Flag[] = [...GENERAL, ...COMMANDS.flatMap((command) => command.flags)];

export function splitArguments(args: string[]): Arguments {
  const dashes = args.indexOf("--");
  const own = (dashes < 0 ? args : args.slice(0, dashes)).map((arg, index, all) =>
    arg === "--verbose" && !/^\d+$/.test(all[index + 1] ?? "") ? "-v" : arg,
  );
  const options = Object.fromEntries(
    FLAGS.map(({ name, short, value }) => [
      name,
      { type: value ? "string" : "boolean", ...(short && { short }) } as const,
    ]),
  );
  const flags = new Map<string, string[]>();
  const words: string[] = [];
  for (const token of parseArgs({ args: own, options, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") words.push(token.value);
    if (token.kind !== "option") continue;
    checkOwnArgument(own[token.index], own[token.index + 1], FLAGS);
    const takesValue = options[token.name]?.type === "string";
    const lacksValue = token.value === undefined || (!token.inlineValue && /^-./.test(token.value));
    if (takesValue && lacksValue) throw badInput(`${token.rawName} needs a value`);
    if (!takesValue && token.value !== undefined) throw badInput(`${token.rawName} is unknown, or takes no value`);
    flags.set(token.name, [...(flags.get(token.name) ?? []), token.value ?? ""]);
  }
  // As in lspci, -F is all that a replay needs.
  if (flags.has("F") && words.length === 0) words.push("replay");
  return { flags, words, afterDashes: dashes < 0 ? undefined : args.slice(dashes + 1) };
}

export function commandNamed(name: string | undefined): Command {
  const command = COMMANDS.find((command) => command.name === name);
  if (command) return command;
  const names = COMMANDS.map((command) => command.name).join(", ");
  const problem = name ? `unknown command ${name}${adviceOn(name, FLAGS)}` : "no command";
  throw badInput(`${problem}; the commands are ${names}, and --help explains them`);
}

function formatOf(flags: Map<string, string[]>): string | undefined {
  const m = flags.get("m")?.length === 1 ? "m" : "mm";
  const shorthands = Object.entries({ json: "json", t: "tree", x: "dump", m }).filter(([flag]) => flags.has(flag));
  const formats = new Set([...(flags.get("format")?.slice(-1) ?? []), ...shorthands.map(([, format]) => format)]);
  if (formats.size > 1) throw badInput(`choose one format, not ${[...formats].join(" and ")}`);
  return [...formats][0];
}

/** A flag's last value counts. Values stay the user's text: the kernel checks them, and lists the valid ones. */
function membersOf(command: Command, flags: Map<string, string[]>): Record<string, unknown> {
  const members: Record<string, unknown> = {};
  for (const [name, values] of flags) {
    const flag = command.flags.find((flag) => flag.name === name);
    if (!flag) {
      const valid = command.flags.map((flag) => spelled(flag.name)).join(", ");
      throw badInput(`${command.name} has no option ${spelled(name)}; its options are ${valid}`);
    }
    members[name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())] = flag.repeats
      ? values
      : flag.value
        ? values.at(-1)
        : true;
  }
  return members;
}

export function requestFor(command: Command, { flags, words, afterDashes = [] }: Arguments): Request {
  const members = membersOf(command, flags);
  const files = [...words.slice(1), ...(flags.get("F") ?? []), ...(command.boots ? [] : afterDashes)];
  const [fewest, most] = command.files;
  if (files.length < fewest || files.length > most) {
    const advice = most === 0 || !existsSync(files[most] ?? "") ? adviceOn(files[most], command.flags) : "";
    throw badInput(`usage: tspci ${command.name} ${command.usage}${advice}`);
  }
  if (command.boots && !flags.has("vmm")) checkQemuArguments(command, afterDashes);

  const paths = (kind: Flag["file"]): string[] =>
    command.flags.filter(({ file }) => file === kind).flatMap(({ name }) => flags.get(name) ?? []);
  const inputs = [...files, ...paths("input")];
  if (inputs.filter((path) => path === "-").length > 1) throw badInput("only one file can come from standard input");
  // A machine's disks and ROMs are named by whole arguments, or by properties such as `file=disk.img`.
  inputs.push(...afterDashes.flatMap((argument) => argument.split(/[,=]/)).filter((word) => word !== "-"));
  checkOutputs(paths("output"), inputs);

  const times = (name: string): number | undefined => flags.get(name)?.slice(0, 2).length;
  return {
    ...members,
    files,
    inputs,
    format: formatOf(flags),
    verbose: members.verbose ?? times("v"),
    path: times("P"),
    // As in lspci, -nn asks for names and numbers.
    numeric: times("numeric") === 1,
    numbers: times("numeric") === 2,
    timeout: flags.has("timeout") ? Number(members.timeout) : undefined,
    drivers: flags.get("driver"),
    qemuArgs: command.boots ? afterDashes : undefined,
  } as Request;
}
