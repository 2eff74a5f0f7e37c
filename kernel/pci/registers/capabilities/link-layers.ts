// What a link has from 8 GT/s on: Secondary PCI Express (extended ID 0x19), Data Link Feature (0x25), Lane Margining
// (0x27) and the physical layers of 16, 32 and 64 GT/s (0x26, 0x2a, 0x31).

import { ANY, RO, RO_STATE, RW, RW1CS, RWS } from "../attributes";
import { choice, decimal, flag, set } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";
import { equalization } from "./express-link";

const LINK_CONTROL_3 = new Register("linkControl3", 0x04, 32, RW, [
  set("flags", 0, ["performEqualization", "equalizationInterrupt"]),
]);
const LANE_ERRORS = hexRegister("errorLanes", 0x08, 32, RW1CS);

export function showSecondaryExpress(view: View): void {
  view.nest(LINK_CONTROL_3);
  view.show(LANE_ERRORS);
}

const LINK_FEATURES = set("features", 0, ["scaledFlowControl", "immediateReadiness"]);
const DATA_LINK: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [LINK_FEATURES, flag("exchangeEnabled", 31).is(RO_STATE)]),
  // Those of the link's other end.
  new Register("status", 0x08, 32, RO_STATE, [LINK_FEATURES, flag("valid", 31)]),
];

export function showDataLinkFeature(view: View): void {
  view.nestAll(DATA_LINK);
}

const MARGINING: Register[] = [
  new Register("capabilities", 0x04, 16, RO, [flag("usesDriver", 0)]),
  new Register("status", 0x06, 16, RO_STATE, [flag("ready", 0), flag("softwareReady", 1)]),
];

export function showLaneMargining(view: View): void {
  view.nestAll(MARGINING);
}

const EQUALIZED = equalization(0);
const STATUS_16 = new Register("status", 0x0c, 32, RO_STATE, [EQUALIZED]);
const PARITY_MISMATCHES: Register[] = [
  hexRegister("parityErrorLanes", 0x10, 32, RW1CS),
  hexRegister("firstRetimerErrorLanes", 0x14, 32, RW1CS),
  hexRegister("secondRetimerErrorLanes", 0x18, 32, RW1CS),
];

export function showPhysicalLayer16(view: View): void {
  view.nest(STATUS_16);
  view.showAll(PARITY_MISMATCHES);
}

const MODIFIED_TS_MODES: string[] = ["express", "trainingSetMessages", "alternateProtocol"];
const PRECODING: string[] = ["precodingOn", "precodingRequested", "noEqualizationReceived"];
const LAYER_32: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    set("modifiedTsModes", 8, MODIFIED_TS_MODES),
    set("flags", 0, ["equalizationBypass", "noEqualization"]),
  ]),
  new Register("control", 0x08, 32, RWS.resetTo(ANY), [
    choice("modifiedTsMode", 8, 10, MODIFIED_TS_MODES),
    set("flags", 0, ["equalizationBypassDisable", "noEqualizationDisable"]),
  ]),
  new Register("status", 0x0c, 32, RO_STATE, [
    EQUALIZED,
    decimal("enhancedLinkBehavior", 6, 7),
    set("flags", 5, ["modifiedTsReceived", "", ""].concat(PRECODING)),
  ]),
];

export function showPhysicalLayer32(view: View): void {
  view.nestAll(LAYER_32);
}

const STATUS_64 = new Register("status", 0x0c, 32, RO_STATE, [EQUALIZED, set("flags", 5, PRECODING)]);

export function showPhysicalLayer64(view: View): void {
  view.nest(STATUS_64);
}
