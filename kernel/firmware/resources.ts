// Resource templates, the buffers that _CRS, _PRS and _SRS deal in (ACPI 6.5, section 6.4).

import { littleEndian } from "../util/bytes";
import { Range } from "../util/range";

/** A descriptor's first byte; for a small one, without the length in its lowest three bits. */
export enum Tag {
  None = 0,
  Irq = 0x20,
  StartAlternative = 0x30,
  Io = 0x40,
  FixedIo = 0x48,
  End = 0x78,
  Memory24 = 0x81,
  Memory32 = 0x85,
  FixedMemory32 = 0x86,
  DWordAddress = 0x87,
  WordAddress = 0x88,
  ExtendedIrq = 0x89,
  QWordAddress = 0x8a,
  ExtendedAddress = 0x8b,
}

enum Space {
  Memory,
  Io,
  Bus,
}

const LARGE_ITEM: u32 = 0x80;
const CONSUMER: u64 = 1 << 0;

/** Steps through the descriptors of a template. */
export class ResourceReader {
  tag: Tag = Tag.None;
  start: i32 = 0;
  /** With the header. */
  size: i32 = 0;

  constructor(private bytes: Uint8Array) {}

  /** False at the end tag, and where the template stops without one. */
  next(): bool {
    this.start += this.size;
    const first = u32(littleEndian(this.bytes, this.start, 1));
    const isLarge = (first & LARGE_ITEM) !== 0;
    this.size = isLarge ? 3 + i32(littleEndian(this.bytes, this.start + 1, 2)) : 1 + (first & 7);
    const fits = this.start + this.size <= this.bytes.length;
    this.tag = !fits ? Tag.None : isLarge ? first : first & ~7;
    return fits && this.tag !== Tag.End;
  }

  /** A field of the current descriptor; zero if the descriptor is too short to have it. */
  number(offset: i32, size: i32): u64 {
    return offset + size <= this.size ? littleEndian(this.bytes, this.start + offset, size) : 0;
  }
}

export class RootRanges {
  io: Range[] = [];
  memory: Range[] = [];
}

/** A Word, DWord, QWord or Extended address space descriptor. They differ in width and in where the numbers start. */
class AddressSpace {
  space: Space;
  isProducer: bool;
  minimum: u64;
  maximum: u64;
  translation: u64;
  length: u64;

  constructor(reader: ResourceReader) {
    const width = reader.tag === Tag.WordAddress ? 2 : reader.tag === Tag.DWordAddress ? 4 : 8;
    const granularity = reader.tag === Tag.ExtendedAddress ? 8 : 6;
    this.space = i32(reader.number(3, 1));
    this.isProducer = (reader.number(4, 1) & CONSUMER) === 0;
    this.minimum = reader.number(granularity + width, width);
    this.maximum = reader.number(granularity + 2 * width, width);
    this.translation = reader.number(granularity + 3 * width, width);
    this.length = reader.number(granularity + 4 * width, width);
  }

  /** Where the length and the maximum disagree, only what both allow. Firmware turns a window off by length 0. */
  get usableLength(): u64 {
    if (this.length === 0 || this.maximum < this.minimum) return 0;
    return min(this.length - 1, this.maximum - this.minimum) + 1;
  }
}

function isAddressSpace(tag: Tag): bool {
  return tag === Tag.WordAddress || tag === Tag.DWordAddress || tag === Tag.QWordAddress || tag === Tag.ExtendedAddress;
}

function addRange(list: Range[], first: u64, length: u64): void {
  if (length !== 0) list.push(new Range(first, first + min(length - 1, ~first)));
}

function addToSpace(ranges: RootRanges, address: AddressSpace, length: u64): void {
  if (address.space === Space.Memory) addRange(ranges.memory, address.minimum, length);
  else if (address.space === Space.Io) addRange(ranges.io, address.minimum, length);
}

export function busRange(template: Uint8Array): Range | null {
  for (const reader = new ResourceReader(template); reader.next(); ) {
    if (!isAddressSpace(reader.tag) || reader.number(3, 1) !== u64(Space.Bus)) continue;
    const buses = new AddressSpace(reader);
    if (buses.usableLength === 0 || buses.minimum > 0xff) continue;
    return new Range(buses.minimum, min<u64>(buses.minimum + buses.usableLength - 1, 0xff));
  }
  return null;
}

/** What a bridge forwards. A translated window is left out: the kernel takes bus addresses for physical ones. */
export function windowsOf(template: Uint8Array): RootRanges {
  const ranges = new RootRanges();
  for (const reader = new ResourceReader(template); reader.next(); ) {
    if (!isAddressSpace(reader.tag)) continue;
    const address = new AddressSpace(reader);
    if (address.isProducer && address.translation === 0) addToSpace(ranges, address, address.usableLength);
  }
  return ranges;
}

/** Adds the addresses that a device occupies. */
export function addClaims(ranges: RootRanges, template: Uint8Array, includeProducers: bool): void {
  for (const reader = new ResourceReader(template); reader.next(); ) {
    const tag = reader.tag;
    if (tag === Tag.Io) addRange(ranges.io, reader.number(2, 2), reader.number(7, 1));
    else if (tag === Tag.FixedIo) addRange(ranges.io, reader.number(1, 2), reader.number(3, 1));
    else if (tag === Tag.Memory24) addRange(ranges.memory, reader.number(4, 2) << 8, reader.number(10, 2) << 8);
    else if (tag === Tag.Memory32) addRange(ranges.memory, reader.number(4, 4), reader.number(16, 4));
    else if (tag === Tag.FixedMemory32) addRange(ranges.memory, reader.number(4, 4), reader.number(8, 4));
    else if (isAddressSpace(tag)) {
      const address = new AddressSpace(reader);
      if (includeProducers || !address.isProducer) addToSpace(ranges, address, address.length);
    }
  }
}
