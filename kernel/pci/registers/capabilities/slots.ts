// The slots of conventional PCI: Slot Identification (ID 0x04), CompactPCI Hot Swap (0x06) and the Standard Hot-Plug
// Controller (0x0c).

import { RO, RO_STATE, RW_ANY, RW1C } from "../attributes";
import { decimal, flag, flags } from "../field";
import { decimalRegister, hexRegister, Register } from "../register";
import { View } from "../view";

const SLOT_ID = new Register("slots", 0x02, 16, RO, [
  decimal("slots", 0, 4),
  flag("firstInChassis", 5),
  decimal("chassis", 8, 15).is(RW_ANY),
]);

export function showSlotId(view: View): void {
  view.show(SLOT_ID);
}

const HOT_SWAP = new Register("control", 0x02, 8, RW_ANY, [
  decimal("programmingInterface", 4, 5).is(RO),
  flags([
    flag("hidingArmed", 0),
    flag("enumMasked", 1),
    flag("pending", 2).is(RO_STATE),
    flag("ledOn", 3),
    flag("extraction", 6).is(RW1C),
    flag("insertion", 7).is(RW1C),
  ]),
]);

export function showHotSwap(view: View): void {
  view.show(HOT_SWAP);
}

const DWORD_SELECT = decimalRegister("dwordSelect", 0x02, 8, RW_ANY);
const DATA = hexRegister("data", 0x04, 32, RW_ANY);

/** A window on the controller's registers, which only a write can move. */
export function showHotPlugController(view: View): void {
  view.show(DWORD_SELECT);
  view.show(DATA);
}
