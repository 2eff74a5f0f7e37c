// Finds the screen that the boot loader has left.

import { bootedByUefi, framebufferDescription } from "../firmware/multiboot";
import { isAddressable } from "../hw/cpu";
import { read8, read32, read64 } from "../hw/physical";
import { Screen } from "../hw/screen";
import { Machine } from "../pci/model/machine";

const TEXT_MODE: u8 = 2;

/** Where an address has gone that lay in a BAR before scan=assign. 0 if that BAR was left out. */
function follow(machine: Machine | null, address: u64): u64 {
  for (let i = 0; machine !== null && i < machine.functions.length; i++) {
    const func = machine.functions[i];
    for (let j = 0; j < func.bars.length; j++) {
      const bar = func.bars[j];
      if (bar.isIo || bar.formerAddress === 0 || address - bar.formerAddress >= bar.size) continue;
      return bar.address === 0 ? 0 : bar.address + (address - bar.formerAddress);
    }
  }
  return address;
}

/**
 * False without a screen. The loader describes a framebuffer as:
 *
 *   | address 8 | pitch 4 | width 4 | height 4 | bits per pixel 1 | type 1 |
 */
export function openScreen(screen: Screen, machine: Machine | null): bool {
  const description = framebufferDescription();
  if (description === 0 || read8(description + 21) === TEXT_MODE) {
    if (bootedByUefi()) return false;
    screen.useTextMode();
    return true;
  }
  const address = follow(machine, read64(description));
  const pitch = read32(description + 8);
  const height = read32(description + 16);
  if (address === 0 || !isAddressable(address, u64(pitch) * height)) return false;
  screen.useFramebuffer(address, pitch, read32(description + 12), height, read8(description + 20));
  return screen.rows > 1 && screen.columns > 1;
}
