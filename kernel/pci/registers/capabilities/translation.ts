// A function's dealings with the IOMMU: ATS (extended ID 0x0f), Page Request Interface (0x13) and PASID (0x1b).

import { RO, RO_STATE, RW, RW_ANY, RW1C, TRIGGER } from "../attributes";
import { decimal, flag, set } from "../field";
import { decimalRegister, Register } from "../register";
import { View } from "../view";

const ATS: Register[] = [
  new Register("capabilities", 0x04, 16, RO, [
    decimal("invalidateQueueDepth", 0, 4, (raw: u64): u64 => (raw === 0 ? 32 : raw)),
    set("flags", 5, ["pageAligned", "globalInvalidate", "relaxedOrdering"]),
  ]),
  new Register("control", 0x06, 16, RW, [
    flag("enabled", 15),
    decimal("smallestUnitBytes", 0, 4, (raw: u64): u64 => u64(4096) << raw),
  ]),
];

export function showAts(view: View): void {
  view.nestAll(ATS);
}

const PAGE_REQUEST_STATE: Register[] = [
  new Register("control", 0x04, 16, RW, [flag("enabled", 0), flag("reset", 1).is(TRIGGER)]),
  new Register("status", 0x06, 16, RW1C, [
    flag("responseFailure", 0),
    flag("unexpectedGroup", 1),
    flag("stopped", 8).is(RO_STATE),
    flag("pasidRequired", 15).is(RO),
  ]),
];
const PAGE_REQUESTS: Register[] = [
  decimalRegister("maxRequests", 0x08, 32, RO),
  decimalRegister("allocatedRequests", 0x0c, 32, RW_ANY),
];

export function showPageRequest(view: View): void {
  view.nestAll(PAGE_REQUEST_STATE);
  view.showAll(PAGE_REQUESTS);
}

const EXECUTE = flag("execute", 1);
const PRIVILEGED = flag("privileged", 2);
const PASID: Register[] = [
  new Register("capabilities", 0x04, 16, RO, [EXECUTE, PRIVILEGED, decimal("maxWidthBits", 8, 12)]),
  new Register("control", 0x06, 16, RW, [flag("enabled", 0), EXECUTE, PRIVILEGED]),
];

export function showPasid(view: View): void {
  view.nestAll(PASID);
}
