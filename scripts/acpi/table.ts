// One ACPI table, as bytes with the standard header (ACPI 6.5, section 5.2.6).

import { badInput } from "../host/failure.ts";

export const HEADER_BYTES = 36;
const CHECKSUM = 9;

/** These list other tables, or tell of hardware that the simulated PC does not have: a console and an IOMMU. */
const LEFT_OUT = new Set(["RSDP", "RSD ", "RSDT", "XSDT", "FACS", "SPCR", "DBG2", "DMAR", "IVRS"]);
/** The kernel reads these, so one that is damaged is refused. The others matter only to AML's `LoadTable`. */
const NEEDED = new Set(["DSDT", "SSDT", "FACP", "APIC", "MCFG"]);

export function signatureOf(table: Buffer): string {
  return table.toString("latin1", 0, 4);
}

export function isNeeded(signature: string): boolean {
  return NEEDED.has(signature);
}

/** Text has no control characters, and a header has them in its length and its revisions. */
export function startsWithTable(bytes: Buffer): boolean {
  return /^[A-Z0-9_!]{4}$/.test(signatureOf(bytes)) && bytes.subarray(4, HEADER_BYTES).some((byte) => byte < 9);
}

/** The table that `bytes` start with, or undefined if it is of no use. `place` stands for it in messages. */
export function usefulTable(bytes: Buffer, place: string): Buffer | undefined {
  const signature = signatureOf(bytes);
  const length = bytes.length >= 8 ? bytes.readUInt32LE(4) : HEADER_BYTES;
  if (LEFT_OUT.has(signature)) return undefined;
  if (length >= HEADER_BYTES && length <= bytes.length) return bytes.subarray(0, length);
  if (!isNeeded(signature)) return undefined;
  if (length < HEADER_BYTES) throw badInput(`${place}: the ${signature} claims a length of only ${length} bytes`);
  throw badInput(`${place}: the ${signature} is cut off after ${bytes.length} of its ${length} bytes`);
}

/** Sets the byte at `at` so that the first `length` bytes sum to zero. */
export function withChecksum(bytes: Buffer, at: number = CHECKSUM, length: number = bytes.length): Buffer {
  bytes[at] = 0;
  bytes[at] = -bytes.subarray(0, length).reduce((sum, byte) => sum + byte, 0) & 0xff;
  return bytes;
}

export function newTable(signature: string, body: Uint8Array): Buffer {
  const table = Buffer.concat([Buffer.from(signature), Buffer.alloc(HEADER_BYTES - 4), body]);
  table.writeUInt32LE(table.length, 4);
  return withChecksum(table);
}
