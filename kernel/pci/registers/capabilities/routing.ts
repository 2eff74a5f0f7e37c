// Where packets may go: ACS (extended ID 0x0d), ARI (0x0e) and Multicast (0x12).

import { RO, RW } from "../attributes";
import { aligned, decimal, flag, hexadecimal, plusOne, powerOfTwo, set } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";
import { isEndpoint } from "./express";

const EGRESS_CONTROL = flag("egressControl", 5);
const ACS_CHECKS: string[] = [
  "sourceValidation",
  "translationBlocking",
  "requestRedirect",
  "completionRedirect",
  "upstreamForwarding",
  EGRESS_CONTROL.name,
  "directTranslated",
];
const ENHANCED_CHECKS: string[] = [
  "ioBlocking",
  "downstreamMemoryBlocking",
  "downstreamMemoryRedirect",
  "upstreamMemoryBlocking",
  "upstreamMemoryRedirect",
  "unclaimedRedirect",
];
const ACS: Register[] = [
  new Register("capabilities", 0x04, 16, RO, [
    set("flags", 0, ACS_CHECKS.concat(["enhanced"])),
    decimal("egressVectorBits", 8, 15, (raw: u64): u64 => (raw === 0 ? 256 : raw)).when(EGRESS_CONTROL),
  ]),
  new Register("control", 0x06, 16, RW, [set("flags", 0, ACS_CHECKS.concat(ENHANCED_CHECKS))]),
];

export function showAccessControl(view: View): void {
  view.nestAll(ACS);
}

const MFVC_GROUPS = flag("mfvcGroups", 0);
const ACS_GROUPS = flag("acsGroups", 1);
const ARI: Register[] = [
  new Register("capabilities", 0x04, 16, RO, [MFVC_GROUPS, ACS_GROUPS, decimal("nextFunction", 8, 15)]),
  new Register("control", 0x06, 16, RW, [MFVC_GROUPS, ACS_GROUPS, decimal("functionGroup", 4, 6)]),
];

export function showAri(view: View): void {
  view.nestAll(ARI);
}

const WINDOW_SIZE = hexadecimal("windowSize", 8, 13, powerOfTwo);
const ECRC_REGENERATION = flag("ecrcRegeneration", 15);
const MULTICAST_CAPABILITIES = new Register("capabilities", 0x04, 16, RO, [
  decimal("maxGroups", 0, 5, plusOne),
  WINDOW_SIZE,
  ECRC_REGENERATION,
]);
const MULTICAST_CONTROL = new Register("control", 0x06, 16, RW, [
  flag("enabled", 15),
  decimal("groups", 0, 5, plusOne),
]);
const MULTICAST_GROUPS: Register[] = [
  new Register("address", 0x08, 64, RW, [aligned("address", 12, 63), decimal("indexPosition", 0, 5)]),
  hexRegister("receiveMap", 0x10, 64, RW),
  hexRegister("blockAllMap", 0x18, 64, RW),
  hexRegister("blockUntranslatedMap", 0x20, 64, RW),
];
const OVERLAY = new Register("overlay", 0x28, 64, RW, [
  aligned("address", 6, 63),
  // Below 64 bytes the overlay is off.
  hexadecimal("size", 0, 5, (log: u64): u64 => (log < 6 ? 0 : powerOfTwo(log))),
]);

export function showMulticast(view: View): void {
  const endpoint = isEndpoint(view.portType);
  view.nestWithout(MULTICAST_CAPABILITIES, endpoint ? ECRC_REGENERATION.mask : WINDOW_SIZE.mask);
  view.nest(MULTICAST_CONTROL);
  view.showAll(MULTICAST_GROUPS);
  if (view.applies(!endpoint)) view.nest(OVERLAY);
}
