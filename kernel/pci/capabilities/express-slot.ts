// The Slot and Root registers of the PCI Express capability.

import { flag, Register } from "../register";

export const HOT_PLUG_CAPABLE = flag("hotPlug", 6);
export const SLOT_CAPABILITIES = new Register("slotCapabilities", 0x14, 32, [HOT_PLUG_CAPABLE]);
