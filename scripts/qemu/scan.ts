// One boot, for one report.

import { hasEnded, type Outcome, readLog } from "../protocol/log.ts";
import { withLastTrial } from "../protocol/progress.ts";
import { type Extras, type LaunchOptions, launch } from "./launch.ts";
import type { SharedRam } from "./shared-ram.ts";

const DEFAULT_TIMEOUT = 60;
/** QEMU's edu card takes 0.2 s for its DMA, and a machine may have hundreds. */
const SELFTEST_TIMEOUT = 300;
/** How long our QEMU may take to exit by itself. A kernel that sees no hypervisor halts, and the machine runs on. */
const EXIT_MS = 1000;
/** More than the log's last line has. */
const TAIL_BYTES = 64;
const PARCEL = /^tspci: parcel (0x[\da-f]+) (\d+)\n/m;

/** In seconds. */
export function timeoutOf({ timeout, selftest, drivers }: LaunchOptions): number {
  return timeout ?? (selftest || drivers?.length ? SELFTEST_TIMEOUT : DEFAULT_TIMEOUT);
}

/** Puts a report that the kernel has left in RAM where the log says so. */
function withParcel(log: Buffer, ram: SharedRam | undefined): Buffer {
  const parcel = ram && PARCEL.exec(log.toString("latin1"));
  if (!parcel) return log;
  const report = ram.read(Number(parcel[1]), Buffer.allocUnsafe(Number(parcel[2])));
  return Buffer.concat([log.subarray(0, parcel.index), report, log.subarray(parcel.index + parcel[0].length)]);
}

export async function scanInQemu(options: LaunchOptions, extras: Extras = {}): Promise<Outcome> {
  const isLong = options.format === "json" || options.format === "dump" || options.snapshot || !!options.verbose;
  const machine = await launch(options, { lifetime: timeoutOf(options), sharesRam: isLong, ...extras });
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
  const log = withParcel(Buffer.concat(chunks), machine.ram);
  machine.ram?.close();
  options.signal?.throwIfAborted();
  if (!exit) throw withLastTrial(failure, log);
  return readLog(log);
}
