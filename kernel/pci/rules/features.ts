// Rules on the power management and MSI capabilities.

import { Topic } from "../model/findings";
import { PciFunction } from "../model/function";
import { isEndpoint, PortType } from "../registers/capabilities/express";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  MSI_64_BIT,
  MSI_CONTROL,
  MSI_ENABLED,
  MSI_VECTORS_CAPABLE,
  MSI_VECTORS_ENABLED,
} from "../registers/capabilities/msi";
import { POWER_CAPABILITIES, SUPPORTS_D1, SUPPORTS_D2 } from "../registers/capabilities/power";
import { Rule, Verdict } from "./rule";
import { hasExpressPrimary, holds, isExpress, isVirtual } from "./traits";

const POWER_VERSION = POWER_CAPABILITIES.field("version");
const PME_CLOCK = POWER_CAPABILITIES.field("pmeClock");
const PME_FROM_D1 = POWER_CAPABILITIES.field("D1");
const PME_FROM_D2 = POWER_CAPABILITIES.field("D2");
const MOST_VECTORS: u64 = 32;

/** False, with the rule skipped, if the capability may lie in a part of the list that could not be read. */
function surelyLacks(func: PciFunction, id: CapabilityId, verdict: Verdict): bool {
  if (func.findCapability(id) !== 0) return false;
  if (func.hasFault(Topic.Capabilities)) verdict.skip("Its capability list cannot be read to the end");
  return !func.hasFault(Topic.Capabilities);
}

function adviseOnPme(state: string, verdict: Verdict): void {
  const fault = `pm.capabilities.${state} claims PME from a state that the function lacks`;
  verdict.advise(`${fault}, so an OS may choose a sleep state that it cannot enter`);
}

function checkPower(func: PciFunction, verdict: Verdict): void {
  const offered = POWER_CAPABILITIES.read(func.config, func.findCapability(CapabilityId.PowerManagement));
  const version = POWER_VERSION.raw(offered);
  if (version < 1 || version > 3)
    verdict.violate(`pm.capabilities.version reads ${version}, expected 1 to 3, so an OS may ignore the capability`);
  if (PME_CLOCK.isSet(offered) && hasExpressPrimary(func))
    verdict.violate("pm.capabilities.pmeClock reads 1, expected 0, so it asks for a clock that a link does not have");
  if (PME_FROM_D1.isSet(offered) && !SUPPORTS_D1.isSet(offered)) adviseOnPme("D1", verdict);
  if (PME_FROM_D2.isSet(offered) && !SUPPORTS_D2.isSet(offered)) adviseOnPme("D2", verdict);
}

function checkHasMessages(func: PciFunction, verdict: Verdict): void {
  if (func.findCapability(CapabilityId.MsiX) !== 0 || !surelyLacks(func, CapabilityId.Msi, verdict)) return;
  const message = "It has a pin but neither MSI nor MSI-X, so it cannot interrupt on a system without pins";
  // Recent versions of the specification ask this of endpoints alone.
  if (isEndpoint(func.portType)) verdict.violate(message);
  else verdict.advise(message);
}

function checkMsi(func: PciFunction, verdict: Verdict): void {
  const control = MSI_CONTROL.read(func.config, func.findCapability(CapabilityId.Msi));
  const capable = MSI_VECTORS_CAPABLE.value(control);
  const enabled = MSI_VECTORS_ENABLED.value(control);
  if (capable > MOST_VECTORS)
    verdict.violate(`msi.control.vectorsCapable reads ${capable}, expected at most 32, so an OS may refuse it MSI`);
  const excess = `msi.control.vectorsEnabled reads ${enabled}, expected at most ${capable}, so its messages are undefined`;
  if (enabled > capable && MSI_ENABLED.isSet(control)) verdict.violate(excess);
  else if (enabled > capable) verdict.advise(`${excess} once MSI is enabled`);
  if (func.portType === PortType.Endpoint && !MSI_64_BIT.isSet(control))
    verdict.violate(
      "msi.control.address64 reads 0, expected 1, so it cannot reach an interrupt controller above 4 GiB",
    );
}

export const FEATURE_RULES: Rule[] = [
  new Rule(
    "pcie-needs-pm",
    "Every PCI Express function but a VF has the power management capability",
    "PCIe 7.5.2",
    (func: PciFunction): bool => isExpress(func) && !isVirtual(func),
    (func: PciFunction, verdict: Verdict): void => {
      if (surelyLacks(func, CapabilityId.PowerManagement, verdict))
        verdict.violate("It has no pm capability (ID 0x01), so an OS cannot put it to sleep, or reset it that way");
    },
  ),
  new Rule(
    "pm-fields-valid",
    "The version is 1 to 3, and PME Clock is 0 on PCI Express. Advice: PME is claimed only from states that exist",
    "PCIe 7.5.2.1",
    (func: PciFunction): bool => holds(func, CapabilityId.PowerManagement, POWER_CAPABILITIES),
    checkPower,
  ),
  new Rule(
    "pcie-needs-msi",
    "A PCI Express endpoint with a pin also has MSI or MSI-X. Advice: so does a port",
    "PCIe 6.1.4",
    (func: PciFunction): bool => isExpress(func) && func.interruptPin !== 0,
    checkHasMessages,
  ),
  new Rule(
    "msi-fields-valid",
    "At most 32 vectors are asked for, and no more are enabled. A PCI Express endpoint has 64-bit addresses",
    "PCIe 7.7.1.2",
    (func: PciFunction): bool => holds(func, CapabilityId.Msi, MSI_CONTROL),
    checkMsi,
  ),
];
