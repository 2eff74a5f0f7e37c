// One boot, for one report.

import { hasEnded, type Outcome, readLog } from "../protocol/log.ts";
import { type Extras, type LaunchOptions, launch } from "./launch.ts";

const DEFAULT_TIMEOUT = 60;
/** QEMU's edu card takes 0.2 s for its DMA, and a machine may have hundreds. */
const SELFTEST_TIMEOUT = 300;
/** How long our QEMU may take to exit by itself. A kernel that sees no hypervisor halts, and the machine runs on. */
const EXIT_MS = 1000;
/** More than the log's last line has. */
const TAIL_BYTES = 64;

export async function scanInQemu(options: LaunchOptions, extras: Extras = {}): Promise<Outcome> {
  const testsDevices = options.selftest || options.drivers?.length;
  const lifetime = options.timeout ?? (testsDevices ? SELFTEST_TIMEOUT : DEFAULT_TIMEOUT);
  const machine = await launch(options, { lifetime, ...extras });
  const chunks: Buffer[] = [];
  let tail: Buffer = Buffer.alloc(0);
  let exit: NodeJS.Timeout | undefined;
  machine.serial.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    tail = Buffer.concat([tail.subarray(-TAIL_BYTES), chunk]);
    if (hasEnded(tail)) exit ??= setTimeout(() => machine.stop(), options.vmm ? 0 : EXIT_MS);
  });
  const failure = await machine.ended;
  clearTimeout(exit);
  options.signal?.throwIfAborted();
  if (!exit) throw failure;
  return readLog(Buffer.concat(chunks));
}
