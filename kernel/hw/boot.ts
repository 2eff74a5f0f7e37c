// What the loader and the runtime shim hand over. All addresses are physical.

/** 0x2badb002 after a Multiboot 1 loader, 0x36d76289 after a Multiboot 2 loader. */
export declare function bootMagic(): u32;
export declare function bootInformation(): u64;

/** Options stored in the kernel image, as a NUL-terminated string; 0 if there are none. */
export declare function builtInOptions(): u64;

/** The table made from pci.ids; 0 if there is none. */
export declare function nameTable(): u64;

/** Low RAM outside linear memory, set aside for devices to read and write. */
export declare function dmaPoolBase(): u64;
export declare function dmaPoolSize(): u32;

/** Where address 0 of linear memory lies. It never moves, and the rest follows without a gap. */
export declare function linearMemoryBase(): u64;
