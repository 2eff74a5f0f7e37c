// The Slot and Root registers of the PCI Express capability.

import { RO, RO_STATE, RW, RW_ANY, RW1C, TRIGGER } from "../attributes";
import { choice, decimal, flag, flags, hexadecimal, set } from "../field";
import { Register } from "../register";
import { milliwatts } from "./units";

export const HAS_POWER_CONTROLLER = flag("powerController", 1);
export const HAS_ATTENTION_INDICATOR = flag("attentionIndicator", 3);
export const HAS_POWER_INDICATOR = flag("powerIndicator", 4);
export const HOT_PLUG_CAPABLE = flag("hotPlug", 6);
export const NO_COMMAND_COMPLETED = flag("noCommandCompleted", 18);
export const SLOT_CAPABILITIES = new Register("slotCapabilities", 0x14, 32, RO, [
  decimal("number", 19, 31),
  decimal("powerLimitMw", 7, 16, milliwatts),
  flags([
    flag("attentionButton", 0),
    HAS_POWER_CONTROLLER,
    flag("mrlSensor", 2),
    HAS_ATTENTION_INDICATOR,
    HAS_POWER_INDICATOR,
    flag("surprise", 5),
    HOT_PLUG_CAPABLE,
    flag("interlock", 17),
    NO_COMMAND_COMPLETED,
  ]),
]);

// Slot Control enables these, and Slot Status reports them, in the same bits.
export const BUTTON_PRESSED = flag("attentionButton", 0);
export const POWER_FAULT = flag("powerFault", 1);
export const PRESENCE_CHANGED = flag("presenceChanged", 3);
export const COMMAND_COMPLETED = flag("commandCompleted", 4);
const EVENTS = [BUTTON_PRESSED, POWER_FAULT, flag("mrlChanged", 2), PRESENCE_CHANGED, COMMAND_COMPLETED];

export enum Indicator {
  On = 1,
  Blink,
  Off,
}

const INDICATOR: string[] = ["unknown", "on", "blink", "off"];
export const ATTENTION_INDICATOR = choice("attentionIndicator", 6, 7, INDICATOR).is(RW_ANY);
export const POWER_INDICATOR = choice("powerIndicator", 8, 9, INDICATOR).is(RW_ANY);
export const SLOT_INTERRUPT = flag("interrupt", 5);
export const POWER_OFF = flag("powerOff", 10).is(RW_ANY);
export const LINK_CHANGE_ENABLE = flag("linkChanged", 12);
export const SLOT_CONTROL = new Register("slotControl", 0x18, 16, RW, [
  ATTENTION_INDICATOR,
  POWER_INDICATOR,
  flags(
    EVENTS.concat([
      SLOT_INTERRUPT,
      POWER_OFF,
      flag("interlock", 11).is(TRIGGER),
      LINK_CHANGE_ENABLE,
      flag("autoPowerLimitDisable", 13).is(RW_ANY),
      flag("inBandPresenceDisable", 14),
    ]),
  ),
]);

export const LATCH_OPEN = flag("mrlOpen", 5).is(RO_STATE);
export const CARD_PRESENT = flag("present", 6).is(RO_STATE);
export const LINK_CHANGED = flag("linkChanged", 8);
export const SLOT_STATUS = new Register("slotStatus", 0x1a, 16, RW1C, [
  flags(EVENTS.concat([LATCH_OPEN, CARD_PRESENT, flag("interlock", 7).is(RO_STATE), LINK_CHANGED])),
]);

export const SLOT_REGISTERS: Register[] = [SLOT_CAPABILITIES, SLOT_CONTROL, SLOT_STATUS];

export const SLOT_CAPABILITIES_2 = new Register("slotCapabilities2", 0x34, 32, RO, [
  set("flags", 0, ["inBandPresenceDisable"]),
]);

const PME_STATUS = flag("pme", 16).is(RW1C);

/** The bits of Root Control that turn an error message into a system error, which is mostly an NMI. */
export const SYSTEM_ERRORS: u64 = 0x7;
export const ROOT_CONTROL = new Register("rootControl", 0x1c, 16, RW, [
  set("flags", 0, ["serrOnCorrectable", "serrOnNonFatal", "serrOnFatal", "pmeInterrupt", "retryVisible"]),
]);

export const ROOT_REGISTERS: Register[] = [
  new Register("rootCapabilities", 0x1e, 16, RO, [set("flags", 0, ["retryVisible"])]),
  ROOT_CONTROL,
  new Register("rootStatus", 0x20, 32, RO_STATE, [
    hexadecimal("pmeRequesterId", 0, 15).when(PME_STATUS),
    flags([PME_STATUS, flag("pmePending", 17)]),
  ]),
];
