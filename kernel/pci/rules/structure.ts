// Rules on the layout of config space.

import { hex } from "../../util/hex";
import { addressText } from "../config/address";
import { claimedPortType, readExpress } from "../model/express";
import { Severity, Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { EXPRESS_CAPABILITIES, PORT_TYPE, PortType } from "../registers/capabilities/express";
import { CapabilityId } from "../registers/capabilities/ids";
import { HeaderType } from "../registers/header";
import { anyFunction, hasHeader, Rule, Verdict } from "./rule";

const BRIDGES: u32 = 0x06;
const PCI_BRIDGE: u32 = 0x0604;
const CARDBUS_BRIDGE: u32 = 0x0607;
/** It is made with either header. */
const SEMI_TRANSPARENT_BRIDGE: u32 = 0x0609;

function classFitsHeader(func: PciFunction): bool {
  if (func.headerType === HeaderType.Bridge) return func.kind === PCI_BRIDGE || func.kind === SEMI_TRANSPARENT_BRIDGE;
  if (func.headerType === HeaderType.CardBus) return func.kind === CARDBUS_BRIDGE || func.kind >> 8 !== BRIDGES;
  return func.kind !== PCI_BRIDGE && func.kind !== CARDBUS_BRIDGE;
}

function checkHeader(func: PciFunction, verdict: Verdict): void {
  verdict.adopt(Topic.Header);
  if (func.headerType > u32(HeaderType.CardBus) || classFitsHeader(func)) return;
  const message = `Class ${hex(func.kind, 4)} does not go with header type ${func.headerType}, so an OS may ignore the class, the BARs or what lies behind the function`;
  verdict.fail(Severity.Warning, "header-class-mismatch", message);
}

export const HEADER_TYPE_VALID = new Rule(
  "header-type-valid",
  "The header's layout is 0, 1 or 2, and fits the class",
  "PCI Local Bus: Header Type",
  anyFunction,
  checkHeader,
);

export const CAP_LIST_VALID = new Rule(
  "cap-list-valid",
  "The capability list is aligned, stays between 0x40 and 0xfc, and ends",
  "PCI Local Bus: Capabilities List",
  hasHeader,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.Capabilities),
);

export const EXT_CAP_LIST_VALID = new Rule(
  "ext-cap-list-valid",
  "The extended capability list is aligned, stays between 0x100 and 0xffc, and ends",
  "PCI Express Base: Extended Capabilities",
  (func: PciFunction): bool =>
    func.findCapability(CapabilityId.Express) !== 0 || func.findCapability(CapabilityId.PciX) !== 0,
  (_func: PciFunction, verdict: Verdict): void => verdict.adopt(Topic.ExtendedCapabilities),
);

function checkPortType(func: PciFunction, verdict: Verdict): void {
  if (claimedPortType(func) === func.portType) return;
  const claim = PORT_TYPE.choiceName(readExpress(func, EXPRESS_CAPABILITIES));
  const message = `Its port type is "${claim}", but below ${addressText(func.parent!.address)} it can only be "${PORT_TYPE.names[func.portType]}", so an OS that believes it may miss or repeat what lies behind it`;
  verdict.fail(Severity.Warning, "port-type-invalid", message);
}

export const PCIE_TYPE_VALID = new Rule(
  "pcie-type-valid",
  "The port type fits the function's place in the tree",
  "Linux: set_pcie_port_type",
  (func: PciFunction): bool => func.portType !== PortType.NotExpress,
  checkPortType,
);
