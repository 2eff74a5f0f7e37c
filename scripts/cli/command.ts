// What a command is. Each file in commands/ is one, and imports the modules for its work only when it runs.

import type { KernelOptions, MachineOptions, OutputOptions } from "../protocol/options.ts";

export interface Flag {
  /** `save-baseline` is typed as `--save-baseline`, and becomes the request's `saveBaseline`. `t` is typed as `-t`. */
  name: string;
  short?: string;
  /** What the help calls its value. A flag without one is a switch. */
  value?: string;
  /** The request gets a list of all its values, rather than the last. */
  repeats?: boolean;
  /** The value names a file, which is read or written. No output may be an input. */
  file?: "input" | "output";
  help: string;
}

/** A command line, taken apart. A command's own flags add members to it. */
export interface Request extends KernelOptions, OutputOptions, MachineOptions {
  files: string[];
  /** Every path that the command line names for reading, for `saveFile`. */
  inputs: string[];
  /** A slow boot may say so on standard error. */
  showsProgress?: boolean;
}

export interface Command<Own = object> {
  name: string;
  /** What follows the name. */
  usage: string;
  summary: string;
  /** How many arguments it takes that are no flags. */
  files: [fewest: number, most: number];
  flags: Flag[];
  /** It may boot a machine, to which the arguments after `--` belong. `signal` then tells it to end. */
  boots?: boolean;
  /** Returns the exit code. */
  run(request: Request & Own): Promise<number>;
}
