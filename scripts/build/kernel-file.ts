// Reads tspci.elf, from which every other image is made.

/** The section that lists the offset of each address in the kernel. GRUB would refuse one whose name starts with `.rel`. */
export const RELOCATIONS = ".addresses";

export interface Kernel {
  address: number;
  bytes: Buffer;
  /** With the zeros that follow the bytes. */
  memorySize: number;
  /** Four bytes each. */
  relocations: Buffer;
}

/** `elf` is a 32-bit ELF file with one segment. */
export function readKernel(elf: Buffer): Kernel {
  const word = (at: number): number => elf.readUInt32LE(at);
  const segment = word(28);
  const sections = Array.from({ length: elf.readUInt16LE(48) }, (_, index) => word(32) + 40 * index);
  const names = word(sections[elf.readUInt16LE(50)] + 16);
  const listed = sections.find((at) => elf.indexOf(`${RELOCATIONS}\0`, names) === names + word(at));
  const part = (offset: number, size: number): Buffer => elf.subarray(offset, offset + size);
  return {
    address: word(segment + 12),
    bytes: part(word(segment + 4), word(segment + 16)),
    memorySize: word(segment + 20),
    relocations: listed === undefined ? Buffer.alloc(0) : part(word(listed + 16), word(listed + 20)),
  };
}

/** Little-endian numbers of one size, in a row. */
export function numbers(size: 2 | 4 | 8, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value, size * index, Math.min(size, 6));
  return bytes;
}

/** So far apart, two links of a kernel differ in the top byte of each address, and nowhere else. */
export const LINK_DISTANCE: number = 2 ** 24;

export function findRelocations(low: Kernel, high: Kernel): Buffer {
  const offsets: number[] = [];
  for (let at = 0; at < low.bytes.length; at++) if (low.bytes[at] !== high.bytes[at]) offsets.push(at - 3);
  const isAddress = (at: number): boolean => high.bytes.readUInt32LE(at) - low.bytes.readUInt32LE(at) === LINK_DISTANCE;
  if (!offsets.every(isAddress)) throw new Error("the kernel's two links differ in more than their addresses");
  return Buffer.concat(offsets.map((at) => numbers(4, at)));
}
