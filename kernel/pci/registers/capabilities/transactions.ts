// TLP Processing Hints (extended ID 0x17) and Precision Time Measurement (0x1f).

import { RO, RW } from "../attributes";
import { choice, decimal, flag, plusOne, set } from "../field";
import { Register } from "../register";
import { View } from "../view";

const STEERING_MODES: string[] = ["noSteering", "interruptVector", "deviceSpecific"];
const TABLE_LOCATION = choice("tableLocation", 9, 10, ["none", "capability", "msiX"]);
const HINTS: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    set("modes", 0, STEERING_MODES),
    flag("extendedRequester", 8),
    TABLE_LOCATION,
    decimal("tableSize", 16, 26, plusOne).when(TABLE_LOCATION),
  ]),
  new Register("control", 0x08, 32, RW, [
    choice("mode", 0, 2, STEERING_MODES),
    choice("requester", 8, 9, ["off", "on", "", "extended"]),
  ]),
];

export function showProcessingHints(view: View): void {
  view.nestAll(HINTS);
}

/** 0 if unknown, and 255 for anything coarser than 254 ns. */
const GRANULARITY = decimal("granularityNs", 8, 15);
const TIME: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    GRANULARITY,
    set("flags", 0, ["requester", "responder", "root", "enhanced", "delayAdaptation"]),
  ]),
  new Register("control", 0x08, 32, RW, [flag("enabled", 0), flag("rootSelected", 1), GRANULARITY]),
];

export function showPrecisionTime(view: View): void {
  view.nestAll(TIME);
}
