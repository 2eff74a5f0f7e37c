// Command lines that are wrong in a way that shows what was meant.

import { existsSync } from "node:fs";
import { badInput } from "../host/failure.ts";
import type { Command, Flag } from "./command.ts";
import { spelled } from "./flags.ts";

/** Those that would pass for short flags of ours with a value, or that people also spell with two dashes. */
const QEMU_FLAGS =
  /^(?:-M|-machine|--?(?:accel|append|bios|cdrom|chardev|cpu|device|display|drive|enable-kvm|global|kernel|monitor|netdev|nographic|object|serial|smp|trace))$/;
const MEMORY_SIZE = /^(size=.*|[\d.]+[kmgt]?b?(,.*)?)$/i;
/** Flags of ours that QEMU has too. */
const ALSO_QEMUS = ["--machine", "-s", "-d", "-D", "-m", "-k"];

/** `argument` stands before any `--`, and `next` follows it. */
export function checkOwnArgument(argument: string, next: string | undefined, flags: Flag[]): void {
  const isMemorySize = argument === "-m" && MEMORY_SIZE.test(next ?? "") && !existsSync(next ?? "");
  const isOurs = flags.some(({ name }) => argument === `--${name}`);
  if ((QEMU_FLAGS.test(argument) && !isOurs) || isMemorySize) {
    throw badInput(`${argument} is one of QEMU's arguments, which go after --`);
  }
  if (flags.some(({ name }) => name.length > 3 && argument === `-${name}`)) {
    throw badInput(`${argument} needs two dashes: -${argument}`);
  }
}

export function checkQemuArguments(command: Command, args: string[]): void {
  const own = command.flags.map(({ name }) => spelled(name)).concat("-vv", "-n", "-nn");
  const stray = args
    .map((argument) => argument.split("=")[0])
    .find((flag) => own.includes(flag) && !ALSO_QEMUS.includes(flag));
  if (stray) throw badInput(`${stray} is one of tspci's options, which go before --; all after it goes to QEMU`);
}

/** What was likely meant by an argument that is no flag, and that has no place. */
export function adviceOn(word: string | undefined, flags: Flag[]): string {
  if (word === undefined) return "";
  const [name, value] = word.split("=");
  if (flags.some((flag) => flag.name === name && name.length > 1)) {
    return `; for the option, write --${name}${value === undefined ? "" : ` ${value}`}`;
  }
  if (QEMU_FLAGS.test(word)) return `; ${word} is for QEMU, which this command does not start`;
  return existsSync(word) ? `; to read that file, use \`tspci replay ${word}\`` : "";
}
