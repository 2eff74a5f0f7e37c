import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { KERNEL } from "../../scripts/host/paths.ts";
import { boot, QBOOT, startQemu } from "../support/qemu.ts";
import { queryPci } from "../support/query-pci.ts";
import { scratchFile } from "../support/scratch.ts";
import { spcr } from "../support/tables.ts";
import { words } from "../support/topologies.ts";

/** Boots with a second UART. Returns its log, and the speed that QEMU saw set last. */
async function bootWithSecondPort(device: string, options: string, args: string[] = []) {
  const [file, trace] = [scratchFile("second"), scratchFile("trace")];
  const qemu = await startQemu([
    ...words(`-chardev file,id=second,path=${file} -device ${device},chardev=second`),
    ...["-trace", "serial_update_parameters", "-D", trace, "-kernel", KERNEL, "-append", options, ...args],
  ]);
  await qemu.whileRunning(() => readFileSync(file, "utf8").includes("tspci: end status=0\n"), "the log's end");
  expect(qemu.log()).toBe("");
  const devices = await queryPci(qemu);
  await qemu.quit();
  const baud = [...readFileSync(trace, "utf8").matchAll(/baudrate=(\d+) parity='N' data=8 stop=1/g)].at(-1)?.[1];
  return { devices, text: readFileSync(file, "utf8"), baud: Number(baud) };
}

const redirection = (address: number) => ["-acpitable", `file=${scratchFile("spcr", spcr({ address, baudCode: 4 }))}`];

test.each([
  ["com2", 0x2f8, 115200],
  ["com4,9600", 0x2e8, 9600],
  ["0x2a0,300", 0x2a0, 300],
])("serial=%s", async (value, port, baud) => {
  const result = await bootWithSecondPort(`isa-serial,iobase=${port}`, `serial=${value}`, QBOOT);
  expect(result).toMatchObject({ text: expect.stringContaining("00:00.0 Host bridge"), baud });
});

test("the default is the port and speed that SPCR names", async () => {
  expect((await bootWithSecondPort("isa-serial,iobase=0x3e8", "", redirection(0x3e8))).baud).toBe(19200);
});

test("serial= goes before SPCR", async () => {
  const second = words("-chardev null,id=second -device isa-serial,iobase=0x3e8,chardev=second");
  expect((await boot([...second, ...redirection(0x3e8)], "serial=com1")).status).toBe(0);
});

test("where the chosen port is absent, COM1 has the log and says why", async () => {
  const { qemu, status } = await boot(redirection(0x3e8));
  expect([status, qemu.log()]).toEqual([0, expect.stringContaining("the chosen serial port does not answer")]);
});

test("a UART on a card keeps the log while scan=assign moves its BAR", async () => {
  const portOf = (devices: Awaited<ReturnType<typeof queryPci>>) => devices.at(-1)?.bars[0].address ?? 0;
  const card = "pci-serial,addr=5";
  const before = portOf(await queryPci((await boot(["-device", card])).qemu));
  const options = `serial=0x${before.toString(16)} scan=assign io=0x2000-0x2fff`;
  const { devices, text } = await bootWithSecondPort(card, options);
  expect(portOf(devices) >> 12).toBe(2);
  expect(text).toContain(`I/O ports at ${portOf(devices).toString(16)} [size=8]`);
});
