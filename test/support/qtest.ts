// Reaches the config space of a q35 that runs no code, through QEMU's qtest protocol.

import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { startQemu } from "./qemu.ts";
import { scratchFolder } from "./scratch.ts";
import { addressOf } from "./simulate.ts";

const ECAM = 0xb0000000;

export async function startStopped(args: string[]) {
  const path = join(scratchFolder(), "qtest");
  const qtest = ["-qtest", `unix:${path},server=on,wait=off`, "-qtest-log", "none"];
  const qemu = await startQemu(["-machine", "q35", "-accel", "tcg", "-S", ...qtest, ...args], "none");
  const socket = connect(path).on("error", () => {});
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  const ask = async (command: string): Promise<number> => {
    socket.write(`${command}\n`);
    const { value } = await lines.next();
    if (!value?.startsWith("OK")) throw new Error(`${command}: ${value}`);
    return Number(value.slice(3));
  };
  await ask("outl 0xcf8 0x80000060");
  await ask(`outl 0xcfc ${ECAM + 1}`);

  const at = (address: string, offset: number) => ECAM + addressOf(address) * 0x1000 + offset;
  const read = (address: string, offset: number) => ask(`readl ${at(address, offset)}`);
  const write = (address: string, offset: number, value: number) => ask(`writel ${at(address, offset)} ${value >>> 0}`);
  const bytesOf = async (address: string, length: number) => {
    const bytes = Buffer.alloc(length);
    for (let offset = 0; offset < length; offset += 4) bytes.writeUInt32LE(await read(address, offset), offset);
    return bytes;
  };
  return { qemu, read, write, bytesOf };
}
