// The kernel stays, and answers commands. docs/shell.md describes them.

import { now } from "../hw/clock";
import { ignoreNmi } from "../hw/cpu";
import { idle, takeInterrupts } from "../hw/interrupts";
import { Status } from "../hw/log";
import { out } from "../hw/output";
import { LiveMachine } from "../live/live";
import { Scan } from "../pci/scan/scan";
import { writeOutcome } from "../report/words";
import { ShellMode } from "../run/options";
import { Run } from "../run/run";
import { collectGarbage, keep } from "../util/heap";
import { writeEvents } from "./commands/events";
import { execute, Words } from "./commands/table";
import { Arrival, Carrier } from "./input/carrier";
import { Mailbox } from "./input/mailbox";
import { Pipe } from "./input/pipe";
import { Terminal } from "./input/terminal";
import { Litter, Request } from "./request";

/** For this long after a command the next is looked for without a break. */
const ALERT_MICROSECONDS: u64 = 1000;
/** After that the CPU halts, each time for this share of the quiet so far. */
const NAP_SHARE: u64 = 8;
const LONGEST_NAP_MICROSECONDS: u64 = 10_000;
/** A stream of commands leaves slots and errors waiting for no longer than this many. */
const COMMANDS_AT_ONCE: i32 = 64;

class Shell {
  private lastActive: u64 = 0;

  constructor(
    private request: Request,
    private carriers: Carrier[],
  ) {}

  run(): void {
    const request = this.request;
    while (!request.hasQuit) {
      let wasActive: bool = false;
      for (let i = 0; i < this.carriers.length && !wasActive; i++) wasActive = this.serve(this.carriers[i]);
      if (wasActive) this.lastActive = now();
      else this.rest();
      if (!request.live.isDue) continue;
      request.live.attend();
      request.litter += Litter.None;
      this.tidy();
    }
  }

  /** False if nothing has come. */
  private serve(carrier: Carrier): bool {
    const request = this.request;
    for (let count = 0; count < COMMANDS_AT_ONCE && !request.hasQuit; count++) {
      const arrival = carrier.poll();
      if (arrival === Arrival.Nothing) return count > 0;
      if (carrier.hasPerson) request.litter += Litter.Some;
      if (arrival === Arrival.Command) {
        request.carrier = carrier;
        request.line = carrier.line;
        request.status = Status.Done;
        execute(request);
        if (!request.hasQuit || !carrier.hasPerson) carrier.endAnswer(request.status);
        takeInterrupts();
      }
      this.tidy();
    }
    return true;
  }

  private tidy(): void {
    const request = this.request;
    if (request.isSubscribed) writeEvents(request);
    if (request.litter < u32(Litter.Scan) && request.live.events.added === 0) return;
    request.litter = 0;
    request.live.events.added = 0;
    collectGarbage();
  }

  private rest(): void {
    const quiet = now() - this.lastActive;
    if (quiet > ALERT_MICROSECONDS) idle(u32(min(quiet / NAP_SHARE, LONGEST_NAP_MICROSECONDS)));
  }
}

/** Tells what the first run has found, and what firmware has kept for itself. */
function writeGreeting(run: Run, live: LiveMachine): void {
  const report = run.report!;
  const findings = live.machine.findings;
  for (let i = 0; i < findings.length; i++)
    if (!report.findings.includes(findings[i])) report.findings.push(findings[i]);
  writeOutcome(report);
}

function greet(run: Run, live: LiveMachine): Carrier[] {
  if (run.options.shell === ShellMode.Terminal) {
    const terminal = new Terminal(live.machine, new Words(live));
    writeGreeting(run, live);
    out.decimal(live.machine.functions.length).text(" functions. Try list, or help; Tab completes.\n");
    terminal.endAnswer(run.status);
    return [terminal];
  }
  const carriers: Carrier[] = [new Pipe()];
  if (run.options.sharedRam) {
    const mailbox = new Mailbox();
    carriers.unshift(mailbox);
    out.text("tspci: mailbox 0x").hex(mailbox.address).newline();
  }
  writeGreeting(run, live);
  carriers[carriers.length - 1].endAnswer(run.status);
  return carriers;
}

/** Returns after `quit`. Whatever the caller holds has been collected by then. */
export function runShell(run: Run): void {
  // A watchdog or a server's button must not end a session.
  ignoreNmi();
  const options = run.options;
  const live = new LiveMachine(run.machine!, options.scan === Scan.Assign ? Scan.Recursive : options.scan, options.irq);
  live.takeOver();
  const carriers = greet(run, live);
  keep(new Shell(new Request(live, carriers[0]), carriers)).run();
  live.letGo();
}
