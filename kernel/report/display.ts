// Finds the screen that the boot loader has left.

import { bootDescription } from "../firmware/boot/loader";
import { isAddressable } from "../hw/cpu";
import { Screen } from "../hw/screen";
import { Machine } from "../pci/model/machine";

/** Where an address has gone that lay in a BAR before scan=assign. 0 if that BAR was left out. */
export function follow(machine: Machine | null, address: u64, isIo: bool): u64 {
  for (let i = 0; machine !== null && i < machine.functions.length; i++) {
    const func = machine.functions[i];
    for (let j = 0; j < func.bars.length; j++) {
      const bar = func.bars[j];
      if (bar.isIo !== isIo || bar.formerAddress === 0 || address - bar.formerAddress >= bar.size) continue;
      return bar.address === 0 ? 0 : bar.address + (address - bar.formerAddress);
    }
  }
  return address;
}

/** False without a screen. */
export function openScreen(screen: Screen, machine: Machine | null): bool {
  const frame = bootDescription().framebuffer;
  if (frame === null) return !bootDescription().isUefi && screen.useTextMode();
  const address = follow(machine, frame.address, false);
  const fits = frame.bitsPerPixel > 0 && u64(frame.width) * frame.bitsPerPixel <= u64(frame.pitch) * 8;
  if (!fits || address === 0 || !isAddressable(address, u64(frame.pitch) * frame.height)) return false;
  screen.useFramebuffer(address, frame.pitch, frame.width, frame.height, frame.bitsPerPixel);
  return screen.rows > 1 && screen.columns > 1;
}
