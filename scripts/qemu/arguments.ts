// QEMU's command line.

import { existsSync } from "node:fs";
import { badInput, Status, TspciError } from "../host/failure.ts";
import { ISO, KERNEL } from "../host/paths.ts";
import { makeImage } from "../images/image.ts";
import type { MachineOptions } from "../protocol/options.ts";
import { type DeadEnd, type Invocation, type Payload, QMP_FD, type Scratch, SERIAL_FD } from "./process.ts";
import { SharedRam } from "./shared-ram.ts";

const HEADLESS = ["-nodefaults", "-display", "none", "-no-reboot"];
/** If SeaBIOS finds nothing to boot, it resets at once, and QEMU exits. */
const FROM_CD = ["-boot", "order=d,reboot-timeout=0"];
const EXIT_DEVICE = ["-device", "isa-debug-exit,iobase=0xf4,iosize=4"];
const SERIAL = ["-chardev", `socket,id=tspci-serial,fd=${SERIAL_FD}`, "-serial", "chardev:tspci-serial"];
const QMP = ["-chardev", `socket,id=tspci-qmp,fd=${QMP_FD}`, "-mon", "chardev=tspci-qmp,mode=control"];

/** Page faults in its heap are much of QEMU's start. This lets glibc grow that heap in large steps and large pages. */
export const HEAP_TUNING = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216";

const OVMF_FILES = [
  "/usr/share/OVMF/OVMF_CODE_4M.fd",
  "/usr/share/OVMF/OVMF_CODE.fd",
  "/usr/share/edk2/ovmf/OVMF_CODE.fd",
  "/usr/share/edk2/x64/OVMF_CODE.4m.fd",
  ...["/usr", "/usr/local", "/opt/homebrew"].map((prefix) => `${prefix}/share/qemu/edk2-x86_64-code.fd`),
];

const WITHOUT_ISO: DeadEnd[] = [
  [/BdsDxe: |UEFI Interactive Shell/, "UEFI firmware cannot boot the bare kernel; use --uefi, or add --iso"],
  [/No bootable device/, "the firmware did not start the kernel; leave out -bios, or add --iso"],
];
const WITH_ISO: DeadEnd[] = [
  [/No bootable (?:device|option)|UEFI Interactive Shell/, "the firmware could not boot the ISO from the CD drive"],
  [
    /grub(?: rescue)?> |Press any key to continue/,
    "GRUB could not load the kernel; the machine may need more memory (-m)",
  ],
];

/** What a caller adds to the user's arguments. */
export interface QemuExtras {
  /** Opens a QMP channel. */
  qmp?: boolean;
  /** Further arguments, which go before the user's. */
  qemuArgs?: (scratch: Scratch) => string[];
  /** QEMU may read our standard input, if one of its arguments asks for `stdio`. */
  sharesInput?: boolean;
  /** Lets the kernel answer through the machine's RAM, where the arguments allow that. */
  sharesRam?: boolean;
}

/** In QEMU's lists of properties, a comma in a value is doubled. */
export function propertyValue(text: string): string {
  return text.replaceAll(",", ",,");
}

export function uefiArguments(): string[] {
  const candidates = process.env.TSPCI_OVMF ? [process.env.TSPCI_OVMF] : OVMF_FILES;
  const firmware = candidates.find((path) => existsSync(path));
  if (!firmware) {
    const advice = "install it (Debian: ovmf), or set TSPCI_OVMF to its code file";
    throw new TspciError(Status.Panic, `--uefi needs the OVMF firmware, which is not at ${candidates[0]}; ${advice}`);
  }
  return ["-drive", `if=pflash,format=raw,readonly=on,file.driver=file,file.filename=${propertyValue(firmware)}`];
}

function bootArguments(options: MachineOptions, { words, kernel, scratch }: Payload): string[] {
  if (!options.iso && !options.uefi) {
    const firmware = options.fast ? ["-bios", "qboot.rom"] : [];
    return [...firmware, "-kernel", kernel ? scratch.file("tspci.elf", kernel) : KERNEL, "-append", words];
  }
  const image = words || kernel ? scratch.file("tspci.iso", makeImage("iso", words, kernel)) : ISO;
  return [...(options.uefi ? uefiArguments() : []), "-cdrom", image, ...FROM_CD];
}

/** QEMU keeps only its last `-append`, so the user's are taken out, to be joined with our words. */
function takeAppended(args: string[]): { appended: string[]; others: string[] } {
  const appended: string[] = [];
  const others: string[] = [];
  for (let i = 0; i < args.length; i++) {
    if (/^--?append$/.test(args[i]) && i + 1 < args.length) appended.push(args[++i]);
    else others.push(args[i]);
  }
  return { appended, others };
}

/** The likeliest reason why the kernel does not start. */
function suspectIn(args: string[]): string {
  const memory = args[args.findLastIndex((argument) => /^--?m$/.test(argument)) + 1];
  if (args.includes("-m") && /^(size=)?[1-7]M?$/i.test(memory)) return `-m ${memory} is in MiB, and too little`;
  if (args.includes("-S")) return "-S keeps the machine paused until a monitor or a debugger lets it run";
  const firmware = args.find((argument) => /^--?(?:bios|pflash|kernel)$|\bif=pflash/.test(argument));
  if (firmware) return `see whether ${firmware} names something that can boot it`;
  return "a large machine or a slow host needs a longer --timeout";
}

export function qemuInvocation(options: MachineOptions, payload: Payload, extras: QemuExtras): Invocation {
  const { appended, others } = takeAppended(options.qemuArgs ?? []);
  if (others.includes("-daemonize")) throw badInput("with -daemonize, QEMU could not be ended afterwards; drop it");
  // Of two words the later one counts, and the reader of the log relies on ours.
  const ram = extras.sharesRam ? SharedRam.for([options.machine ?? "", ...others]) : undefined;
  const words = [...appended, payload.words, ram ? "shared-ram" : ""].join(" ").trim();
  const wantsInput = extras.sharesInput && others.some((argument) => /^(mon:)?stdio\b/.test(argument));
  return {
    program: options.qemu ?? "qemu-system-x86_64",
    args: [
      ...["-machine", options.machine ?? "q35", ...HEADLESS, ...EXIT_DEVICE, ...SERIAL, ...(extras.qmp ? QMP : [])],
      ...bootArguments(options, { ...payload, words }),
      ...(extras.qemuArgs?.(payload.scratch) ?? []),
      ...(ram?.qemuArguments ?? []),
      ...others,
    ],
    // Here too the later setting counts, which is the user's.
    env: { ...process.env, GLIBC_TUNABLES: [HEAP_TUNING, process.env.GLIBC_TUNABLES].filter(Boolean).join(":") },
    stdio: [
      wantsInput ? "inherit" : "ignore",
      "pipe",
      "pipe",
      "pipe",
      extras.qmp ? "pipe" : "ignore",
      ram?.descriptor ?? "ignore",
    ],
    ram,
    name: "QEMU",
    whenMissing: "install QEMU (Debian: qemu-system-x86), or name its binary with --qemu",
    whenSilent: suspectIn(others),
    deadEnds: options.iso || options.uefi ? WITH_ISO : WITHOUT_ISO,
  };
}
