// What the MADT and the MP table have in common: the I/O APICs, and what is wired to their inputs.

import { IoApic } from "../hw/io-apic";
import { PinRoute } from "./namespace-links";

const MAX_IO_APICS: i32 = 128;

export class Wiring {
  ioApics: IoApic[] = [];
  /** By ISA IRQ. One that is not here goes to the GSI of its own number. */
  isaRoutes: Map<u32, PinRoute> = new Map();
  /** By `pinKey`. Only the MP table has them. */
  pciRoutes: Map<u32, PinRoute> = new Map();

  addIoApic(id: u32, address: u64, firstGsi: u32): void {
    // The lowest megabytes are RAM, and the kernel lies there.
    const plausible = address >= 0x80000000 && address % 16 === 0;
    if (plausible && this.ioApics.length < MAX_IO_APICS) this.ioApics.push(new IoApic(id, address, firstGsi));
  }

  ioApicOf(gsi: u32): IoApic | null {
    for (let i = this.ioApics.length - 1; i >= 0; i--) if (this.ioApics[i].has(gsi)) return this.ioApics[i];
    return null;
  }
}

/** `pin` 0 is INTA. */
export function pinKey(bus: u32, device: u32, pin: u32): u32 {
  return (bus << 8) | (device << 2) | pin;
}

/**
 * Both tables use the same flags. 0 means "as is usual on that bus", which the caller supplies.
 *
 *   | trigger 3:2 (1 edge, 3 level) | polarity 1:0 (1 high, 3 low) |
 */
export function routeWithFlags(gsi: u32, flags: u32, usuallyActiveLow: bool): PinRoute {
  const polarity = flags & 3;
  // What concerns this kernel is always a PCI interrupt, and so level-triggered, even on an ISA line.
  return new PinRoute(gsi, ((flags >> 2) & 3) !== 1, polarity === 0 ? usuallyActiveLow : polarity === 3);
}
