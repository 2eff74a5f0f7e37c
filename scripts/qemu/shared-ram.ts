// Backs the machine's RAM with a file that Node reads and writes too. That spares the UART's system call for each byte.

import { closeSync, ftruncateSync, openSync, readSync, statfsSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The descriptor under which QEMU inherits the file. */
export const RAM_FD = 5;

const MEBIBYTE = 2 ** 20;
const DEFAULT_BYTES = 128 * MEBIBYTE;
const UNITS = "BKMGT";
/** With these the user has decided where RAM comes from, or how much there is, in ways that are not followed here. */
const OWN_RAM = /^--?(numa|mem-path|mem-prealloc|readconfig|incoming|loadvm|overcommit|runas|chroot)$|(^|,)memory[-.]/;

/** What the last `-m` asks for; undefined if that is not plain. */
function ramBytes(args: string[]): number | undefined {
  const at = args.findLastIndex((argument) => /^--?m$/.test(argument));
  if (at < 0) return DEFAULT_BYTES;
  const [, number, unit] = /^(?:size=)?(\d+(?:\.\d+)?)([BKMGT]?)(?:,(?!.*size=).*)?$/i.exec(args[at + 1] ?? "") ?? [];
  const bytes = Number(number) * 1024 ** UNITS.indexOf(unit?.toUpperCase() || "M");
  return bytes > 0 && bytes % MEBIBYTE === 0 ? bytes : undefined;
}

/** Without a name from the start, so that it cannot be left behind. A folder that runs full would crash QEMU. */
function openNameless(folder: string, bytes: number): number | undefined {
  const path = join(folder, `tspci-ram-${process.pid}-${Math.random().toString(36).slice(2)}`);
  let descriptor: number | undefined;
  try {
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize < bytes) return undefined;
    descriptor = openSync(path, "wx+", 0o600);
    unlinkSync(path);
    ftruncateSync(descriptor, bytes);
    return descriptor;
  } catch {
    if (descriptor !== undefined) closeSync(descriptor);
    return undefined;
  }
}

/** Below 4 GiB, where the kernel lives, an offset into the file is a physical address. */
export class SharedRam {
  readonly descriptor: number;
  private readonly bytes: number;

  private constructor(descriptor: number, bytes: number) {
    this.descriptor = descriptor;
    this.bytes = bytes;
  }

  /** Undefined where QEMU's arguments, or the host, do not allow it. */
  static for(args: string[]): SharedRam | undefined {
    const bytes = ramBytes(args);
    if (process.platform !== "linux" || bytes === undefined || args.some((word) => OWN_RAM.test(word))) return;
    const descriptor = openNameless("/dev/shm", bytes) ?? openNameless(tmpdir(), bytes);
    return descriptor === undefined ? undefined : new SharedRam(descriptor, bytes);
  }

  get qemuArguments(): string[] {
    const backend = `memory-backend-file,id=tspci-ram,size=${this.bytes},mem-path=/proc/self/fd/${RAM_FD},share=on`;
    return ["-object", backend, "-machine", "memory-backend=tspci-ram"];
  }

  /** Fills `target`. */
  read(address: number, target: Buffer): Buffer {
    readSync(this.descriptor, target, 0, target.length, address);
    return target;
  }

  write(address: number, source: Buffer, length: number): void {
    writeSync(this.descriptor, source, 0, length, address);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
