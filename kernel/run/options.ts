// The kernel command line. docs/options.md describes it.

import { namesRule } from "../check/catalog";
import { CheckRequest } from "../check/request";
import { Extras } from "../firmware/boot/description";
import { isLinuxParameter } from "../firmware/boot/linux";
import { bootDescription } from "../firmware/boot/loader";
import { builtInOptions } from "../hw/boot";
import { readString } from "../hw/physical";
import { SerialPort } from "../hw/uart";
import { AssignOptions } from "../pci/assign/options";
import { Access } from "../pci/config/access";
import { isReplay } from "../pci/config/capture";
import { IrqMode } from "../pci/interrupts/mode";
import { Selector } from "../pci/model/selector";
import { Scan } from "../pci/scan/scan";
import { Format, Style } from "../report/report";
import { hex } from "../util/hex";
import { parseNumber } from "../util/parse";
import { Range } from "../util/range";
import { parseSerial, SERIAL_SYNTAX } from "./serial";

// Each list of values is in the order of its enum.
const SCANS: string[] = ["recursive", "brute", "assign"];
const ACCESSES: string[] = ["auto", "port", "ecam", "mech2"];
const FORMATS: string[] = ["text", "json", "dump", "tree", "m", "mm"];
const LEVELS: string[] = ["0", "1", "2"];
const IRQ_MODES: string[] = ["none", "pic", "ioapic", "msi"];
const SHELL_MODES: string[] = ["none", "terminal", "batch"];
const FLAGS: string[] = [
  "shared-ram",
  "selftest",
  "check",
  "physical",
  "progress",
  "rules",
  "bist",
  "iommu",
  "strict",
  "numeric",
  "numbers",
  "domains",
  "vpd",
  "snapshot",
  "poweroff",
  "save",
];
const VALID =
  "scan=, access=, format=, verbose=, irq=, selftest, check, rule=, except=, physical, progress, rules, bist, iommu, strict, numeric, numbers, domains, path=, vpd, snapshot, shell, slot=, id=, io=, mem32=, mem64=, vfs=, serial=, poweroff, save";

const MAX_BUILT_IN: u32 = 1024;
const FOUR_GIB: u64 = 0x100000000;

export enum ShellMode {
  None,
  /** For a person: a prompt, echo and line editing. */
  Terminal,
  /** For a program: a line with the status ends each answer. */
  Batch,
}

export class Options {
  scan: Scan = Scan.Recursive;
  access: Access = Access.Auto;
  format: Format = Format.Text;
  verbose: i32 = 0;
  irq: IrqMode = IrqMode.Unset;
  selftest: bool = false;
  check: bool = false;
  checkRequest: CheckRequest = new CheckRequest();
  progress: bool = false;
  listsRules: bool = false;
  bist: bool = false;
  iommu: bool = false;
  strict: bool = false;
  numeric: bool = false;
  style: Style = new Style();
  vpd: bool = false;
  snapshot: bool = false;
  shell: ShellMode = ShellMode.None;
  /** The host can read and write the machine's RAM, which is much faster than the UART. */
  sharedRam: bool = false;
  powerOff: bool = false;
  save: bool = false;
  serial: SerialPort | null = null;
  selector: Selector = new Selector();
  assign: AssignOptions = new AssignOptions();
  /** What is wrong with the first bad option. */
  error: string | null = null;

  get reportsRoots(): bool {
    return this.format === Format.Json || this.snapshot || this.verbose > 0;
  }

