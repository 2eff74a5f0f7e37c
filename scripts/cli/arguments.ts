// Turns the command line into a request.

import { parseArgs } from "node:util";
import { badInput } from "../host/failure.ts";
import {
  FLAG_OPTIONS,
  type KernelOptions,
  type MachineOptions,
  type OutputOptions,
  VALUE_OPTIONS,
} from "../protocol/options.ts";

export interface Request extends KernelOptions, OutputOptions, MachineOptions {
  command: string;
  files: string[];
  svg?: string;
  expect?: string;
  exact?: boolean;
  output?: string;
}

const SHORT: Record<string, string> = { slot: "s", id: "d", output: "o", help: "h" };
const WITH_VALUE: string[] = [...VALUE_OPTIONS, "machine", "timeout", "qemu", "driver", "svg", "expect", "output"];
const KERNEL = [...VALUE_OPTIONS, ...FLAG_OPTIONS.filter((name) => name !== "snapshot"), "json", "v", "n", "t", "x"];
const REPORT = ["svg", "expect", "exact"];

const COMMANDS: Record<string, { files: number; usage: string; flags: string[] }> = {
  scan: {
    files: 0,
    usage: "tspci scan [options] [-- QEMU arguments]",
    flags: [...KERNEL, ...REPORT, "driver", "machine", "iso", "uefi", "fast", "timeout", "qemu"],
  },
  replay: { files: 1, usage: "tspci replay FILE|- [options]", flags: [...KERNEL, ...REPORT] },
  diff: { files: 2, usage: "tspci diff A B [--exact] [--json]", flags: ["exact", "json"] },
  iso: { files: 0, usage: "tspci iso -o FILE [options]", flags: [...KERNEL, "driver", "output"] },
};

/** Every value that each flag was given, in order, and the other arguments. */
function split(args: string[]): { flags: Map<string, string[]>; words: string[]; afterDashes?: string[] } {
  const dashes = args.indexOf("--");
  const own = (dashes < 0 ? args : args.slice(0, dashes)).map((arg, index, all) =>
    arg === "--verbose" && !/^\d+$/.test(all[index + 1] ?? "") ? "-v" : arg,
  );
  const describe = (name: string): [string, { type: "string" | "boolean"; short?: string }] => [
    name,
    { type: name === "help" ? "boolean" : "string", ...(SHORT[name] && { short: SHORT[name] }) },
  ];
  const options = Object.fromEntries([...WITH_VALUE, "help"].map(describe));
  const flags = new Map<string, string[]>();
  const words: string[] = [];
  for (const token of parseArgs({ args: own, options, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") words.push(token.value);
    if (token.kind !== "option") continue;
    if (/^-(device|machine|drive|object|netdev|global|bios|cpu|smp|m|M)$/.test(own[token.index])) {
      throw badInput(`${own[token.index]} is one of QEMU's arguments, which go after --`);
    }
    const takesValue = WITH_VALUE.includes(token.name);
    const lacksValue = token.value === undefined || (!token.inlineValue && /^-./.test(token.value));
    if (takesValue && lacksValue) throw badInput(`${token.rawName} needs a value`);
    if (!takesValue && token.value !== undefined) throw badInput(`${token.rawName} is unknown, or takes no value`);
    flags.set(token.name, [...(flags.get(token.name) ?? []), token.value ?? ""]);
  }
  return { flags, words, afterDashes: dashes < 0 ? undefined : args.slice(dashes + 1) };
}

function formatOf(flags: Map<string, string[]>): string | undefined {
  const shorthands = Object.entries({ json: "json", t: "tree", x: "dump" }).filter(([flag]) => flags.has(flag));
  const formats = new Set([...(flags.get("format")?.slice(-1) ?? []), ...shorthands.map(([, format]) => format)]);
  if (formats.size > 1) throw badInput(`choose one format, not ${[...formats].join(" and ")}`);
  return [...formats][0];
}

export function parseRequest(args: string[]): Request {
  const { flags, words, afterDashes } = split(args);
  const [command = "", ...files] = words;
  if (flags.has("help") || command === "help") return { command: "help", files };
  if (flags.has("version")) return { command: "version", files };
  if (!Object.hasOwn(COMMANDS, command)) {
    const problem = command ? `unknown command ${command}` : "no command";
    throw badInput(`${problem}; the commands are ${Object.keys(COMMANDS).join(", ")}, and --help explains them`);
  }
  const rules = COMMANDS[command];
  const spelled = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);
  for (const name of flags.keys()) {
    if (rules.flags.includes(name)) continue;
    throw badInput(`${command} has no option ${spelled(name)}; its options are ${rules.flags.map(spelled).join(", ")}`);
  }
  if (command !== "scan") files.push(...(afterDashes ?? []));
  if (files.length !== rules.files || (command === "iso" && !flags.has("output")))
    throw badInput(`usage: ${rules.usage}`);
  if (command !== "diff" && flags.has("exact") && !flags.has("expect")) throw badInput("--exact needs --expect");

  const given = Object.fromEntries(
    [...flags].map(([name, values]) => [name, WITH_VALUE.includes(name) ? values.at(-1) : true]),
  );
  // Values stay the user's text: the kernel checks them, and its messages list the valid ones.
  return {
    ...given,
    command,
    files,
    format: formatOf(flags),
    verbose: given.verbose ?? (flags.has("v") ? Math.min(2, flags.get("v")?.length ?? 0) : undefined),
    // As in lspci, -nn asks for names and numbers, which is the default.
    numeric: flags.has("numeric") || flags.get("n")?.length === 1,
    timeout: flags.has("timeout") ? Number(given.timeout) : undefined,
    drivers: flags.get("driver"),
    qemuArgs: afterDashes,
  } as Request;
}
