// The x86 port instructions: asm/intrinsics.asm on the metal, the simulated machine in Node.

export declare function inb(port: u16): u8;
export declare function inw(port: u16): u16;
export declare function inl(port: u16): u32;
export declare function outb(port: u16, value: u8): void;
export declare function outw(port: u16, value: u16): void;
export declare function outl(port: u16, value: u32): void;

/** Writes `count` bytes of linear memory to one port. */
export declare function outsb(port: u16, source: usize, count: u32): void;

/** One access of 1, 2 or 4 bytes. */
export function readPort(port: u16, bytes: u32): u32 {
  return bytes === 4 ? inl(port) : bytes === 2 ? u32(inw(port)) : u32(inb(port));
}

export function writePort(port: u16, bytes: u32, value: u32): void {
  if (bytes === 4) outl(port, value);
  else if (bytes === 2) outw(port, u16(value));
  else outb(port, u8(value));
}
