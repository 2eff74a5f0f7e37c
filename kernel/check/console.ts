// The functions that the report needs in order to be seen.

import { bootDescription } from "../firmware/boot/loader";
import { serialPort } from "../hw/uart";
import { HOST_BRIDGE, PciFunction } from "../pci/model/function";
import { Machine } from "../pci/model/machine";
import { COMMAND, IO_SPACE } from "../pci/registers/header";

/** The PC's own serial ports and keyboard lie behind it. */
const ISA_BRIDGE: u32 = 0x0601;
const VGA_CONTROLLER: u32 = 0x0300;

/** The loader's addresses date from before scan=assign. */
function decodes(func: PciFunction, address: u64, isIo: bool): bool {
  for (let i = 0; i < func.bars.length; i++) {
    const bar = func.bars[i];
    if (bar.isIo !== isIo) continue;
    if (bar.address !== 0 && address - bar.address < bar.size) return true;
    if (bar.formerAddress !== 0 && address - bar.formerAddress < bar.size) return true;
  }
  return false;
}

function drivesScreen(func: PciFunction): bool {
  const frame = bootDescription().framebuffer;
  if (frame !== null && decodes(func, frame.address, false)) return true;
  return func.kind === VGA_CONTROLLER && (COMMAND.read(func.config) & IO_SPACE) !== 0;
}

/** With the bridges above them. A virtual machine's chipset and screen are fair game, but not its serial card. */
export function consolePath(machine: Machine, isPhysical: bool): Set<PciFunction> {
  const path = new Set<PciFunction>();
  const port = serialPort();
  for (let i = 0; i < machine.functions.length; i++) {
    const func = machine.functions[i];
    const isChipset = func.kind === HOST_BRIDGE || func.kind === ISA_BRIDGE;
    if (!decodes(func, port.address, port.isIo) && !(isPhysical && (isChipset || drivesScreen(func)))) continue;
    for (let at: PciFunction | null = func; at !== null; at = at.parent) path.add(at);
  }
  return path;
}
