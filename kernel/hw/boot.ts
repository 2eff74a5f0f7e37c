// What the loader and the runtime shim hand over. All addresses are physical.

/** Names the protocol that the kernel was started by, and thus what the boot information is. */
export declare function bootMagic(): u32;
export declare function bootInformation(): u64;

/** Calls one of UEFI's functions, with the firmware's own page tables and interrupts. */
export declare function callFirmware(address: u64, a: u64, b: u64, c: u64, d: u64, e: u64): u64;

/** Where a byte of linear memory lies, until that memory next grows. */
export declare function physicalAddress(pointer: usize): u64;

/** Options stored in the kernel image, as a NUL-terminated string; 0 if there are none. */
export declare function builtInOptions(): u64;

/** The table made from pci.ids; 0 if there is none. */
export declare function nameTable(): u64;

/** Low RAM outside linear memory, set aside for devices to read and write. */
export declare function dmaPoolBase(): u64;
export declare function dmaPoolSize(): u32;

/** Where address 0 of linear memory lies. From the first call on it never moves, and the rest follows without a gap. */
export declare function linearMemoryBase(): u64;

/** Whole pages below 4 GiB and outside linear memory, for good. 0 if there are none left. */
export declare function takeRam(length: u32): u64;

/** Calls the module of users' drivers: see drivers/linked/protocol.ts. Without one it does nothing. */
export declare function callDrivers(request: u32, first: u32, second: u32): u32;
