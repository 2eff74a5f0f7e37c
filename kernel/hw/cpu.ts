export enum CpuidRegister {
  Eax,
  Ebx,
  Ecx,
  Edx,
}

export declare function cpuid(leaf: u32, register: CpuidRegister): u32;
export declare function readMsr(index: u32): u64;
export declare function writeMsr(index: u32, value: u64): void;
export declare function timestamp(): u64;

/**
 * Halts until one interrupt arrives and returns its vector. Interrupts are enabled nowhere else,
 * so no handler ever starts in the middle of other wasm code.
 */
export declare function waitForInterrupt(): u32;

/** The same without the halt: 0 if no interrupt is waiting. */
export declare function takeInterrupt(): u32;

/** From now on an NMI is passed over. Until then it is a panic. */
export declare function ignoreNmi(): void;

/** Stops the CPU for good. */
export declare function halt(): void;

export function isUnderHypervisor(): bool {
  return cpuid(1, CpuidRegister.Ecx) >>> 31 !== 0;
}

let addressBits: u32 = 0;

export function highestPhysicalAddress(): u64 {
  const ADDRESS_SIZES: u32 = 0x80000008;
  if (addressBits === 0) {
    addressBits =
      cpuid(0x80000000, CpuidRegister.Eax) < ADDRESS_SIZES ? 36 : cpuid(ADDRESS_SIZES, CpuidRegister.Eax) & 0xff;
  }
  return (u64(1) << u64(addressBits)) - 1;
}

/** An access beyond the CPU's address width is a page fault. */
export function isAddressable(address: u64, length: u64): bool {
  const highest = highestPhysicalAddress();
  return address <= highest && length <= highest - address + 1;
}
