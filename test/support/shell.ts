// Types at the shell of a simulated machine.

import type { SimulatedMachine } from "../../scripts/replay/machine.ts";
import { answerPorts } from "./ports.ts";

const [DATA, LINE_STATUS, RECEIVED, IDLE] = [0x3f8, 0x3fd, 0x01, 0x60];

/** A function changes the hardware, once all that was typed before it has been answered. */
export type Step = string | (() => void);

/** Returns what the kernel has written between the log's first and last lines. */
export function type(machine: SimulatedMachine, steps: Step[], options: string): string {
  let keys = Buffer.alloc(0);
  let [at, next] = [0, 0];
  answerPorts(machine, {
    [LINE_STATUS]: () => IDLE | (machine.ports.serialLog.length > 0 ? RECEIVED : 0),
    [DATA]: () => {
      while (at === keys.length) {
        const step = steps[next++];
        if (step === undefined) throw new Error("the shell has not quit");
        if (typeof step === "string") [keys, at] = [Buffer.from(step, "latin1"), 0];
        else step();
      }
      return keys[at++];
    },
  });
  const log = machine.boot(options).toString();
  const [, text] = /^\ntspci: begin\n([\s\S]*)tspci: end status=0\r?\n$/.exec(log) ?? [];
  if (text === undefined) throw new Error(log.slice(-500));
  return text;
}

/** The answer to each command, without its last line feed. A refusal is `! ` and its reason. */
export function ask(machine: SimulatedMachine, steps: Step[], options = ""): string[] {
  const lines = [...steps, "quit"].map((step) => (typeof step === "string" ? `${step}\n` : step));
  const answers = type(machine, lines, `shell=batch ${options}`).split(/^tspci: done status=\d\n/m);
  return answers.slice(1, -2).map((answer) => answer.replace("tspci: error: ", "! ").replace(/\n$/, ""));
}
