// Active rules on the registers of a PCI Express function's link, slot and routing.

import { readExpress, readExpress2 } from "../../pci/model/express";
import { findField } from "../../pci/model/fields";
import { PciFunction } from "../../pci/model/function";
import { hasRootRegisters, PortType } from "../../pci/registers/capabilities/express";
import { ARI_FORWARDING, DEVICE_CAPABILITIES_2 } from "../../pci/registers/capabilities/express-device";
import { LINK_CAPABILITIES } from "../../pci/registers/capabilities/express-link";
import {
  HOT_PLUG_CAPABLE,
  NO_COMMAND_COMPLETED,
  SLOT_CAPABILITIES,
} from "../../pci/registers/capabilities/express-slot";
import { ExtendedId } from "../../pci/registers/capabilities/ids";
import { ASPM_OFFERED, REPORTS_ACTIVE } from "../../pci/rules/links";
import { hasSlot, isExpress, isVersion2, isVirtual, leadsToLink, ownsLink } from "../../pci/rules/traits";
import { declared, Names, zero } from "../rows";
import { ActiveRule, Trial } from "../trial";
import { probeDisruptive, recover } from "./bridge";

const LINK_DISABLE = new Names("express.linkControl.disabled");
/** Slot Control has their enables in the bits in which Slot Capabilities has them. */
const SLOT_SENSORS: u64 = SLOT_CAPABILITIES.field("attentionButton").mask | SLOT_CAPABILITIES.field("mrlSensor").mask;
/** So it is with the first seven features of ACS. */
const ACS_FEATURES: u64 = 0x7f;

function slotOf(func: PciFunction): u64 {
  return readExpress(func, SLOT_CAPABILITIES);
}

function aspmOf(func: PciFunction): u64 {
  return ASPM_OFFERED.raw(readExpress(func, LINK_CAPABILITIES));
}

function claimsAri(func: PciFunction): bool {
  return ARI_FORWARDING.isSet(readExpress2(func, DEVICE_CAPABILITIES_2));
}

function mayForwardAri(func: PciFunction): bool {
  return func.portType === PortType.RootPort || func.portType === PortType.Downstream;
}

function acsOf(func: PciFunction): u64 {
  const claims = findField(func, "acs.capabilities.flags");
  return claims !== null ? claims.read() & ACS_FEATURES : 0;
}

export const PORT_RULES: ActiveRule[] = [
  new ActiveRule(
    "pcie-caps-read-only",
    "The device, link and slot capability registers and the fixed status bits ignore writes",
    "PCIe 7.5.3",
    "a stray write changes what the function claims",
    isExpress,
  ).probing([
    declared("express.capabilities"),
    declared("express.deviceCapabilities"),
    declared("express.deviceStatus", "auxPower transactionsPending"),
    declared("express.linkCapabilities"),
    declared("express.linkStatus", "speed width training slotClock active"),
    declared("express.slotCapabilities"),
    declared("express.slotStatus", "mrlOpen present interlock"),
    declared("express.rootCapabilities"),
    declared("express.deviceCapabilities2"),
    declared("express.linkCapabilities2"),
    declared("express.slotCapabilities2"),
  ]),
  new ActiveRule(
    "link-control-writable",
    "Common Clock and Extended Synch are writable",
    "PCIe 7.5.3.7",
    "an OS cannot set up the link's clocking, which ASPM depends on",
    ownsLink,
  ).probing([declared("express.linkControl", "commonClock extendedSynch")]),
  new ActiveRule(
    "link-aspm-control",
    "Each ASPM state that is claimed can be enabled",
    "PCIe 7.5.3.7",
    "an OS believes that the link saves power when it does not",
    (func: PciFunction): bool => ownsLink(func) && aspmOf(func) !== 0,
  ).probing([declared("express.linkControl", "L0s L1").only(aspmOf)]),
  new ActiveRule(
    "link-disable-retrain",
    "On a port that faces down, Link Disable is writable and Retrain reads 0",
    "PCIe 7.5.3.7",
    "a driver cannot take the link down, or waits in vain for it to retrain",
    leadsToLink,
  )
    .probing([zero("express.linkControl.retrain")])
    .doing([(trial: Trial): void => probeDisruptive(trial, LINK_DISABLE), recover]),
  new ActiveRule(
    "root-control-writable",
    "Root Control's three system-error enables and its PME interrupt enable are writable",
    "PCIe 7.5.3.12",
    "an OS cannot choose how it hears of errors and wake-ups",
    (func: PciFunction): bool => hasRootRegisters(func.portType),
  ).probing([declared("express.rootControl", "serrOnCorrectable serrOnNonFatal serrOnFatal pmeInterrupt")]),
  new ActiveRule(
    "slot-control",
    "The enable of each event that a hot-plug port claims is writable, link-state change included",
    "PCIe 7.5.3.10",
    "a hot-plug driver never hears of that event",
    (func: PciFunction): bool => hasSlot(func) && HOT_PLUG_CAPABLE.isSet(slotOf(func)),
  ).probing([
    declared("express.slotControl", "presenceChanged interrupt"),
    declared("express.slotControl", "attentionButton mrlChanged").only(
      (func: PciFunction): u64 => slotOf(func) & SLOT_SENSORS,
    ),
    declared("express.slotControl.commandCompleted").where(
      (func: PciFunction): bool => !NO_COMMAND_COMPLETED.isSet(slotOf(func)),
    ),
    declared("express.slotControl.linkChanged").where(
      (func: PciFunction): bool => REPORTS_ACTIVE.isSet(readExpress(func, LINK_CAPABILITIES)),
    ),
  ]),
  new ActiveRule(
    "ari-forwarding",
    "Only root and downstream ports claim ARI forwarding, and its enable is writable just when it is claimed",
    "PCIe 7.5.3.16",
    "an OS looks for functions past the eighth where none can be reached",
    (func: PciFunction): bool => isExpress(func) && isVersion2(func) && !isVirtual(func),
  )
    .probing([
      declared("express.deviceControl2.ariForwarding").where(
        (func: PciFunction): bool => claimsAri(func) && mayForwardAri(func),
      ),
      zero("express.deviceControl2.ariForwarding").where((func: PciFunction): bool => !claimsAri(func)),
    ])
    .doing([
      (trial: Trial): void => {
        if (claimsAri(trial.func) && !mayForwardAri(trial.func))
          trial.fail(
            "express.deviceCapabilities2.ariForwarding read 1, expected 0 in all but a root or downstream port",
          );
      },
    ]),
  new ActiveRule(
    "acs-control",
    "An ACS control bit is writable just when its capability bit is set",
    "PCIe: ACS Control Register",
    "a hypervisor believes that functions are kept apart when they are not",
    (func: PciFunction): bool => func.findExtendedCapability(ExtendedId.AccessControl) !== 0,
  ).probing([
    declared("acs.control").only(acsOf),
    zero("acs.control").only((func: PciFunction): u64 => ACS_FEATURES & ~acsOf(func)),
  ]),
];
