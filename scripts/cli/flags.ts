// The flags that several commands share, in the groups and the order of the help.

import type { Flag } from "./command.ts";

export const JSON_FLAG: Flag = { name: "json", help: "print JSON" };

export const PRINTING: Flag[] = [
  { name: "format", value: "text|json|dump|tree|m|mm", help: "the default is text" },
  JSON_FLAG,
  { name: "x", help: "print a dump, which replay and lspci -F read" },
  { name: "t", help: "print a tree" },
  { name: "m", help: "print what lspci -m does; also -mm and -vmm" },
  { name: "v", help: "add capabilities and interrupts; -vv adds every field" },
  { name: "verbose", value: "0|1|2", help: "the same, as a level" },
  { name: "numeric", short: "n", help: "numbers instead of names" },
  { name: "domains", short: "D", help: "always show domains" },
  { name: "P", help: "show the path of bridges to each function; -PP adds their buses" },
  { name: "k", help: "accepted as in lspci, but there are no kernel drivers to show" },
];

export const SELECTING: Flag[] = [
  { name: "slot", short: "s", value: "SLOT", help: "only [[[domain]:]bus:][device][.function]" },
  { name: "id", short: "d", value: "ID", help: "only [vendor]:[device][:class[:interface]]" },
];

export const SCANNING: Flag[] = [
  { name: "scan", value: "recursive|brute|assign", help: "how to enumerate; only assign changes the machine" },
  { name: "access", value: "auto|port|ecam|mech2", help: "how to reach config space" },
  { name: "irq", value: "none|pic|ioapic|msi", help: "route interrupts this way" },
  { name: "selftest", help: "run the drivers' checks" },
  { name: "bist", help: "run built-in self tests" },
  { name: "iommu", help: "confine each function's DMA to its own buffers" },
  { name: "vpd", help: "read Vital Product Data" },
  { name: "strict", help: "exit with 1 after a finding of severity error" },
  { name: "io", value: "A-B", help: "with assign: the range of I/O ports" },
  { name: "mem32", value: "A-B", help: "with assign: the range of memory below 4 GiB" },
  { name: "mem64", value: "A-B", help: "with assign: the range of memory above 4 GiB" },
  { name: "vfs", value: "N", help: "with assign: enable up to N virtual functions on each SR-IOV device" },
];

export const CHOOSING_RULES: Flag[] = [
  { name: "rule", value: "ID", repeats: true, help: "only this rule, or with a * at the end these; may be repeated" },
  { name: "except", value: "ID", repeats: true, help: "leave this rule out, in the same way" },
  { name: "physical", help: "as on real hardware, write only to the functions that -s or -d selects" },
];

/** All that become options of the kernel. */
export const KERNEL: Flag[] = [...SCANNING, ...PRINTING, ...SELECTING];

export const DRIVER: Flag = {
  name: "driver",
  value: "FILE.ts",
  file: "input",
  help: "compile this driver into the kernel, and run it (needs gcc)",
};

export const DUMP: Flag = { name: "F", value: "FILE", help: "the dump, as in lspci; `replay` may then be left out" };

export const ACPI: Flag = {
  name: "acpi",
  value: "TABLES",
  file: "input",
  help: "use these ACPI tables (`sudo acpidump`, or a folder); replay then needs no dump",
};

export const EXACT: Flag = { name: "exact", help: "let addresses, settings and status bits count as differences" };

export const REPORTING: Flag[] = [
  { name: "svg", value: "FILE", file: "output", help: "also draw the topology; with -, print the picture instead" },
  { name: "expect", value: "FILE", file: "input", help: "print what differs from a snapshot or dump, and exit with 1" },
  EXACT,
];

export const MACHINE: Flag[] = [
  { name: "machine", value: "TYPE", help: "QEMU's machine type (default q35, without default devices)" },
  { name: "iso", help: "boot the ISO instead of the bare kernel" },
  { name: "uefi", help: "boot the ISO under OVMF" },
  { name: "fast", help: "boot under qboot, with --scan assign" },
  { name: "timeout", value: "SECONDS", help: "default 60; 300 with --selftest, and for check" },
  { name: "qemu", value: "PATH", help: "default qemu-system-x86_64" },
  {
    name: "vmm",
    value: "PROGRAM",
    help: "another hypervisor; in its arguments, {pvh} {bzimage} {efi} {elf} {iso} {options}",
  },
];

export const GENERAL: Flag[] = [
  { name: "help", short: "h", help: "print this; after a command, only what that one takes" },
  { name: "version", short: "V", help: "print tspci's version" },
];

export const GROUPS: Record<string, Flag[]> = {
  "What to print": [...PRINTING, ...SELECTING, ...REPORTING],
  "What to do": [...SCANNING, DRIVER],
  "Which rules to check": CHOOSING_RULES,
  "Which machine to boot": MACHINE,
  "About tspci": GENERAL,
};

export function spelled(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}
