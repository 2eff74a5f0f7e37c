// Chips that need special care. The facts are those of Linux's drivers/pci/quirks.c, arch/x86/pci/fixup.c and
// drivers/pci/controller/vmd.c.

export enum Trait {
  None,
  /** The registers from 0x10 to 0x24 are no BARs, and nobody knows what a write to them does. */
  NoBars,
  /** The BARs in the mask `detail` must stay where firmware has put them. */
  FixedBars,
  /** An access from the offset `detail` on upsets the bus. */
  ShortConfigSpace,
  /** A Volume Management Device. `detail` is 1 if its first bus number can be set. */
  HostsDomain,
}

export class Quirk {
  constructor(
    /** Vendor and device, in the order in which lspci prints them. */
    public ids: u32,
    public trait: Trait,
    public detail: u32 = 0,
  ) {}
}

export const NO_QUIRK = new Quirk(0, Trait.None);

const QUIRKS: Quirk[] = [
  // Xeon E5 v3, erratum HSE43, and v4, erratum BDF2: the power control unit and the home agents.
  new Quirk(0x8086_2fc0, Trait.NoBars),
  new Quirk(0x8086_6f60, Trait.NoBars),
  new Quirk(0x8086_6fa0, Trait.NoBars),
  new Quirk(0x8086_6fc0, Trait.NoBars),
  // The MROM functions of the C620 chipset.
  new Quirk(0x8086_a1ec, Trait.NoBars),
  new Quirk(0x8086_a1ed, Trait.NoBars),
  new Quirk(0x8086_a26c, Trait.NoBars),
  new Quirk(0x8086_a26d, Trait.NoBars),
  // ATI SB600: BAR1 of the SMBus controller is the HPET.
  new Quirk(0x1002_4385, Trait.FixedBars, 0b10),
  // AMD CS5536: firmware emulates the ISA bridge's BARs, and may ignore writes.
  new Quirk(0x1022_2090, Trait.FixedBars, 0b111),
  // Siemens' multiprocessor interrupt controller.
  new Quirk(0x110a_0015, Trait.FixedBars, 0b1),
  // IBM Citrine: parity errors during DMA.
  new Quirk(0x1014_028c, Trait.ShortConfigSpace, 0xa0),
  // Netronome NFP4000, 5000, 6000 and its virtual function: the bus locks up.
  new Quirk(0x19ee_4000, Trait.ShortConfigSpace, 0x600),
  new Quirk(0x19ee_5000, Trait.ShortConfigSpace, 0x600),
  new Quirk(0x19ee_6000, Trait.ShortConfigSpace, 0x600),
  new Quirk(0x19ee_6003, Trait.ShortConfigSpace, 0x600),
  // Intel VMD.
  new Quirk(0x8086_201d, Trait.HostsDomain, 0),
  new Quirk(0x8086_28c0, Trait.HostsDomain, 1),
  new Quirk(0x8086_467f, Trait.HostsDomain, 1),
  new Quirk(0x8086_4c3d, Trait.HostsDomain, 1),
  new Quirk(0x8086_7d0b, Trait.HostsDomain, 1),
  new Quirk(0x8086_9a0b, Trait.HostsDomain, 1),
  new Quirk(0x8086_a77f, Trait.HostsDomain, 1),
  new Quirk(0x8086_ad0b, Trait.HostsDomain, 1),
  new Quirk(0x8086_b06f, Trait.HostsDomain, 1),
  new Quirk(0x8086_b60b, Trait.HostsDomain, 1),
];

export function findQuirk(vendorId: u32, deviceId: u32): Quirk {
  const ids = (vendorId << 16) | deviceId;
  for (let i = 0; i < QUIRKS.length; i++) if (QUIRKS[i].ids === ids) return QUIRKS[i];
  return NO_QUIRK;
}
