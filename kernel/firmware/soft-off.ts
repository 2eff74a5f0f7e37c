// The registers in the FADT that put the machine into ACPI's state S5.

import { PowerWrite } from "../hw/power";
import { littleEndian } from "../util/bytes";
import { findTable } from "./acpi";
import { GenericAddress, genericAddress } from "./generic-address";

const PM1_CONTROL: i32 = 64;
const FLAGS: i32 = 112;
const EXTENDED_PM1_CONTROL: i32 = 172;
const SLEEP_CONTROL: i32 = 244;
const HARDWARE_REDUCED: u64 = 1 << 20;

/** In both kinds of register, three bits of sleep type lie right below the bit that starts the sleep. */
const PM1_TYPE_SHIFT: u32 = 10;
const REDUCED_TYPE_SHIFT: u32 = 2;
const TYPE_MASK: u32 = 7;
const ENABLE: u32 = 8;

/** Block 0 is PM1a, and block 1 PM1b. */
function controlBlock(fadt: Uint8Array, block: i32): GenericAddress | null {
  const extended = genericAddress(fadt, EXTENDED_PM1_CONTROL + 12 * block);
  const port = littleEndian(fadt, PM1_CONTROL + 4 * block, 4);
  if (extended !== null || port === 0 || port > 0xffff) return extended;
  return { isIo: true, address: port, bits: 16, accessBytes: 2 };
}

/** The sleep types are those of `\_S5`. Empty if the FADT has no register for them. */
export function softOffWrites(typeA: u32, typeB: u32): PowerWrite[] {
  const writes: PowerWrite[] = [];
  const fadt = findTable("FACP");
  if (fadt === null) return writes;
  if ((littleEndian(fadt, FLAGS, 4) & HARDWARE_REDUCED) !== 0) {
    const control = genericAddress(fadt, SLEEP_CONTROL);
    const value = ((typeA & TYPE_MASK) | ENABLE) << REDUCED_TYPE_SHIFT;
    if (control !== null) writes.push(new PowerWrite(control.isIo, control.address, 1, 0, value));
    return writes;
  }
  // The type goes into both blocks before either is enabled: some chipsets miss it in a single write.
  const kept = ~((TYPE_MASK | ENABLE) << PM1_TYPE_SHIFT);
  for (let enable: u32 = 0; enable <= ENABLE; enable += ENABLE) {
    for (let block = 0; block < 2; block++) {
      const control = controlBlock(fadt, block);
      const value = (((block === 0 ? typeA : typeB) & TYPE_MASK) | enable) << PM1_TYPE_SHIFT;
      if (control !== null) writes.push(new PowerWrite(control.isIo, control.address, 2, kept, value));
    }
  }
  return writes;
}
