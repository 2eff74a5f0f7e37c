// A new file in the folder of the UEFI application, written by the firmware's own drivers.

import { callFirmware, physicalAddress } from "../../hw/boot";
import { read8, read16, read64 } from "../../hw/physical";
import { addressOf, Guid, imageHandle, LOADED_IMAGE, protocolOf } from "./services";

const FILE_SYSTEM: Guid = [0x11d2_6459_964e5b22, 0x3b7269c9a000398e];

/** Where each function is in the interface of a file. A file system's only one is in the place of `Open`. */
enum Method {
  Open = 8,
  Close = 16,
  Delete = 24,
  Write = 40,
  Flush = 80,
}

const READ: u64 = 1;
const CREATE: u64 = 0x8000000000000003;

/** UEFI's statuses, without their top bit. */
enum Failure {
  None,
  Unsupported = 3,
  WriteProtected = 8,
  VolumeFull = 11,
  NotFound = 14,
}

const MAX_PATH_NODES: i32 = 64;
const MAX_NUMBER: i32 = 9999;

function call(object: u64, method: Method, a: u64 = 0, b: u64 = 0, c: u64 = 0): Failure {
  return i32(callFirmware(read64(object + method), object, a, b, c, 0));
}

/** With a backslash at its end. The path may be spread over several nodes: | type 1 | subtype 1 | length 2 | text | */
function folderOf(devicePath: u64): string {
  const END: u8 = 0x7f;
  const FILE_PATH: u16 = 0x0404;
  let path = "";
  for (let i = 0, at = devicePath; at !== 0 && i < MAX_PATH_NODES && read8(at) !== END; i++, at += read16(at + 2)) {
    if (read16(at) !== FILE_PATH) continue;
    if (!path.endsWith("\\") && read16(at + 4) !== 0x5c) path += "\\";
    for (let unit = at + 4; unit < at + read16(at + 2) && read16(unit) !== 0; unit += 2) {
      path += String.fromCharCode(read16(unit));
    }
  }
  return path.length === 0 ? "\\" : path.substring(0, path.lastIndexOf("\\") + 1);
}

export class NewFile {
  path: string = "";
  private failure: Failure = Failure.Unsupported;
  private handle: u64 = 0;
  /** For what the firmware hands back. */
  private result: StaticArray<u64> = new StaticArray<u64>(1);

  /** Creates the first of STEM-1.txt, STEM-2.txt and so on that the firmware says does not exist. */
  create(stem: string): void {
    const image = protocolOf(imageHandle(), LOADED_IMAGE);
    const volume = protocolOf(read64(image + 24), FILE_SYSTEM);
    if (volume === 0 || call(volume, Method.Open, addressOf(this.result)) !== Failure.None) return;
    const root = this.result[0];
    const folder = folderOf(read64(image + 32));
    for (let number = 1; number <= MAX_NUMBER; number++) {
      this.path = `${folder}${stem}-${number}.txt`;
      if (!this.open(root, READ)) break;
      call(this.result[0], Method.Close);
      this.failure = Failure.VolumeFull;
    }
    if (this.failure === Failure.NotFound && this.open(root, CREATE)) this.handle = this.result[0];
    call(root, Method.Close);
  }

  /** Null while all is well. */
  get problem(): string | null {
    if (this.failure === Failure.None) return null;
    if (this.failure === Failure.WriteProtected) return "the volume is write-protected";
    if (this.failure === Failure.VolumeFull) return "the volume is full";
    if (this.failure === Failure.Unsupported) return "the application was not started from a volume that takes files";
    return `the firmware failed with error ${this.failure}`;
  }

  write(source: usize, length: u32): void {
    if (this.failure !== Failure.None) return;
    this.result[0] = length;
    this.failure = call(this.handle, Method.Write, addressOf(this.result), physicalAddress(source));
  }

  /** A file that could not be written whole is deleted. */
  close(): void {
    if (this.handle === 0) return;
    if (this.failure === Failure.None) this.failure = call(this.handle, Method.Flush);
    call(this.handle, this.failure === Failure.None ? Method.Close : Method.Delete);
  }

  private open(root: u64, mode: u64): bool {
    const name = `${this.path}\0`;
    this.failure = call(root, Method.Open, addressOf(this.result), addressOf(name), mode);
    return this.failure === Failure.None;
  }
}
