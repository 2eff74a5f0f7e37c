/** A little-endian number of `size` bytes. Bytes past the end read as zero, so a cut table cannot trap. */
export function littleEndian(bytes: Uint8Array, offset: i32, size: i32): u64 {
  let value: u64 = 0;
  for (let at = offset + size - 1; at >= offset; at--) {
    value = (value << 8) | (u32(at) < u32(bytes.length) ? u64(bytes[at]) : 0);
  }
  return value;
}

export function hasSignature(bytes: Uint8Array, offset: i32, signature: string): bool {
  if (offset + signature.length > bytes.length) return false;
  for (let i = 0; i < signature.length; i++) if (i32(bytes[offset + i]) !== signature.charCodeAt(i)) return false;
  return true;
}

/** Firmware tables are valid when their bytes add up to zero. */
export function sumsToZero(bytes: Uint8Array): bool {
  let sum: u32 = 0;
  const end = bytes.dataStart + usize(bytes.length);
  for (let at = bytes.dataStart; at < end; at++) sum += load<u8>(at);
  return (sum & 0xff) === 0;
}
