// Physical memory, mapped on demand and uncached. Each read or write is one bus access of that width.

export declare function read8(address: u64): u8;
export declare function read16(address: u64): u16;
export declare function read32(address: u64): u32;
export declare function write8(address: u64, value: u8): void;
export declare function write16(address: u64, value: u16): void;
export declare function write32(address: u64, value: u32): void;

/** Block copies between physical and linear memory, in accesses of any width: not for device registers. */
export declare function copyFromPhysical(target: usize, source: u64, length: u32): void;
export declare function copyToPhysical(target: u64, source: usize, length: u32): void;

/** One access of 1, 2 or 4 bytes. */
export function readMemory(address: u64, bytes: u32): u32 {
  return bytes === 4 ? read32(address) : bytes === 2 ? u32(read16(address)) : u32(read8(address));
}

export function writeMemory(address: u64, bytes: u32, value: u32): void {
  if (bytes === 4) write32(address, value);
  else if (bytes === 2) write16(address, u16(value));
  else write8(address, u8(value));
}

export function read64(address: u64): u64 {
  return u64(read32(address)) | (u64(read32(address + 4)) << 32);
}

export function readBytes(address: u64, length: u32): Uint8Array {
  const bytes = new Uint8Array(length);
  copyFromPhysical(bytes.dataStart, address, length);
  return bytes;
}

/** A NUL-terminated string, cut at `limit` bytes. */
export function readString(address: u64, limit: u32): string {
  let length: u32 = 0;
  while (length < limit && read8(address + length) !== 0) length++;
  return String.UTF8.decode(readBytes(address, length).buffer);
}
