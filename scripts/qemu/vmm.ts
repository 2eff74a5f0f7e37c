// The command line of another hypervisor, which has the serial port on its standard input and output.

import { badInput } from "../host/failure.ts";
import { makeImage } from "../images/image.ts";
import { IMAGE_KINDS, type ImageKind, type MachineOptions } from "../protocol/options.ts";
import type { Invocation, Payload } from "./process.ts";

const NAMES = [...IMAGE_KINDS, "options"];
const PLACEHOLDER = new RegExp(`\\{(${NAMES.join("|")})\\}`, "g");
const ONLY_FOR_QEMU = ["machine", "iso", "uefi", "fast", "qemu"] as const;

/** Every image has the options built in, so `{options}` is only for a loader that insists on a command line. */
export function vmmInvocation(options: MachineOptions, { words, kernel, scratch }: Payload): Invocation {
  const [program, ...given] = [options.vmm ?? [], options.qemuArgs ?? []].flat();
  if (!program) throw badInput("--vmm needs the name of a program");
  const stray = ONLY_FOR_QEMU.find((name) => options[name]);
  if (stray)
    throw badInput(`--${stray} is for tspci's own QEMU; with --vmm, the arguments after -- describe the machine`);
  const line = given.join(" ");
  const [unknown] = /(?<!\$)\{[\w.]+\}/.exec(line) ?? [];
  if (unknown && !line.match(PLACEHOLDER)) {
    throw badInput(`${unknown} stands for nothing; use ${NAMES.map((name) => `{${name}}`).join(", ")}`);
  }

  const values = new Map([["options", words]]);
  const replacement = (_: string, name: string): string => {
    const value = values.get(name) ?? scratch.file(`tspci.${name}`, makeImage(name as ImageKind, words, kernel));
    values.set(name, value);
    return value;
  };
  return {
    program,
    args: given.map((argument) => argument.replace(PLACEHOLDER, replacement)),
    stdio: ["pipe", "pipe", "pipe"],
    name: program,
    whenMissing: "--vmm takes one program, and its arguments go after --",
    whenSilent: "its arguments must name an image, such as {pvh}, and put the serial port on standard input and output",
    deadEnds: [],
  };
}
