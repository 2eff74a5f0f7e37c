// Which registers make up a function's configuration. What is added last is written back first.

import { PciFunction } from "../model/function";
import { SLOT_CONTROL } from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";
import { POWER_CONTROL, POWER_STATE } from "../registers/capabilities/power";
import { FIRST_VF_BAR, SRIOV_CONTROL, VF_BAR_COUNT } from "../registers/capabilities/sriov";
import { bridgeControlOf, HeaderType, INTERRUPT_LINE_OFFSET } from "../registers/header";
import { barRegistersOf } from "../scan/bars";
import { IO_WINDOW } from "../scan/bridge";
import { Settings } from "./settings";

/**
 * In the order in which they are written back: LTR and the L1 substates hold limits that PCI Express then puts to use.
 * Left out are those whose registers are a window or a mailbox, where a write is a command.
 */
const CAPABILITIES: string[] =
  "ltr l1ss express device3 pasid pri ats vc mfvc dpc tph ptm aer acs ari multicast pcix".split(" ");

const CACHE_LINE_AND_LATENCY: u32 = 0x0c;
const FIRST_BAR: u32 = 0x10;
const LAST_ADDRESS: u32 = 0x38;
const CARDBUS_STATUS_DWORD: u32 = 0x14;

/** What governs the function's traffic, and so comes before it may decode or start any. */
export function saveControls(func: PciFunction): Settings {
  const settings = new Settings(func, [SLOT_CONTROL]);
  if (func.bridge !== null) settings.add(bridgeControlOf(func.headerType), 0);
  settings.addWord(INTERRUPT_LINE_OFFSET, 0xff);
  settings.addWord(CACHE_LINE_AND_LATENCY);
  const power = func.findCapability(CapabilityId.PowerManagement);
  if (power !== 0) settings.add(POWER_CONTROL, power, ~POWER_STATE.mask);
  for (let i = CAPABILITIES.length - 1; i >= 0; i--) settings.addCapability(CAPABILITIES[i]);
  return settings;
}

/** BARs, the ROM, bus numbers and windows. Between them lie only registers that ignore writes, and a bridge's status. */
export function saveAddresses(func: PciFunction): Settings {
  const settings = new Settings(func);
  if (barRegistersOf(func) === 0) return settings;
  const withStatus: u32 =
    func.bridge === null ? 0 : func.headerType === HeaderType.Bridge ? IO_WINDOW : CARDBUS_STATUS_DWORD;
  for (let offset = FIRST_BAR; offset <= LAST_ADDRESS; offset += 4) {
    if (offset === withStatus) settings.addWord(offset);
    else settings.addDword(offset);
  }
  settings.addCapability("rebar");
  return settings;
}

export function saveMsi(func: PciFunction): Settings {
  const settings = new Settings(func);
  settings.addCapability("msi");
  return settings;
}

/** What may change only while the virtual functions are off. `base` is that of the SR-IOV capability, or 0. */
export function saveVirtualLayout(func: PciFunction, base: u32): Settings {
  const settings = new Settings(func, [SRIOV_CONTROL]);
  if (base === 0) return settings;
  for (let i: u32 = 0; i < VF_BAR_COUNT; i++) settings.addDword(base + FIRST_VF_BAR + 4 * i);
  settings.addCapability("sriov");
  settings.addCapability("vfRebar");
  return settings;
}
