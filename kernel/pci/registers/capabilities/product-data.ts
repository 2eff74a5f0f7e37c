// Vital Product Data (ID 0x03).

import { RW_ANY } from "../attributes";
import { flag, hexadecimal } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";

const DATA = hexRegister("data", 0x04, 32, RW_ANY);
const VPD_ADDRESS = new Register("address", 0x02, 16, RW_ANY, [
  hexadecimal("address", 0, 14),
  flag("transferFlag", 15),
]);

/** The registers only: fetching the product data itself takes writes. */
export function showVitalProductData(view: View): void {
  view.show(VPD_ADDRESS);
  view.show(DATA);
}
