// Resets each function in or below the root bus's slots 18 to 1b, by the method that the slot stands for.

import { byClass, Device, Driver, hex, PciFunction, ResetMethod, register } from "tspci/driver";

const FIRST_SLOT: i32 = 0x18;

function methodFor(func: PciFunction): ResetMethod {
  let top = func;
  while (top.parent !== null) top = top.parent!;
  return (i32(top.address >> 3) & 0x1f) - FIRST_SLOT + ResetMethod.Gentlest;
}

/** Root ports are left out, since nothing can reset them. */
function isChosen(func: PciFunction): bool {
  return u32(methodFor(func) - ResetMethod.Gentlest) < 4 && (func.bridge === null || func.parent !== null);
}

/** Config space, and then the first entry of the MSI-X table. */
function snapshot(device: Device): u32[] {
  const dwords: u32[] = [];
  for (let at: u32 = 0; at < device.func.config.length; at += 4) dwords.push(device.config.read32(at));
  const msiX = device.func.findCapability(0x11);
  if (msiX === 0) return dwords;
  const place = device.config.read32(msiX + 4);
  const entry = device.mapBar(place & 7).slice(place & ~7, 16);
  for (let at: u32 = 0; at < 16; at += 4) dwords.push(entry.read32(at));
  return dwords;
}

class Resetting extends Driver {
  constructor(private device: Device) {
    super();
  }

  test(): void {
    const device = this.device;
    if (device.func.physical === null) device.requestInterrupt(this);
    const before = snapshot(device);
    if (!device.reset(methodFor(device.func))) return;
    const after = snapshot(device);
    const changed: string[] = [];
    for (let i = 0; i < before.length; i++) if (before[i] !== after[i]) changed.push(hex(4 * i));
    device.check("restored", changed.length === 0, changed.join(" "));
  }
}

register("resetting", byClass(0, 0).where(isChosen), (device: Device): Driver => new Resetting(device));
