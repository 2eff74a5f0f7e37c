// The images for other loaders, against QEMU's own account of its devices.

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { makeImage } from "../../scripts/images/image.ts";
import { replay } from "../../scripts/index.ts";
import { uefiArguments } from "../../scripts/qemu/arguments.ts";
import { tspci } from "../support/cli.ts";
import { built, expectPowerOff, expectQemusDevices, fatDisk, tool } from "../support/images.ts";
import { boot, bootToJson, QBOOT, type Qemu, startQemu } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { scratchFile } from "../support/scratch.ts";
import { graphicScreen } from "../support/screen.ts";
import { topology, words } from "../support/topologies.ts";

const DESKTOP = topology("q35-desktop");
const SMALL = words("-machine q35 -device VGA -device edu");
const NO_LEGACY = words("-machine microvm,pcie=on,pit=off,pic=off,rtc=off -device edu");

const expectOnScreen = (qemu: Qemu, text: string) =>
  expect.poll(async () => (await graphicScreen(qemu)).join("\n"), { timeout: 60_000, interval: 500 }).toContain(text);

describe.each(["pvh", "bzimage"])("tspci.%s", (kind) => {
  test.each([
    ["SeaBIOS", DESKTOP, ""],
    ["qboot", [...DESKTOP, ...QBOOT], "scan=assign"],
  ])("boots by -kernel under %s", async (_, machine, options) => {
    await expectQemusDevices(
      await startQemu([...machine, "-kernel", built(kind), "-append", `format=json ${options}`]),
    );
  });

  test("runs a driver on microvm, which has no legacy devices, and powers it off", async () => {
    const options = "format=json scan=assign selftest irq=msi poweroff";
    const qemu = await startQemu([...NO_LEGACY, "-no-shutdown", "-kernel", built(kind), "-append", options]);
    expect((await expectQemusDevices(qemu)).selftest.length).toBeGreaterThan(2);
    await expectPowerOff(qemu);
  });

  test("still refuses a misspelt option among Linux's", async () => {
    expect(await boot([...QBOOT], "console=ttyS0 verbos=1 pci=off", built(kind))).toMatchObject({
      status: 2,
      text: expect.stringContaining("verbos=1: unknown option"),
    });
  });
});

test.each(["bzimage", "efi"])("under OVMF, tspci.%s finds ACPI and the framebuffer", async (kind) => {
  const append = ["-append", "format=json access=ecam save"];
  const qemu = await startQemu([...SMALL, ...uefiArguments(), "-kernel", built(kind), ...append]);
  await expectQemusDevices(qemu);
  const reason = kind === "efi" ? "the volume is write-protected" : "only tspci.efi can write a file";
  expect(qemu.log()).toContain(`\ntspci: the dump is not saved: ${reason}\n`);
  await expectOnScreen(qemu, `tspci: the dump is not saved: ${reason}\n{`);
});

test.each(["linux", "linux16"])("tspci.bzimage boots from GRUB's %s command", async (command) => {
  const [config, core] = [scratchFile("cfg", `${command} (hd0)/tspci format=json\nboot\n`), scratchFile("core.img")];
  tool("grub-mkimage", "-O", "i386-pc", "-c", config, "-p", "/", "-o", core, "biosdisk", "fat", command);
  const grub = Buffer.concat([readFileSync("/usr/lib/grub/i386-pc/lnxboot.img"), readFileSync(core)]);
  const disk = fatDisk({ tspci: readFileSync(built("bzimage")) });
  const args = disk.args.map((word) => word.replace("bootindex=0", "bootindex=1"));
  await expectQemusDevices(await startQemu([...SMALL, ...args, "-kernel", scratchFile("grub", grub)]));
});

