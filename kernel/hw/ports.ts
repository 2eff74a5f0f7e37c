// The x86 port instructions: asm/intrinsics.asm on the metal, the simulated machine in Node.

export declare function inb(port: u16): u8;
export declare function inw(port: u16): u16;
export declare function inl(port: u16): u32;
export declare function outb(port: u16, value: u8): void;
export declare function outw(port: u16, value: u16): void;
export declare function outl(port: u16, value: u32): void;

/** Writes `count` bytes of linear memory to one port. */
export declare function outsb(port: u16, source: usize, count: u32): void;
