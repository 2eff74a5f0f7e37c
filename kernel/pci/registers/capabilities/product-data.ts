// Vital Product Data (ID 0x03).

import { RW_ANY } from "../attributes";
import { flag, hexadecimal } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";

export const VPD_DATA = hexRegister("data", 0x04, 32, RW_ANY);
export const VPD_FLAG = flag("transferFlag", 15);
export const VPD_ADDRESS = new Register("address", 0x02, 16, RW_ANY, [hexadecimal("address", 0, 14), VPD_FLAG]);

/** The registers only: fetching the product data itself takes writes, so control/product-data.ts does that on request. */
export function showVitalProductData(view: View): void {
  view.show(VPD_ADDRESS);
  view.show(VPD_DATA);
}
