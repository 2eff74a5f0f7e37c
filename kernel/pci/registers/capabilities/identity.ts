// More about which device this is: Bridge Subsystem ID (ID 0x0d) and Device Serial Number (extended ID 0x03).

import { RO } from "../attributes";
import { hexadecimal } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";

const SUBSYSTEM = new Register("subsystem", 0x04, 32, RO, [hexadecimal("vendorId", 0, 15), hexadecimal("id", 16, 31)]);

export function showBridgeSubsystem(view: View): void {
  view.show(SUBSYSTEM);
}

const SERIAL_NUMBER = hexRegister("serialNumber", 0x04, 64, RO);

export function showSerialNumber(view: View): void {
  view.show(SERIAL_NUMBER);
}
