// The commands that scan. Each makes a run of its own, which is garbage afterwards.

import { out } from "../../hw/output";
import { Format } from "../../report/report";
import { writeOutcome } from "../../report/words";
import { Options } from "../../run/options";
import { Run } from "../../run/run";
import { Command, Litter, Request } from "../request";

/** What a report may be asked for. All else is settled at boot. */
const OPTIONS: string[] = ["format", "verbose", "numeric", "slot", "id", "strict", "snapshot", "bist"];
/** lspci's flags, each with the option that it stands for. One that ends in `=` takes the next word. */
// biome-ignore format: pairs
const FLAGS: string[] = [
  "-v", "verbose=1", "-vv", "verbose=2", "-vvv", "verbose=2", "-n", "numeric", "-t", "format=tree", "-tv", "format=tree",
  "-x", "format=dump", "-xxx", "format=dump", "-xxxx", "format=dump", "--json", "format=json", "-s", "slot=", "-d", "id=",
];

function takeOption(request: Request): string {
  const word = request.line.word();
  const index = word.startsWith("-") ? FLAGS.indexOf(word) : -1;
  if (index < 0) return word;
  return FLAGS[index + 1].endsWith("=") ? FLAGS[index + 1] + request.line.word() : FLAGS[index + 1];
}

/** The rest of the line. Null if it is refused. */
export function takeOptions(request: Request, others: string[] = []): Options | null {
  const options = new Options();
  const valid = OPTIONS.concat(others);
  options.irq = request.live.irq;
  while (request.line.nextWord()) {
    const word = takeOption(request);
    if (valid.includes(word.split("=")[0])) options.apply(word);
    else options.refuse(word, `unknown here; the options are ${valid.join(", ")}, and -v, -vv, -n, -t, -x, -s and -d`);
  }
  request.litter += Litter.Scan;
  return options.error === null || request.refuse(options.error!) ? options : null;
}

function list(request: Request): void {
  const options = takeOptions(request);
  if (options === null) return;
  const run = new Run(options).examine(request.live.scan(false));
  run.writeToLog();
  request.status = run.status;
  request.live.learnFrom(run.machine!);
}

function rescan(request: Request): void {
  if (!request.end()) return;
  const run = new Run(new Options()).examine(request.live.scan(true));
  writeOutcome(run.report!);
  out.decimal(run.machine!.functions.length).text(" functions\n");
  request.live.learnFrom(run.machine!);
  request.litter += Litter.Scan;
}

/** For a run that drives the devices itself. It meets none of the shell's buffers, interrupts and settings. */
export function runAlone(request: Request, options: Options): Run {
  const live = request.live;
  request.rescan();
  live.letGo();
  const machine = live.scan(false);
  machine.checks = [];
  const run = new Run(options).examine(machine);
  live.takeOver();
  request.status = run.status;
  return run;
}

function selftest(request: Request): void {
  const options = takeOptions(request);
  if (options === null) return;
  options.selftest = true;
  const run = runAlone(request, options);
  if (options.format === Format.Text) writeOutcome(run.report!);
  else run.writeToLog();
}

function check(request: Request): void {
  const options = takeOptions(request, ["rule", "except", "physical"]);
  if (options === null) return;
  options.check = true;
  runAlone(request, options).writeToLog();
}

export const LIST = new Command("list", "[OPTIONS]", "report, as lspci would: -v, -vv, -t, -x, -s, -d, --json", list);
export const RESCAN = new Command("rescan", "", "scan again, and size every BAR anew", rescan);
export const SELFTEST = new Command(
  "selftest",
  "[OPTIONS]",
  "run the drivers' checks; releases every function",
  selftest,
);
export const CHECK = new Command(
  "check",
  "[rule=ID] [OPTIONS]",
  "run the conformance check; releases every function",
  check,
);
