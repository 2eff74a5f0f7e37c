// The interrupt descriptors of a resource template (ACPI 6.5, sections 6.4.2.1 and 6.4.3.6).

import { ResourceReader, Tag } from "./resources";

const IRQ_EDGE: u64 = 1 << 0;
const IRQ_ACTIVE_LOW: u64 = 1 << 3;
const EXTENDED_IRQ_EDGE: u64 = 1 << 1;
const EXTENDED_IRQ_ACTIVE_LOW: u64 = 1 << 2;

/** An IRQ or Extended Interrupt descriptor. */
export class Interrupts {
  numbers: u32[] = [];
  private isExtended: bool;
  private hasFlags: bool;
  private flags: u64;

  constructor(reader: ResourceReader) {
    const isExtended = reader.tag === Tag.ExtendedIrq;
    const hasFlags = reader.size > 3;
    this.isExtended = isExtended;
    this.hasFlags = hasFlags;
    this.flags = hasFlags ? reader.number(3, 1) : IRQ_EDGE;
    if (isExtended) {
      const count = min(i32(reader.number(4, 1)), (reader.size - 5) / 4);
      for (let i = 0; i < count; i++) this.numbers.push(u32(reader.number(5 + 4 * i, 4)));
    } else {
      for (let mask = u32(reader.number(1, 2)); mask !== 0; mask &= mask - 1) this.numbers.push(ctz(mask));
    }
  }

  get level(): bool {
    return (this.flags & (this.isExtended ? EXTENDED_IRQ_EDGE : IRQ_EDGE)) === 0;
  }

  get activeLow(): bool {
    return (this.flags & (this.isExtended ? EXTENDED_IRQ_ACTIVE_LOW : IRQ_ACTIVE_LOW)) !== 0;
  }

  /** Adds a descriptor of the same form that holds only `irq`. */
  appendTo(bytes: u8[], irq: u32): void {
    if (this.isExtended) {
      append(bytes, Tag.ExtendedIrq | (6 << 8), 3);
      append(bytes, u32(this.flags) | (1 << 8), 2);
      append(bytes, irq, 4);
    } else {
      append(bytes, Tag.Irq | (this.hasFlags ? 3 : 2), 1);
      append(bytes, u32(1) << irq, 2);
      if (this.hasFlags) append(bytes, u32(this.flags), 1);
    }
  }
}

function append(bytes: u8[], value: u32, size: u32): void {
  for (let i: u32 = 0; i < size; i++) bytes.push(u8(value >> (8 * i)));
}

/** Of alternative sets of resources, only the first counts. */
export function interruptsIn(template: Uint8Array): Interrupts[] {
  const found: Interrupts[] = [];
  for (const reader = new ResourceReader(template); reader.next(); ) {
    if (reader.tag === Tag.StartAlternative && found.length > 0) break;
    if (reader.tag === Tag.Irq || reader.tag === Tag.ExtendedIrq) found.push(new Interrupts(reader));
  }
  return found;
}

/** A template for _SRS, which sets each of the descriptors to one interrupt. */
export function templateWith(descriptors: Interrupts[], irqs: u32[]): Uint8Array {
  const bytes: u8[] = [];
  for (let i = 0; i < descriptors.length; i++) descriptors[i].appendTo(bytes, irqs[i]);
  append(bytes, Tag.End | 1, 2);
  const template = new Uint8Array(bytes.length);
  template.set(bytes);
  return template;
}
