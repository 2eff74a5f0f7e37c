// Advanced Features (ID 0x13): function level reset for conventional PCI.

import { RO, RO_STATE, RW, TRIGGER } from "../attributes";
import { flag } from "../field";
import { Register } from "../register";
import { View } from "../view";

export const AF_FLR_CAPABLE = flag("flr", 1);
export const AF_START_FLR = flag("flr", 0).is(TRIGGER);
export const AF_TRANSACTIONS_PENDING = flag("transactionsPending", 0);
export const AF_CAPABILITIES = new Register("capabilities", 0x03, 8, RO, [AF_TRANSACTIONS_PENDING, AF_FLR_CAPABLE]);
export const AF_CONTROL = new Register("control", 0x04, 8, RW, [AF_START_FLR]);
export const AF_STATUS = new Register("status", 0x05, 8, RO_STATE.resetTo(0), [AF_TRANSACTIONS_PENDING]);

export function showAdvancedFeatures(view: View): void {
  view.nest(AF_CAPABILITIES);
  view.nest(AF_CONTROL);
  view.nest(AF_STATUS);
}
