import { badInput } from "../host/failure.ts";

/** The kernel's options. The kernel checks their values; docs/options.md describes them. */
export interface KernelOptions {
  scan?: "recursive" | "brute" | "assign";
  access?: "auto" | "port" | "ecam" | "mech2";
  irq?: "none" | "pic" | "ioapic" | "msi";
  selftest?: boolean;
  bist?: boolean;
  /** Confines each function's DMA to its own buffers. QEMU needs `-device intel-iommu`. */
  iommu?: boolean;
  /** Reads Vital Product Data, which takes writes to config space. */
  vpd?: boolean;
  strict?: boolean;
  /** Leaves the names out. */
  numeric?: boolean;
  /** As in `lspci -s`. */
  slot?: string;
  /** As in `lspci -d`. */
  id?: string;
  /** Ranges for `scan: "assign"`, such as `0x1000-0x9fff`. */
  io?: string;
  mem32?: string;
  mem64?: string;
  vfs?: number;
}

/** The kernel's options for the conformance check. */
export interface RuleOptions {
  /** Only these rules. A `*` at the end of an id stands for any text. */
  rule?: string | string[];
  /** All rules but these. */
  except?: string | string[];
  /** Takes the care that real hardware needs, even under a hypervisor. */
  physical?: boolean;
}

/** The paths of the files that go with a check. */
export interface CheckFiles {
  /** Its failures become `known`, and do not count. */
  baseline?: string;
  saveBaseline?: string;
  junit?: string;
  /** The topology, with the rules that each function fails. */
  svg?: string;
}

/** Those that it is asked to write. */
export function outputsOf({ saveBaseline, junit, svg }: CheckFiles): string[] {
  return [saveBaseline, junit, svg].filter((path) => path !== undefined);
}

/** Which machine to boot, and how. */
export interface MachineOptions {
  /** QEMU's machine type, with any properties. The default is `q35`. */
  machine?: string;
  /** Further arguments for QEMU, such as `["-device", "edu"]`. */
  qemuArgs?: string[];
  /** The QEMU binary. The default is `qemu-system-x86_64`. */
  qemu?: string;
  /**
   * Another hypervisor, which has the serial port on its standard input and output: its program, alone or with its
   * arguments. `qemuArgs` follow those. `{pvh}`, `{bzimage}`, `{efi}`, `{elf}`, `{iso}` and `{options}` are replaced.
   */
  vmm?: string | string[];
  /** Boots the ISO instead of the bare kernel. */
  iso?: boolean;
  /** Boots the ISO under OVMF. */
  uefi?: boolean;
  /** Boots under qboot, and configures the buses with `scan: "assign"`. */
  fast?: boolean;
  /** TypeScript files with drivers to compile into the kernel. Turns `selftest` on. */
  drivers?: string[];
  /** In seconds. The default is 60, and 300 with `selftest`. */
  timeout?: number;
  /** Ends QEMU and rejects the promise. */
  signal?: AbortSignal;
}

/** The options that choose what is printed. The Node API always takes JSON. */
export interface OutputOptions {
  format?: "text" | "json" | "dump" | "tree" | "m" | "mm";
  /** As in `lspci -D`, `-P` or `-PP` (1 or 2), and `-nn`. */
  domains?: boolean;
  path?: number | string;
  numbers?: boolean;
  verbose?: number | string;
  snapshot?: boolean;
}

export const IMAGE_KINDS = ["pvh", "bzimage", "efi", "elf", "iso"] as const;
export type ImageKind = (typeof IMAGE_KINDS)[number];

/** The options that make sense only in an image, which runs without tspci at the other end. */
export interface ImageOptions extends RuleOptions {
  check?: boolean;
  serial?: string;
  poweroff?: boolean;
  save?: boolean;
}

export const VALUE_OPTIONS = [
  "scan",
  "access",
  "format",
  "verbose",
  "path",
  "irq",
  "slot",
  "id",
  "io",
  "mem32",
  "mem64",
  "vfs",
  "rule",
  "except",
  "serial",
] as const;
export const FLAG_OPTIONS = [
  "selftest",
  "check",
  "physical",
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
] as const;

/** A value with a space in it would reach the kernel as a second option. */
export function commandLine(options: KernelOptions & OutputOptions & ImageOptions): string {
  const words: string[] = FLAG_OPTIONS.filter((name) => options[name]);
  for (const name of VALUE_OPTIONS) {
    const given = options[name] === undefined ? [] : [options[name]].flat().map(String);
    for (const value of name === "rule" || name === "except" ? given.flatMap((ids) => ids.split(",")) : given) {
      if (!/^[!-~]{0,64}$/.test(value)) {
        throw badInput(`${name}=${JSON.stringify(value)}: a value is at most 64 ASCII characters, without spaces`);
      }
      words.push(`${name}=${value}`);
    }
  }
  return words.join(" ");
}
