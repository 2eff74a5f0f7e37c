export const HELP: string = `Usage:
  tspci scan [options] [-- QEMU arguments]   boot the driver in QEMU and print its report
  tspci replay FILE|- [options]              run the same driver on the output of \`sudo lspci -xxxx\`
  tspci diff A B [--exact] [--json]          say what changed between two JSON snapshots or dumps
  tspci iso -o FILE [options]                write a bootable ISO with the options built in

What to print:
  --format text|json|dump|tree   also --json, -x (dump) and -t (tree)
  -v, -vv, --verbose 0|1|2       add capabilities and interrupts; add every field
  -n, --numeric                  numbers instead of names
  -s, --slot [[[domain]:]bus:][device][.function]
  -d, --id [vendor]:[device][:class[:interface]]
  --svg FILE                     also draw the topology
  --expect FILE                  print what differs from a snapshot or dump, and exit with 1 if anything does
  --exact                        let addresses, settings and status bits count as differences

What to do:
  --scan recursive|brute|assign  how to enumerate; only assign changes the machine
  --access auto|port|ecam|mech2  how to reach config space
  --irq none|pic|ioapic|msi      route interrupts this way
  --selftest                     run the drivers' checks
  --driver FILE.ts               compile this driver into the kernel, and run it (needs gcc)
  --bist                         run built-in self tests
  --strict                       exit with 1 after a finding of severity error
  --io A-B, --mem32 A-B, --mem64 A-B   address ranges for assign
  --vfs N                        with assign: enable up to N virtual functions on each SR-IOV device

Which machine to scan:
  --machine TYPE                 QEMU's machine type (default q35, without default devices)
  --iso                          boot the ISO instead of the bare kernel
  --uefi                         boot the ISO under OVMF
  --fast                         boot under qboot, with --scan assign
  --timeout SECONDS              default 60; 300 with --selftest
  --qemu PATH                    default qemu-system-x86_64

  -h, --help    --version

Exit codes: 0 done, 1 a check failed or something differs, 2 bad option or input, 3 panic, time-out or QEMU failure.

Example: tspci scan -v -- -device nvme,serial=1 -device edu
`;
