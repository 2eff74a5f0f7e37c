// Boots the kernel in QEMU.

import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { badInput, Status, TspciError } from "../host/failure.ts";
import { ISO, KERNEL } from "../host/paths.ts";
import { makeIso } from "../images/iso.ts";
import { type Outcome, readLog } from "../protocol/log.ts";
import { commandLine, type KernelOptions, type MachineOptions, type OutputOptions } from "../protocol/options.ts";
import { runQemu } from "./process.ts";

type AllOptions = KernelOptions & OutputOptions & MachineOptions;

const DEFAULT_TIMEOUT = 60;
/** QEMU's edu card takes 0.2 s for its DMA, and a machine may have hundreds. */
const SELFTEST_TIMEOUT = 300;
const HEADLESS = ["-nodefaults", "-display", "none", "-no-reboot", "-serial", "stdio"];
const EXIT_DEVICE = ["-device", "isa-debug-exit,iobase=0xf4,iosize=4"];

const OVMF_FILES = [
  "/usr/share/OVMF/OVMF_CODE_4M.fd",
  "/usr/share/OVMF/OVMF_CODE.fd",
  "/usr/share/edk2/ovmf/OVMF_CODE.fd",
  "/usr/share/edk2/x64/OVMF_CODE.4m.fd",
  ...["/usr", "/usr/local", "/opt/homebrew"].map((prefix) => `${prefix}/share/qemu/edk2-x86_64-code.fd`),
];

/** In QEMU's lists of properties, a comma in a value is doubled. */
function fileProperty(path: string): string {
  return `file.driver=file,file.filename=${path.replaceAll(",", ",,")}`;
}

export function uefiArguments(): string[] {
  const candidates = process.env.TSPCI_OVMF ? [process.env.TSPCI_OVMF] : OVMF_FILES;
  const firmware = candidates.find((path) => existsSync(path));
  if (!firmware) {
    const advice = "install it (Debian: ovmf), or set TSPCI_OVMF to its code file";
    throw new TspciError(Status.Panic, `--uefi needs the OVMF firmware, which is not at ${candidates[0]}; ${advice}`);
  }
  return ["-drive", `if=pflash,format=raw,readonly=on,${fileProperty(firmware)}`];
}

function checked(options: AllOptions): AllOptions {
  if (!((options.timeout ?? DEFAULT_TIMEOUT) > 0)) throw badInput("--timeout takes a number of seconds above 0");
  if (options.fast && (options.iso || options.uefi))
    throw badInput("--fast cannot boot the ISO; drop --iso and --uefi");
  if (options.fast && (options.scan ?? "assign") !== "assign") {
    throw badInput("--fast boots firmware that assigns no addresses, so it needs --scan assign");
  }
  return { ...options, ...(options.fast && { scan: "assign" }), ...(options.drivers?.length && { selftest: true }) };
}

/** `scratch` gives the path for a file that lasts as long as the run. */
async function bootArguments(options: AllOptions, scratch: (name: string) => string): Promise<string[]> {
  const words = commandLine(options);
  const drivers = options.drivers ?? [];
  const kernel = drivers.length > 0 ? await (await import("../images/driver.ts")).buildKernelWith(drivers) : undefined;
  const store = (name: string, bytes: Buffer): string => {
    writeFileSync(scratch(name), bytes);
    return scratch(name);
  };
  if (!options.iso && !options.uefi) {
    const firmware = options.fast ? ["-bios", "qboot.rom"] : [];
    return [...firmware, "-kernel", kernel ? store("tspci.elf", kernel) : KERNEL, "-append", words];
  }
  const image = words || kernel ? store("tspci.iso", makeIso(words, kernel)) : ISO;
  return [...(options.uefi ? uefiArguments() : []), "-cdrom", image, "-boot", "order=d"];
}

export async function scanInQemu(given: AllOptions): Promise<Outcome & { remarks: string }> {
  const options = checked(given);
  let folder: string | undefined;
  const scratch = (name: string): string => {
    folder ??= mkdtempSync(join(tmpdir(), "tspci-"));
    return join(folder, name);
  };
  try {
    const machine = ["-machine", options.machine ?? "q35", ...HEADLESS, ...EXIT_DEVICE];
    const args = [...machine, ...(await bootArguments(options, scratch)), ...(options.qemuArgs ?? [])];
    const run = await runQemu(
      options.qemu ?? "qemu-system-x86_64",
      args,
      options.timeout ?? (options.selftest ? SELFTEST_TIMEOUT : DEFAULT_TIMEOUT),
      options.signal,
    );
    return { ...readLog(run.log), remarks: run.remarks };
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
