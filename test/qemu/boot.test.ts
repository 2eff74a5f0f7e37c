import { readFileSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { ISO, KERNEL, ROOT } from "../../scripts/host/paths.ts";
import { uefiArguments } from "../../scripts/qemu/arguments.ts";
import { checkOptions } from "../../scripts/replay/replay.ts";
import { run } from "../support/cli.ts";
import { boot, bootToJson, startQemu } from "../support/qemu.ts";
import { queryPci } from "../support/query-pci.ts";
import { topology, words } from "../support/topologies.ts";

describe("the ISO", () => {
  test("is at most 8 MiB", () => {
    expect(statSync(ISO).size).toBeLessThanOrEqual(8 * 2 ** 20);
  });

  test("has menu entries for the shell and the check, and the kernel takes each entry's options", () => {
    const entries = [...readFileSync(ISO, "latin1").matchAll(/^menuentry ".*" \{ scan ?(.*); \}$/gm)];
    const options = entries.map(([, words]) => words);
    expect(options).toEqual(expect.arrayContaining(["", "shell", "check"]));
    for (const line of options) expect(() => checkOptions(line)).not.toThrow();
  });

  const disk = ["-drive", `file=${ISO},format=raw,if=none,id=image,snapshot=on`];
  const MEDIA = {
    CD: ["-cdrom", ISO],
    disk: [...disk, "-device", "ide-hd,drive=image,bootindex=0"],
    "USB stick": [...disk, ...words("-device qemu-xhci,id=usb -device usb-storage,bus=usb.0,drive=image,bootindex=0")],
  };
  const CASES = ["BIOS", "UEFI"].flatMap((firmware) =>
    Object.entries(MEDIA).map(([name, args]) => [firmware, name, args] as const),
  );

  test.each(CASES)("boots under %s as a %s", async (firmware, _medium, medium) => {
    const qemu = await startQemu([
      ...topology("q35-big-bars"),
      ...(firmware === "UEFI" ? uefiArguments() : []),
      ...medium,
    ]);
    const { text, status } = await qemu.finished();
    expect(status).toBe(0);
    const expected = await queryPci(qemu);
    expect(text.match(/^\w\w:\w\w\.\d/gm)).toEqual(expected.map(({ address }) => address.slice(5)));
    expect(text).toContain("[size=32G]");
  });
});

test("the kernel runs in 64 MiB of RAM", async () => {
  const { report, status } = await bootToJson([...topology("q35-ports-24"), "-m", "64"], "scan=assign irq=ioapic");
  expect([status, report.functions.length]).toEqual([0, 52]);
});

test("names come from pci.ids", async () => {
  const ids = readFileSync("/usr/share/misc/pci.ids", "utf8");
  const intel = ids.slice(ids.indexOf("\n8086  "));
  const { text } = await boot(["-device", "e1000,addr=3"]);
  expect(text).toContain(
    `00:03.0 Ethernet controller [0200]: ${/8086 +(.*)/.exec(intel)?.[1]} ${/\n\t100e +(.*)/.exec(intel)?.[1]} [8086:100e]`,
  );
});

test("a reader that stalls loses no byte", async () => {
  const args = [...topology("q35-ports-24"), "-kernel", KERNEL, "-append", "format=dump"];
  const expected = await (await startQemu(args)).finished();
  // Far more than the pipe and its reader can buffer.
  expect(expected.text.length).toBeGreaterThan(300_000);
  const qemu = await startQemu(args);
  await qemu.whileRunning(() => qemu.log().includes("tspci: begin"), "the log's start");
  qemu.child.stdout.pause();
  await sleep(3000);
  qemu.child.stdout.resume();
  expect(await qemu.finished()).toEqual(expected);
});

test.each([
  ["", 1, ""],
  ["scan=sideways", 5, ""],
  ["", 1, "-device isa-debugcon,iobase=0x3fd,readback=0,chardev=none -chardev null,id=none"],
])("without a UART, %j still reaches the exit device, as code %i %s", (options, code, devices) => {
  // Less than the minute for which a UART may stall.
  const qemu = words(
    `45 qemu-system-x86_64 -nodefaults -display none -no-reboot -device isa-debug-exit,iobase=0xf4,iosize=4 ${devices}`,
  );
  const { status, stderr } = run("timeout", [...qemu, "-kernel", KERNEL, "-append", options]);
  expect({ status, stderr }).toEqual({ status: code, stderr: "" });
});

test("device memory is read and written through the accumulator, as AMD's family 10h needs for ECAM", () => {
  const code = (name: string) =>
    run("objdump", [`--disassemble=w2c_physical_${name}`, `${ROOT}/build/symbols.elf`]).stdout;
  for (const [bits, register] of Object.entries({ 8: "%al", 16: "%ax", 32: "%eax" })) {
    expect(code(`read${bits}`)).toMatch(new RegExp(`mov +\\(%r\\w+\\),${register}$`, "m"));
    expect(code(`write${bits}`)).toMatch(new RegExp(`mov +${register},\\(%r\\w+\\)$`, "m"));
  }
});

test("a machine without PCI, or without ECAM, says so", async () => {
  expect(await boot(["-machine", "isapc", "-cpu", "qemu64"])).toMatchObject({
    status: 2,
    text: expect.stringContaining("no PCI bus"),
  });
  expect(await boot(["-machine", "pc"], "access=ecam")).toMatchObject({
    status: 2,
    text: expect.stringContaining("no ACPI MCFG"),
  });
});
