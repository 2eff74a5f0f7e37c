import { CapabilityId } from "../registers/capabilities/ids";
import { HeaderType } from "../registers/header";
import { PciFunction } from "./function";

/** The subsystem's vendor ID in the low half and its own ID in the high half; 0 if the function has none. */
export function subsystemOf(func: PciFunction): u32 {
  let offset: u32 = 0;
  if (func.headerType === HeaderType.Device) offset = 0x2c;
  if (func.headerType === HeaderType.CardBus) offset = 0x40;
  const capability = func.headerType === HeaderType.Bridge ? func.findCapability(CapabilityId.BridgeSubsystem) : 0;
  if (capability !== 0) offset = capability + 4;
  if (offset === 0) return 0;
  const vendor = func.config.read16(offset);
  return vendor === 0 || vendor === 0xffff ? 0 : func.config.read32(offset);
}
