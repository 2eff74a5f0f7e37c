// ACPI's way to name a register: | space 1 | bit width 1 | bit offset 1 | access size 1 | address 8 |

import { isAddressable } from "../hw/cpu";
import { littleEndian } from "../util/bytes";

const MEMORY: u64 = 0;
const IO: u64 = 1;
/** Enough for a UART's eight registers. */
const MEMORY_SPAN: u64 = 0x100;

export class GenericAddress {
  isIo: bool = true;
  address: u64 = 0;
  bits: u32 = 0;
  /** 0 where the table leaves it open. */
  accessBytes: u32 = 0;
}

/** Null if the table has none there, or one that neither a port nor memory reaches. */
export function genericAddress(table: Uint8Array, at: i32): GenericAddress | null {
  const space = littleEndian(table, at, 1);
  const access = u32(littleEndian(table, at + 3, 1));
  const address = littleEndian(table, at + 4, 8);
  const isReachable = space === IO ? address <= 0xffff : space === MEMORY && isAddressable(address, MEMORY_SPAN);
  if (address === 0 || !isReachable) return null;
  const accessBytes: u32 = access >= 1 && access <= 3 ? 1 << (access - 1) : 0;
  return { isIo: space === IO, address, bits: u32(littleEndian(table, at + 1, 1)), accessBytes };
}
