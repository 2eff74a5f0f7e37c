// The Slot and Root registers of the PCI Express capability.

import { RO, RO_STATE, RW, RW_ANY, RW1C, TRIGGER } from "../attributes";
import { choice, decimal, flag, flags, hexadecimal, set } from "../field";
import { Register } from "../register";
import { milliwatts } from "./units";

export const HOT_PLUG_CAPABLE = flag("hotPlug", 6);
export const SLOT_CAPABILITIES = new Register("slotCapabilities", 0x14, 32, RO, [
  decimal("number", 19, 31),
  decimal("powerLimitMw", 7, 16, milliwatts),
  flags([
    flag("attentionButton", 0),
    flag("powerController", 1),
    flag("mrlSensor", 2),
    flag("attentionIndicator", 3),
    flag("powerIndicator", 4),
    flag("surprise", 5),
    HOT_PLUG_CAPABLE,
    flag("interlock", 17),
    flag("noCommandCompleted", 18),
  ]),
]);

/** Slot Control enables these, and Slot Status reports them, in the same bits. */
const EVENTS = [
  flag("attentionButton", 0),
  flag("powerFault", 1),
  flag("mrlChanged", 2),
  flag("presenceChanged", 3),
  flag("commandCompleted", 4),
];
const INDICATOR: string[] = ["unknown", "on", "blink", "off"];

export const SLOT_REGISTERS: Register[] = [
  SLOT_CAPABILITIES,
  new Register("slotControl", 0x18, 16, RW, [
    choice("attentionIndicator", 6, 7, INDICATOR).is(RW_ANY),
    choice("powerIndicator", 8, 9, INDICATOR).is(RW_ANY),
    flags(
      EVENTS.concat([
        flag("interrupt", 5),
        flag("powerOff", 10).is(RW_ANY),
        flag("interlock", 11).is(TRIGGER),
        flag("linkChanged", 12),
        flag("autoPowerLimitDisable", 13).is(RW_ANY),
        flag("inBandPresenceDisable", 14),
      ]),
    ),
  ]),
  new Register("slotStatus", 0x1a, 16, RW1C, [
    flags(
      EVENTS.concat([
        flag("mrlOpen", 5).is(RO_STATE),
        flag("present", 6).is(RO_STATE),
        flag("interlock", 7).is(RO_STATE),
        flag("linkChanged", 8),
      ]),
    ),
  ]),
];

export const SLOT_CAPABILITIES_2 = new Register("slotCapabilities2", 0x34, 32, RO, [
  set("flags", 0, ["inBandPresenceDisable"]),
]);

const PME_STATUS = flag("pme", 16).is(RW1C);

export const ROOT_REGISTERS: Register[] = [
  new Register("rootCapabilities", 0x1e, 16, RO, [set("flags", 0, ["retryVisible"])]),
  new Register("rootControl", 0x1c, 16, RW, [
    set("flags", 0, ["serrOnCorrectable", "serrOnNonFatal", "serrOnFatal", "pmeInterrupt", "retryVisible"]),
  ]),
  new Register("rootStatus", 0x20, 32, RO_STATE, [
    hexadecimal("pmeRequesterId", 0, 15).when(PME_STATUS),
    flags([PME_STATUS, flag("pmePending", 17)]),
  ]),
];
