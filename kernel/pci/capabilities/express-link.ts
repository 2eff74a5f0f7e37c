// The Link registers of the PCI Express capability.

import { choice, decimal, Register } from "../register";

export const LINK_SPEED = choice("speed", 0, 3, [
  "unknown",
  "2.5GT/s",
  "5GT/s",
  "8GT/s",
  "16GT/s",
  "32GT/s",
  "64GT/s",
  "128GT/s",
]);
export const LINK_WIDTH = decimal("width", 4, 9);
export const LINK_CAPABILITIES = new Register("linkCapabilities", 0x0c, 32, [LINK_SPEED, LINK_WIDTH]);
export const LINK_STATUS = new Register("linkStatus", 0x12, 16, [LINK_SPEED, LINK_WIDTH]);

/** Such as `8GT/s x4`, from Link Capabilities or Link Status. */
export function linkText(register: u64): string {
  return `${LINK_SPEED.choiceName(register)} x${LINK_WIDTH.raw(register)}`;
}
