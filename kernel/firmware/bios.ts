// Structures that a PC BIOS leaves in low memory, on 16-byte boundaries.

import { read16, read32 } from "../hw/physical";

const EXTENDED_DATA_SEGMENT: u64 = 0x40e;

function search(start: u64, end: u64, signature: u32, isValid: (address: u64) => bool): u64 {
  for (let at = start; at < end; at += 16) if (read32(at) === signature && isValid(at)) return at;
  return 0;
}

/**
 * The address of the first valid structure that starts with the four bytes of `signature`, or 0. The F segment is
 * searched before the E segment because nearly every BIOS puts them there.
 */
export function findInBiosAreas(signature: u32, isValid: (address: u64) => bool): u64 {
  const data = u64(read16(EXTENDED_DATA_SEGMENT)) << 4;
  const kilobyte: u64 = data >= 0x400 && data < 0xa0000 ? data : 0x9fc00;
  let found = search(kilobyte, kilobyte + 0x400, signature, isValid);
  if (found === 0) found = search(0xf0000, 0x100000, signature, isValid);
  if (found === 0) found = search(0xe0000, 0xf0000, signature, isValid);
  return found;
}
