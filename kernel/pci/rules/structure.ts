// Rules on the layout of config space.

import { Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import { anyFunction, hasHeader, Rule, Verdict } from "./rule";

export const HEADER_TYPE_VALID = new Rule(
  "header-type-valid",
  "The header's layout is 0, 1 or 2",
  "PCI Local Bus: Header Type",
  anyFunction,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.Header),
);

export const CAP_LIST_VALID = new Rule(
  "cap-list-valid",
  "The capability list stays between 0x40 and 0xfc, and ends",
  "PCI Local Bus: Capabilities List",
  hasHeader,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.Capabilities),
);

export const EXT_CAP_LIST_VALID = new Rule(
  "ext-cap-list-valid",
  "The extended capability list stays between 0x100 and 0xffc, and ends",
  "PCI Express Base: Extended Capabilities",
  (func: PciFunction): bool =>
    func.findCapability(CapabilityId.Express) !== 0 || func.findCapability(CapabilityId.PciX) !== 0,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.ExtendedCapabilities),
);

export const BAR_TYPE_VALID = new Rule(
  "bar-type-valid",
  "A memory BAR is 32 or 64 bits wide, and a 64-bit one does not start in the last register",
  "PCI Local Bus: Base Addresses",
  hasHeader,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.BarType),
);
