// Power management (ID 0x01).

import { RO, RO_STATE, RW, RW1CS, RWS } from "../attributes";
import { choice, decimal, flag, reserved, set } from "../field";
import { Register } from "../register";
import { View } from "../view";

const AUXILIARY_MILLIAMPS: StaticArray<u16> = [0, 55, 100, 160, 220, 270, 320, 375];

export const SUPPORTS_D1 = flag("d1", 9);
export const SUPPORTS_D2 = flag("d2", 10);
export const POWER_CAPABILITIES = new Register("capabilities", 0x02, 16, RO, [
  decimal("version", 0, 2),
  flag("pmeClock", 3),
  flag("deviceSpecificInit", 5),
  decimal("auxCurrentMa", 6, 8, (raw: u64): u64 => AUXILIARY_MILLIAMPS[i32(raw)]),
  SUPPORTS_D1,
  SUPPORTS_D2,
  set("pmeFrom", 11, ["D0", "D1", "D2", "D3hot", "D3cold"]),
]);

export const POWER_STATE = choice("state", 0, 1, ["D0", "D1", "D2", "D3hot"]);
export const NO_SOFT_RESET = flag("noSoftReset", 3).is(RO);
// This bit and its enable are sticky in a function that can signal PME from D3cold.
export const PME_STATUS = flag("pmeStatus", 15).is(RW1CS);
export const POWER_CONTROL = new Register("control", 0x04, 16, RW, [
  POWER_STATE,
  NO_SOFT_RESET,
  flag("pmeEnabled", 8).is(RWS),
  decimal("dataSelect", 9, 12),
  decimal("dataScale", 13, 14).is(RO_STATE),
  PME_STATUS,
  reserved(2, 2),
  reserved(4, 7),
]);

const BRIDGE_EXTENSIONS = new Register("bridge", 0x06, 8, RO, [flag("stopClockInD3", 6), flag("busPowerControl", 7)]);

export function showPowerManagement(view: View): void {
  view.show(POWER_CAPABILITIES);
  view.show(POWER_CONTROL);
  if (view.read(BRIDGE_EXTENSIONS) !== 0) view.show(BRIDGE_EXTENSIONS);
  else view.mention(BRIDGE_EXTENSIONS);
}
