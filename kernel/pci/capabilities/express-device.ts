// The Device registers of the PCI Express capability.

import { decimal, flag, Register, set } from "../register";

export const DEVICE_ERRORS = set("errors", 0, ["correctable", "nonFatal", "fatal", "unsupportedRequest"]);
export const DEVICE_STATUS = new Register("deviceStatus", 0x0a, 16, [DEVICE_ERRORS]);

export const ARI_FORWARDING = flag("ariForwarding", 5);
export const DEVICE_CAPABILITIES_2 = new Register("deviceCapabilities2", 0x24, 32, [ARI_FORWARDING]);
export const DEVICE_CONTROL_2 = new Register("deviceControl2", 0x28, 16, [
  decimal("completionTimeout", 0, 3),
  ARI_FORWARDING,
]);
