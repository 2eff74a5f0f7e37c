// Power management (ID 0x01).

import { choice, decimal, flag, Register, set } from "../register";
import { View } from "../view";

const AUXILIARY_MILLIAMPS: StaticArray<u16> = [0, 55, 100, 160, 220, 270, 320, 375];

export const SUPPORTS_D1 = flag("d1", 9);
export const SUPPORTS_D2 = flag("d2", 10);
export const POWER_CAPABILITIES = new Register("capabilities", 0x02, 16, [
  decimal("version", 0, 2),
  flag("pmeClock", 3),
  flag("deviceSpecificInit", 5),
  decimal("auxCurrentMa", 6, 8, (raw: u64): u64 => AUXILIARY_MILLIAMPS[i32(raw)]),
  SUPPORTS_D1,
  SUPPORTS_D2,
  set("pmeFrom", 11, ["D0", "D1", "D2", "D3hot", "D3cold"]),
]);

export const POWER_STATE = choice("state", 0, 1, ["D0", "D1", "D2", "D3hot"]);
export const PME_STATUS = flag("pmeStatus", 15);
export const POWER_CONTROL = new Register("control", 0x04, 16, [
  POWER_STATE,
  flag("noSoftReset", 3),
  flag("pmeEnabled", 8),
  decimal("dataSelect", 9, 12),
  decimal("dataScale", 13, 14),
  PME_STATUS,
]);

const BRIDGE_EXTENSIONS = new Register("bridge", 0x06, 8, [flag("stopClockInD3", 6), flag("busPowerControl", 7)]);

export function showPowerManagement(view: View): void {
  view.show(POWER_CAPABILITIES);
  view.show(POWER_CONTROL);
  if (view.read(BRIDGE_EXTENSIONS) !== 0) view.show(BRIDGE_EXTENSIONS);
}