describe("tspci.efi", () => {
  test("boots from a FAT disk, and saves a dump beside itself without overwriting a file", async () => {
    const disk = fatDisk({
      "EFI/BOOT/BOOTX64.EFI": makeImage("efi", "format=json save poweroff"),
      "EFI/BOOT/tspci-1.txt": "from another machine",
    });
    const qemu = await startQemu([...DESKTOP, ...uefiArguments(), ...disk.args, "-no-shutdown"]);
    await expectQemusDevices(qemu);
    await expectPowerOff(qemu);
    expect(qemu.log()).toContain("tspci: the dump is saved as \\EFI\\BOOT\\tspci-2.txt\n");
    expect(disk.read("EFI/BOOT/tspci-1.txt")).toBe("from another machine");
    const dump = scratchFile("dump.txt", disk.read("EFI/BOOT/tspci-2.txt"));
    expect(factsOf(await replay(dump))).toEqual(await queryPci(qemu));
  });

  test("takes its options from the UEFI shell, and on a full disk leaves no half of a dump and stays on", async () => {
    const application = readFileSync(built("efi"));
    const disk = fatDisk(
      { "my tools/scan.efi": application, "startup.nsh": '"fs0:\\my tools\\scan" format=json save poweroff\r\n' },
      32 * Math.ceil(application.length / 2 ** 15 + 2),
    );
    const qemu = await startQemu([...DESKTOP, ...uefiArguments(), ...disk.args]);
    // Any key cuts the shell's countdown short.
    await qemu.whileRunning(() => qemu.log().includes("startup.nsh"), "the shell");
    await qemu.qmp("send-key", { keys: [{ type: "qcode", data: "spc" }] });
    await expectQemusDevices(qemu);
    await expectOnScreen(qemu, "tspci: the dump is not saved: the volume is full");
    expect(disk.list("my tools")).toEqual(["::/my tools/scan.efi"]);
  });
});

test.each(["pc", "q35"])("poweroff switches %s off, also after a bad option", async (machine) => {
  const { qemu, status } = await boot(["-machine", machine, "-no-shutdown"], "poweroff scan=sideways");
  expect(status).toBe(2);
  await expectPowerOff(qemu);
});

test("poweroff on a machine without ACPI says so, and the report is whole", async () => {
  const { qemu } = await bootToJson(["-machine", "pc,acpi=off"], "poweroff");
  await expectQemusDevices(qemu);
  expect(qemu.log()).toContain("tspci: ACPI offers no way to power this machine off\n");
});

describe("tspci image", () => {
  test.each(["pvh", "bzimage", "elf"])("builds options into %s, and the command line adds to them", async (kind) => {
    const image = scratchFile(`a.${kind}`);
    expect(tspci(["image", kind, "-o", image, "-n", "-s", "3", "--json", "--poweroff"]).status).toBe(0);
    const { qemu, text } = await boot([...QBOOT, ...words("-no-shutdown -device edu,addr=3")], "format=text", image);
    expect(text.match(/^\w\w:\w\w.*/gm)).toEqual(["00:03.0 00ff: 1234:11e8 (rev 10)"]);
    await expectPowerOff(qemu);
  });

  test("builds a driver in, which runs where the loader has moved the kernel", async () => {
    const image = scratchFile("driver.bzimage");
    expect(tspci(["image", "bzimage", "-o", image, "--json", "--driver", `${ROOT}/examples/e1000.ts`]).status).toBe(0);
    const { report } = await bootToJson(words("-nic none -device e1000,mac=52:54:00:0a:0b:0c"), "", image);
    expect(JSON.stringify(report.selftest)).toContain("52:54:00:0a:0b:0c");
  });

  test.each([
    ["floppy", "unknown kind of image"],
    ["pvh --save", "only an efi image"],
    ["efi --serial com5", "serial=com5: expected"],
  ])("refuses %s", (args, message) => {
    const file = scratchFile("image", "kept");
    expect(tspci(["image", ...words(args), "-o", file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(readFileSync(file, "utf8")).toBe("kept");
  });
});
