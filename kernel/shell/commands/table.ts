// Every command, and what may be typed where.

import { out } from "../../hw/output";
import { LiveMachine } from "../../live/live";
import { addressText } from "../../pci/config/address";
import { RESET_METHODS } from "../../pci/control/reset-methods";
import { PciFunction } from "../../pci/model/function";
import { Selector } from "../../pci/model/selector";
import { memoryBytes } from "../../util/heap";
import { Vocabulary } from "../input/editor";
import { LINE_CAPACITY } from "../line";
import { operandNames } from "../operand";
import { Command, didYouMean, Litter, Request } from "../request";
import { GET, SET } from "./config";
import { ENABLE, IRQ, MASK, MASTER, OPEN, POWER, POWER_STATES, RELEASE, RESET, SWITCH, WAIT } from "./device";
import { SUBSCRIBE, WATCH } from "./events";
import { DMA, MAP, PEEK, POKE, READ, WRITE } from "./regions";
import { CHECK, LIST, RESCAN, SELFTEST } from "./reports";

const USAGE_COLUMNS: i32 = 30;

function memory(request: Request): void {
  if (request.end()) out.decimal(memoryBytes()).newline();
}

function quit(request: Request): void {
  request.hasQuit = request.end();
}

/** A command is found by going down the list, so those that come in thousands lead it. */
// biome-ignore format: a row for each kind
const COMMANDS: Command[] = [
  GET, SET,
  PEEK, POKE, READ, WRITE, MAP, DMA,
  ENABLE, MASTER, IRQ, WAIT, MASK, POWER, RESET, RELEASE, OPEN,
  LIST, RESCAN, SELFTEST, CHECK,
  WATCH, SUBSCRIBE,
  new Command("memory", "", "tell how many bytes the kernel has ever needed", memory),
  new Command("quit", "", "give everything back, and end", quit),
];

function commandNames(): string[] {
  return COMMANDS.map<string>((command: Command): string => command.name);
}

function refuseUnknown(request: Request, word: string): bool {
  return request.refuse(`${word} is no command; ${didYouMean(word, commandNames(), "help lists them")}`);
}

function help(request: Request): void {
  const word = request.line.word();
  if (!request.end() || (word !== "" && !commandNames().includes(word) && !refuseUnknown(request, word))) return;
  for (let i = 0; i < COMMANDS.length; i++) {
    if (word !== "" && word !== COMMANDS[i].name) continue;
    const usage = `${COMMANDS[i].name} ${COMMANDS[i].usage} `;
    const lead = usage.length > USAGE_COLUMNS ? `${usage.trim()}\n${" ".repeat(USAGE_COLUMNS)}` : usage;
    out.text(lead.padEnd(USAGE_COLUMNS)).text(COMMANDS[i].summary).newline();
  }
  if (word === "") out.text("A FUNCTION is 00:06.0, 6.0 or 1234:11e8. OFFSET, VALUE and MASK are in hex.\n");
}

COMMANDS.push(new Command("help", "[COMMAND]", "tell this", help));

export function execute(request: Request): void {
  const line = request.line;
  request.litter += Litter.None;
  if (line.isTooLong) request.refuse(`the line is longer than ${LINE_CAPACITY} characters, so none of it has run`);
  if (line.isTooLong || !line.nextWord() || line.take("#")) return;
  for (let i = 0; i < COMMANDS.length; i++) {
    const command = COMMANDS[i];
    if (!line.takeWord(command.name)) continue;
    request.command = command;
    command.run(request);
    return;
  }
  refuseUnknown(request, line.word());
}

export class Words extends Vocabulary {
  constructor(private live: LiveMachine) {
    super();
  }

  wordsAfter(words: string[]): string[] {
    if (words.length === 0 || words[0] === "help") return commandNames();
    const index = commandNames().indexOf(words[0]);
    if (index < 0 || !COMMANDS[index].usage.startsWith("FUNCTION")) return [];
    const functions = this.live.machine.functions;
    if (words.length === 1) return functions.map<string>((func: PciFunction): string => addressText(func.address));
    const command = COMMANDS[index];
    if (command === RESET) return RESET_METHODS;
    if (command === POWER || command === MASK) return command === POWER ? POWER_STATES : SWITCH;
    const selector = new Selector();
    const isValid = words[1].includes(".") ? selector.parseSlot(words[1]) : selector.parseId(words[1]);
    const selected = selector.select(functions);
    if (!isValid || selected.length === 0 || (command !== GET && command !== SET)) return [];
    const names = operandNames(selected[0]);
    return command === SET ? names.map<string>((name: string): string => `${name}=`) : names;
  }
}
