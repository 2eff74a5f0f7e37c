import type { Command } from "./command.ts";
import { check } from "./commands/check.ts";
import { diff } from "./commands/diff.ts";
import { image, iso } from "./commands/image.ts";
import { registers } from "./commands/registers.ts";
import { replay } from "./commands/replay.ts";
import { scan } from "./commands/scan.ts";
import { shell } from "./commands/shell.ts";

/** In the order of the help. */
export const COMMANDS: Command[] = [scan, shell, replay, check, diff, registers, image, iso];
