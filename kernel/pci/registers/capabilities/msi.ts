// MSI (ID 0x05) and MSI-X (ID 0x11).

import { RO, RO_STATE, RW, RW_ANY } from "../attributes";
import { aligned, decimal, flag, hexadecimal, plusOne, powerOfTwo, reserved } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";

export const MSI_ENABLED = flag("enabled", 0);
export const MSI_VECTORS_CAPABLE = decimal("vectorsCapable", 1, 3, powerOfTwo).is(RO);
export const MSI_VECTORS_ENABLED = decimal("vectorsEnabled", 4, 6, powerOfTwo);
export const MSI_64_BIT = flag("address64", 7).is(RO);
export const MSI_MASKABLE = flag("maskable", 8).is(RO);
export const MSI_CONTROL = new Register("control", 0x02, 16, RW, [
  MSI_ENABLED,
  MSI_VECTORS_CAPABLE,
  MSI_VECTORS_ENABLED,
  MSI_64_BIT,
  MSI_MASKABLE,
  reserved(11, 15),
]);

function addressRegister(bits: u32): Register {
  return new Register("address", 0x04, bits, RW_ANY, [hexadecimal("address", 0, bits - 1), reserved(0, 1)]);
}

export const MSI_ADDRESS = addressRegister(32);
const MSI_WIDE_ADDRESS = addressRegister(64);
export const MSI_DATA = hexRegister("data", 0x08, 16, RW_ANY);
export const MSI_MASK = hexRegister("mask", 0x0c, 32, RW);
export const MSI_PENDING = hexRegister("pending", 0x10, 32, RO_STATE.resetTo(0));

/** The upper half of a 64-bit address moves the registers behind it by this much. */
export function msiShift(control: u64): u32 {
  return MSI_64_BIT.isSet(control) ? 4 : 0;
}

export function showMsi(view: View): void {
  const control = view.read(MSI_CONTROL);
  const shift = msiShift(control);
  view.show(MSI_CONTROL);
  view.show(shift === 0 ? MSI_ADDRESS : MSI_WIDE_ADDRESS);
  view.show(MSI_DATA, shift);
  if (!view.applies(MSI_MASKABLE.isSet(control))) return;
  view.show(MSI_MASK, shift);
  view.show(MSI_PENDING, shift);
}

export const MSIX_TABLE_SIZE = decimal("tableSize", 0, 10, plusOne).is(RO);
export const MSIX_MASKED = flag("masked", 14);
export const MSIX_ENABLED = flag("enabled", 15);
export const MSIX_CONTROL = new Register("control", 0x02, 16, RW, [
  MSIX_ENABLED,
  MSIX_MASKED,
  MSIX_TABLE_SIZE,
  reserved(11, 13),
]);

export const MSIX_TABLE_BAR = decimal("tableBar", 0, 2);
export const MSIX_TABLE_OFFSET = aligned("tableOffset", 3, 31);
export const MSIX_TABLE = new Register("table", 0x04, 32, RO, [MSIX_TABLE_BAR, MSIX_TABLE_OFFSET]);
export const MSIX_PENDING_BAR = decimal("pbaBar", 0, 2);
export const MSIX_PENDING_OFFSET = aligned("pbaOffset", 3, 31);
export const MSIX_PENDING = new Register("pba", 0x08, 32, RO, [MSIX_PENDING_BAR, MSIX_PENDING_OFFSET]);

export function showMsiX(view: View): void {
  view.show(MSIX_CONTROL);
  view.show(MSIX_TABLE);
  view.show(MSIX_PENDING);
}
