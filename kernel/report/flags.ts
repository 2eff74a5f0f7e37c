// What -v says of a function's Command, Status and BIST registers, in the words of `lspci -v`.

import { out } from "../hw/output";
import { PciFunction } from "../pci/model/function";
import { ExtendedId } from "../pci/registers/capabilities/ids";
import { SRIOV_CONTROL, VF_MEMORY_SPACE } from "../pci/registers/capabilities/sriov";
import {
  BIST,
  BIST_CAPABLE,
  BIST_CODE,
  BIST_RUNNING,
  BUS_MASTER,
  CAPABLE_66_MHZ,
  COMMAND,
  DECODE,
  DEVSEL_TIMING,
  MEMORY_SPACE,
  PALETTE_SNOOP,
  STATUS,
  STEPPING,
  USER_DEFINABLE,
  USES_FAST_BACK_TO_BACK,
} from "../pci/registers/header";
import { LATENCY_TIMER, TIMING } from "../pci/registers/header-layout";

/** The decode bits of Command. A virtual function has none of its own. */
export function decodedSpaces(func: PciFunction): u32 {
  const physical = func.physical;
  if (physical === null) return u32(COMMAND.read(func.config)) & DECODE;
  const control = SRIOV_CONTROL.read(physical.config, physical.findExtendedCapability(ExtendedId.SrIov));
  return VF_MEMORY_SPACE.isSet(control) ? MEMORY_SPACE : 0;
}

export function writeFlags(func: PciFunction): void {
  if (!func.hasHeader) return;
  const command = COMMAND.read(func.config);
  const status = STATUS.read(func.config);
  const isMaster = (command & BUS_MASTER) !== 0;
  out.text(isMaster ? "\tFlags: bus master, " : "\tFlags: ");
  if (PALETTE_SNOOP.isSet(command)) out.text("VGA palette snoop, ");
  if (STEPPING.isSet(command)) out.text("stepping, ");
  if (USES_FAST_BACK_TO_BACK.isSet(command)) out.text("fast Back2Back, ");
  if (CAPABLE_66_MHZ.isSet(status)) out.text("66MHz, ");
  if (USER_DEFINABLE.isSet(status)) out.text("user-definable features, ");
  out.text(DEVSEL_TIMING.choiceName(status)).text(" devsel");
  if (isMaster) out.text(", latency ").decimal(LATENCY_TIMER.raw(TIMING.read(func.config)));
  out.newline();
  const bist = BIST.read(func.config);
  if (!BIST_CAPABLE.isSet(bist)) return;
  if (BIST_RUNNING.isSet(bist)) out.text("\tBIST is running\n");
  else out.text("\tBIST result: ").hex(BIST_CODE.raw(bist), 2).newline();
}
