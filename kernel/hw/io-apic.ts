import { read32, write32 } from "./physical";

export const USUAL_IO_APIC_ADDRESS: u64 = 0xfec00000;

const WINDOW: u64 = 0x10;
const VERSION: u32 = 0x01;
/** Two registers for each input. */
const FIRST_ENTRY: u32 = 0x10;
/** As many as 8 bits of register index can reach. */
const MAX_INPUTS: u32 = 120;

const ACTIVE_LOW: u32 = 1 << 13;
const LEVEL_TRIGGERED: u32 = 1 << 15;
const MASKED: u32 = 1 << 16;

export class IoApic {
  inputs: u32 = 0;
  answers: bool = false;

  constructor(
    public id: u32,
    public address: u64,
    /** The global system interrupt of input 0. */
    public firstGsi: u32,
  ) {
    write32(address, VERSION);
    const version = read32(address + WINDOW);
    this.answers = version !== 0 && version !== u32.MAX_VALUE;
    this.inputs = min(((version >> 16) & 0xff) + 1, MAX_INPUTS);
  }

  has(gsi: u32): bool {
    return gsi >= this.firstGsi && gsi - this.firstGsi < this.inputs;
  }

  /** Fixed delivery to one CPU. The destination is written first, while the input is still masked. */
  connect(gsi: u32, vector: u32, destination: u32, level: bool, activeLow: bool): void {
    write32(this.select(gsi, 1), destination << 24);
    write32(this.select(gsi, 0), vector | (level ? LEVEL_TRIGGERED : 0) | (activeLow ? ACTIVE_LOW : 0));
  }

  /** The trigger mode stays: an input that turns edge-triggered while it is high would stay pending for good. */
  mask(gsi: u32): void {
    const entry = this.select(gsi, 0);
    write32(entry, read32(entry) | MASKED);
  }

  /** Returns the address at which that half of the input's entry now shows. */
  private select(gsi: u32, half: u32): u64 {
    write32(this.address, FIRST_ENTRY + 2 * (gsi - this.firstGsi) + half);
    return this.address + WINDOW;
  }
}