  /** A later word overrides an earlier one, but rule= and except= add up. */
  apply(word: string): void {
    const equals = word.indexOf("=");
    const name = equals < 0 ? word : word.substring(0, equals);
    const value = equals < 0 ? "" : word.substring(equals + 1);
    if (FLAGS.includes(name) && equals >= 0) this.refuse(word, `${name} takes no value`);
    else if (name === "selftest") this.selftest = true;
    else if (name === "check") this.check = true;
    else if (name === "rule") this.addRules(word, value, this.checkRequest.wanted);
    else if (name === "except") this.addRules(word, value, this.checkRequest.unwanted);
    else if (name === "physical") this.checkRequest.isPhysical = true;
    else if (name === "progress") this.progress = true;
    else if (name === "rules") this.listsRules = true;
    else if (name === "bist") this.bist = true;
    else if (name === "iommu") this.iommu = true;
    else if (name === "strict") this.strict = true;
    else if (name === "numeric") this.numeric = true;
    else if (name === "numbers") this.style.numbers = true;
    else if (name === "domains") this.style.domains = true;
    else if (name === "path") this.style.path = this.choose(word, value, LEVELS);
    else if (name === "vpd") this.vpd = true;
    else if (name === "snapshot") this.snapshot = true;
    else if (name === "shared-ram") this.sharedRam = true;
    else if (name === "shell") this.shell = equals < 0 ? ShellMode.Terminal : this.choose(word, value, SHELL_MODES);
    else if (name === "poweroff") this.powerOff = true;
    else if (name === "save") this.save = true;
    else if (name === "scan") this.scan = this.choose(word, value, SCANS);
    else if (name === "access") this.access = this.choose(word, value, ACCESSES);
    else if (name === "format") this.format = this.choose(word, value, FORMATS);
    else if (name === "verbose") this.verbose = this.choose(word, value, LEVELS);
    else if (name === "irq") this.irq = this.choose(word, value, IRQ_MODES);
    else if (name === "io") this.assign.io = this.range(word, value, 0, 0xffff);
    else if (name === "mem32") this.assign.mem32 = this.range(word, value, 0, FOUR_GIB - 1);
    else if (name === "mem64") this.assign.mem64 = this.range(word, value, FOUR_GIB, u64.MAX_VALUE);
    else if (name === "vfs") this.assign.virtualFunctions = this.count(word, value);
    else if (name === "serial") {
      this.serial = parseSerial(value);
      if (this.serial === null) this.refuse(word, SERIAL_SYNTAX);
    } else if (name === "slot") {
      if (!this.selector.parseSlot(value)) this.refuse(word, "expected [[[domain]:]bus:][device][.function], in hex");
    } else if (name === "id") {
      if (!this.selector.parseId(value)) this.refuse(word, "expected [vendor]:[device][:class[:interface]], in hex");
    } else this.refuse(word, `unknown option; the options are ${VALID}`);
  }

  refuse(word: string, reason: string): void {
    if (this.error === null) this.error = `${word}: ${reason}`;
  }

  private choose(word: string, value: string, valid: string[]): i32 {
    const index = valid.indexOf(value);
    if (index < 0) this.refuse(word, `unknown value; the values are ${valid.join(", ")}`);
    return max(index, 0);
  }

  private addRules(word: string, value: string, patterns: string[]): void {
    const given = value.split(",");
    for (let i = 0; i < given.length; i++) {
      if (namesRule(given[i])) patterns.push(given[i]);
      else this.refuse(word, `no rule is called '${given[i]}'; tspci check --list, or the option rules, lists them`);
    }
  }

  private count(word: string, value: string): u32 {
    const count = parseNumber(value);
    if (count !== null && count.value <= 0xffff) return u32(count.value);
    this.refuse(word, "expected a number from 0 to 65535");
    return 0;
  }

  private range(word: string, value: string, lowest: u64, highest: u64): Range | null {
    const dash = value.indexOf("-");
    const first = parseNumber(value.substring(0, dash));
    const last = parseNumber(value.substring(dash + 1));
    if (first === null || last === null) this.refuse(word, "expected a range FIRST-LAST, such as 0x1000-0x9fff");
    else if (first.value > last.value) this.refuse(word, "the range ends before it begins");
    else if (first.value < lowest || last.value > highest) {
      this.refuse(word, `the range must lie within 0x${hex(lowest)}-0x${hex(highest)}`);
    } else return new Range(first.value, last.value);
    return null;
  }
}

function splitWords(line: string): string[] {
  const words: string[] = [];
  let start = 0;
  for (let i = 0; i <= line.length; i++) {
    if (i < line.length && line.charCodeAt(i) > 0x20) continue;
    if (i > start) words.push(line.substring(start, i));
    start = i + 1;
  }
  return words;
}

/** How many of the first words are the kernel's file name. QEMU does not quote one that has spaces. */
function fileNameLength(words: string[]): i32 {
  for (let i = 0; i < words.length; i++) if (words[i].endsWith(".elf")) return i + 1;
  if (words.length === 0 || words[0].includes("=") || FLAGS.includes(words[0]) || words[0] === "shell") return 0;
  return bootDescription().extras === Extras.FileName || words[0].includes("/") ? 1 : 0;
}

/** Without what the loader has added by itself. */
function commandLineOptions(): string[] {
  const words = splitWords(bootDescription().commandLine);
  if (bootDescription().extras !== Extras.LinuxParameters) return words.slice(fileNameLength(words));
  return words.filter((word: string): bool => !isLinuxParameter(word));
}

/** The options built into the image, then those of the command line. */
export function readOptions(): Options {
  const options = new Options();
  if (isReplay()) options.scan = Scan.Listing;
  const builtIn = splitWords(builtInOptions() === 0 ? "" : readString(builtInOptions(), MAX_BUILT_IN));
  for (let i = 0; i < builtIn.length; i++) options.apply(builtIn[i]);
  const words = commandLineOptions();
  for (let i = 0; i < words.length; i++) options.apply(words[i]);
  if (options.scan !== Scan.Assign && options.assign.isUsed)
    options.refuse("io=, mem32=, mem64= and vfs=", "need scan=assign");
  if (!options.check && options.checkRequest.isUsed) options.refuse("rule=, except= and physical", "need check");
  return options;
}
