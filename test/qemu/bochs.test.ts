// A second emulator, whose BIOS logs the devices that it finds and the addresses that it gives them.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeImage } from "../../scripts/images/image.ts";
import { readLog } from "../../scripts/protocol/log.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { run } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";

const SETTINGS = `
megs: 64
cpu: model=corei7_haswell_4770, ips=4000000, reset_on_triple_fault=0
romimage: file=/usr/share/bochs/BIOS-bochs-latest, options=fastboot
vgaromimage: file=/usr/share/vgabios/vgabios.bin
pci: enabled=1, chipset=i440fx, slot1=e1000, slot2=usb_ohci
e1000: enabled=1, mac=52:54:00:12:34:56, ethmod=null
usb_ohci: enabled=1
ata0-master: type=cdrom, path=tspci.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=serial.txt
display_library: term
sound: driver=dummy
speaker: enabled=0
log: bochs.txt
panic: action=fatal
`;

test("under Bochs the report agrees with the BIOS's log, and poweroff ends the emulator", () => {
  const cwd = scratchFolder();
  const files = { "tspci.iso": makeImage("iso", "format=json poweroff"), bochsrc: SETTINGS, commands: "c\n" };
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(cwd, name), contents);
  // Bochs wants a terminal, and waits in its debugger until told to continue.
  run("script", ["-qc", "timeout -s KILL 180 bochs -q -f bochsrc -rc commands", "/dev/null"], {
    cwd,
    env: { TERM: "vt100" },
  });

  const log = readFileSync(join(cwd, "bochs.txt"), "latin1");
  expect(log).toContain("soft power off");
  const expected = log
    .split("PCI: bus=0 ")
    .slice(1)
    .map((part) => {
      const [, devfn, ids] = /^devfn=(\w+): (vendor_id=\w+ device_id=\w+ class=\w+)/.exec(part) ?? [];
      const bars = [...part.matchAll(/region ([0-5]): (0x\w+)/g)].map(([, index, at]) => [Number(index), Number(at)]);
      return { address: `0000:00:0${Number(devfn) >> 3}.${Number(devfn) & 7}`, ids, bars };
    });
  expect(expected.length).toBeGreaterThan(5);
  const report: Report = JSON.parse(readLog(readFileSync(join(cwd, "serial.txt"))).report.toString());
  expect(
    report.functions.map(({ address, vendorId, deviceId, classCode, bars }) => ({
      address,
      ids: `vendor_id=0x${vendorId} device_id=0x${deviceId} class=0x${classCode.slice(0, 4)}`,
      bars: bars.filter((bar) => Number(bar.address) > 0x3ff).map((bar) => [bar.index, Number(bar.address)]),
    })),
  ).toEqual(expected);
});
