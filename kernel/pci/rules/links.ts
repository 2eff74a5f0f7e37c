// Rules on a link, and on the slot that it leads to.

import { fadtNumber } from "../../firmware/acpi";
import { addressOf, addressText, busOf, segmentOf } from "../config/address";
import { isReplay } from "../config/capture";
import { forwardsAri, readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { facesDownstream } from "../registers/capabilities/express";
import { DEVICE_CONTROL_2 } from "../registers/capabilities/express-device";
import {
  LINK_ACTIVE,
  LINK_CAPABILITIES,
  LINK_CONTROL,
  LINK_SPEED,
  LINK_STATUS,
  LINK_WIDTH,
  linkText,
} from "../registers/capabilities/express-link";
import { CARD_PRESENT, HOT_PLUG_CAPABLE, SLOT_CAPABILITIES, SLOT_STATUS } from "../registers/capabilities/express-slot";
import { CapabilityId, ExtendedId } from "../registers/capabilities/ids";
import { DEVICES_PER_BUS } from "../scan/probe";
import { Rule, Verdict } from "./rule";
import {
  bridgeAbove,
  hasIdsAt,
  hasSlot,
  holds,
  isVersion2,
  isVirtual,
  leadsToLink,
  mayLookAround,
  ownsLink,
} from "./traits";

export const REPORTS_ACTIVE = LINK_CAPABILITIES.field("activeReporting");
export const ASPM_OFFERED = LINK_CAPABILITIES.field("aspm");
const ASPM_ENABLED = LINK_CONTROL.field("aspm");
const ASPM_TEXTS: string[] = ["none", "L0s", "L1", "L0s and L1"];
const L1: u32 = 2;
const WIDTHS: u32[] = [1, 2, 4, 8, 12, 16, 32];
const FASTEST_SPEED: u32 = 7;
const FADT_BOOT_FLAGS: i32 = 109;
const FADT_NO_ASPM: u64 = 1 << 4;

/** Something is known to answer at the other end. */
function isLinkUp(func: PciFunction): bool {
  if (!facesDownstream(func.portType)) return true;
  return func.bridge !== null && func.bridge!.children.some((child: PciFunction): bool => !child.isGone);
}

/** Function 0 of the device below a port answers for the link as a whole. */
function endsLink(func: PciFunction): bool {
  const port = bridgeAbove(func);
  return (func.address & 0xff) === 0 && ownsLink(func) && port !== null && leadsToLink(port);
}

function exceeds(link: u64, limit: u64): bool {
  const isFaster = LINK_SPEED.isSet(limit) && LINK_SPEED.raw(link) > LINK_SPEED.raw(limit);
  return isFaster || (LINK_WIDTH.isSet(limit) && LINK_WIDTH.raw(link) > LINK_WIDTH.raw(limit));
}

function checkFields(func: PciFunction, verdict: Verdict): void {
  const offered = readExpress(func, LINK_CAPABILITIES);
  const actual = readExpress(func, LINK_STATUS);
  const speed = LINK_SPEED.raw(offered);
  const width = LINK_WIDTH.raw(offered);
  const effect = "so a driver cannot work out its bandwidth";
  if (speed === 0 || speed > FASTEST_SPEED)
    verdict.violate(`express.linkCapabilities.speed has code ${speed}, expected 1 to ${FASTEST_SPEED}, ${effect}`);
  if (!WIDTHS.includes(width))
    verdict.violate(`express.linkCapabilities.width reads ${width}, expected one of ${WIDTHS.join(", ")}, ${effect}`);
  if ((isLinkUp(func) || LINK_ACTIVE.isSet(actual)) && exceeds(actual, offered))
    verdict.violate(`express.linkStatus reads ${linkText(actual)}, expected at most ${linkText(offered)}, ${effect}`);
}

function checkActiveReporting(func: PciFunction, verdict: Verdict): void {
  const reports = REPORTS_ACTIVE.isSet(readExpress(func, LINK_CAPABILITIES));
  const isActive = LINK_ACTIVE.isSet(readExpress(func, LINK_STATUS));
  const isHotPlug = hasSlot(func) && HOT_PLUG_CAPABLE.isSet(readExpress(func, SLOT_CAPABILITIES));
  const isEmpty = hasSlot(func) && !isLinkUp(func) && !CARD_PRESENT.isSet(readExpress(func, SLOT_STATUS));
  const claim = "express.linkCapabilities.activeReporting";
  const state = "express.linkStatus.active";
  if (!reports && isHotPlug && isVersion2(func))
    verdict.violate(
      `${claim} reads 0, expected 1 in a hot-plug port, so a driver cannot tell when a new card is ready`,
    );
  if (!reports && isActive)
    verdict.violate(`${state} reads 1, expected 0 without ${claim}, so a driver may trust a bit that means nothing`);
  if (reports && !facesDownstream(func.portType))
    verdict.violate(`${claim} reads 1, expected 0 in all but a port that faces down, so a driver may take it for one`);
  else if (reports && !isActive && isLinkUp(func))
    verdict.violate(`${state} reads 0, expected 1 with a function below, so a driver takes that for removed`);
  else if (reports && isActive && isEmpty && !isReplay())
    verdict.violate(`${state} reads 1, expected 0 in an empty slot, so a driver waits for a card that is not there`);
}

/** Of a device with several functions, a state is on if all enable it. With ARI, function 0 decides. */
function aspmBelow(func: PciFunction, port: PciFunction): u32 {
  let enabled = ASPM_ENABLED.raw(readExpress(func, LINK_CONTROL));
  const functions = port.bridge!.children;
  for (let i = 0; i < functions.length && func.findExtendedCapability(ExtendedId.Ari) === 0; i++) {
    if (ownsLink(functions[i])) enabled &= ASPM_ENABLED.raw(readExpress(functions[i], LINK_CONTROL));
  }
  return enabled;
}

function checkAspm(func: PciFunction, verdict: Verdict): void {
  const port = func.parent!;
  const common = ASPM_OFFERED.raw(readExpress(func, LINK_CAPABILITIES) & readExpress(port, LINK_CAPABILITIES));
  const below = aspmBelow(func, port);
  const above = ASPM_ENABLED.raw(readExpress(port, LINK_CONTROL));
  const settings = `express.linkControl.aspm reads ${ASPM_TEXTS[below]} here and ${ASPM_TEXTS[above]} in the port above`;
  // A port only answers requests for L1, so there the setting does nothing by itself.
  if (((below | (above & ~L1)) & ~common) !== 0)
    verdict.violate(`${settings}, but the two ends have ${ASPM_TEXTS[common]} in common, so the link may fail to wake`);
  else if ((below & ~above & L1) !== 0)
    verdict.violate(`${settings}, where L1 must be enabled first, so the port refuses each request to sleep`);
  else if (below !== above) verdict.advise(`${settings}, so the link may save less power than it could`);
  if (common !== 0 && (fadtNumber(FADT_BOOT_FLAGS, 2) & FADT_NO_ASPM) !== 0)
    verdict.advise("The FADT forbids an OS to control ASPM, so the link stays as firmware has set it");
}

function checkEnds(func: PciFunction, verdict: Verdict): void {
  const port = func.parent!;
  const below = readExpress(func, LINK_STATUS);
  const above = readExpress(port, LINK_STATUS);
  const readings = `express.linkStatus reads ${linkText(below)} here and ${linkText(above)} in the port above`;
  const differs = `${readings}, expected the same, so the bandwidth depends on which end a driver asks`;
  const limit = readExpress(port, LINK_CAPABILITIES);
  if (LINK_WIDTH.raw(below) !== LINK_WIDTH.raw(above)) verdict.violate(differs);
  else if (exceeds(below, limit))
    verdict.violate(`${readings}, which can do ${linkText(limit)}, so a driver counts on bandwidth that is not there`);
  else if (LINK_SPEED.raw(below) === LINK_SPEED.raw(above)) return;
  // A link changes its speed to save power, and a dump reads its ends at different times.
  else if (isReplay()) verdict.advise(differs);
  else verdict.violate(differs);
}

function checkOneDevice(port: PciFunction, verdict: Verdict): void {
  const bridge = port.bridge!;
  for (let device: u32 = 1; device < DEVICES_PER_BUS; device++) {
    const address = addressOf(segmentOf(port.address), bridge.secondary, device, 0);
    const listed = verdict.survey.machine.find(address);
    if (listed !== null ? isVirtual(listed) : !mayLookAround() || !hasIdsAt(address)) continue;
    const fault = `${addressText(address)} answers below it, expected only device 0 without ARI forwarding`;
    verdict.violate(`${fault}, so one OS misses a function that another lists`);
    return;
  }
}

function admitsOneDevice(port: PciFunction): bool {
  if (!leadsToLink(port) || port.bridge!.secondary <= busOf(port.address)) return false;
  return !isVersion2(port) || (holds(port, CapabilityId.Express, DEVICE_CONTROL_2) && !forwardsAri(port));
}

export const LINK_RULES: Rule[] = [
  new Rule(
    "link-fields-valid",
    "The greatest speed and width are legal codes, and a link that is up does not exceed them",
    "PCIe 7.5.3.6, 7.5.3.8",
    ownsLink,
    checkFields,
  ),
  new Rule(
    "link-active-reporting",
    "A hot-plug port claims link-active reporting. The bit is 1 just when the link is up, and 0 if not claimed",
    "PCIe 7.5.3.6, 7.5.3.8",
    ownsLink,
    checkActiveReporting,
  ),
  new Rule(
    "slot-presence",
    "Presence Detect State is 1 when a function answers below the slot",
    "PCIe 7.5.3.11",
    (func: PciFunction): bool => hasSlot(func) && isLinkUp(func),
    (func: PciFunction, verdict: Verdict): void => {
      if (CARD_PRESENT.isSet(readExpress(func, SLOT_STATUS))) return;
      verdict.violate("express.slotStatus.present reads 0, expected 1, so a hot-plug driver may remove the card below");
    },
  ),
  new Rule(
    "aspm-consistent",
    "A state is enabled only if both ends claim it, and L1 below only if it is on above. Advice: both ends match, and the FADT allows ASPM",
    "PCIe 7.5.3.7; FWTS: aspm",
    endsLink,
    checkAspm,
  ),
  new Rule(
    "link-ends-agree",
    "Both ends of a link report the same speed and width, within what both can do",
    "PCIe 7.5.3.8",
    endsLink,
    checkEnds,
  ),
  new Rule(
    "port-one-device",
    "Without ARI forwarding, only device 0 answers below a root or downstream port",
    "PCIe 7.3.1",
    admitsOneDevice,
    checkOneDevice,
  ),
];
