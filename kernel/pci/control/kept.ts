// Which registers make up a function's configuration. Each list is in the order in which it must be written back.

import { portTypeOf, readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { EXPRESS_CAPABILITIES, EXPRESS_VERSION, hasLink, hasRootRegisters } from "../registers/capabilities/express";
import { DEVICE_CONTROL, DEVICE_CONTROL_2 } from "../registers/capabilities/express-device";
import { LINK_CONTROL, LINK_CONTROL_2 } from "../registers/capabilities/express-link";
import { CapabilityId, ExtendedId } from "../registers/capabilities/ids";
import { MSI_ADDRESS, MSI_CONTROL, MSI_DATA, MSI_MASK, MSI_MASKABLE, msiShift } from "../registers/capabilities/msi";
import { PME_STATUS, POWER_CONTROL, POWER_STATE } from "../registers/capabilities/power";
import { FIRST_VF_BAR, NUMBER_OF_VFS, SYSTEM_PAGE_SIZE, VF_BAR_COUNT } from "../registers/capabilities/sriov";
import { BRIDGE_CONTROL, DISCARD_TIMER_STATUS, HeaderType, INTERRUPT_LINE_OFFSET } from "../registers/header";
import { IO_WINDOW } from "../scan/bridge";
import { Settings } from "./settings";

/** A register that has a fixed place in an extended capability. */
class Fixed {
  constructor(
    public id: u32,
    public offset: u32,
    public bytes: u32,
    public ignored: u32 = 0,
  ) {}
}

/** These hold the limits that the PCI Express capability then puts to use. */
const LINK_POWER: Fixed[] = [
  new Fixed(0x18, 0x04, 4), // LTR: the latencies.
  new Fixed(0x1e, 0x0c, 4), // L1 PM Substates: Control 2, then Control 1 without and with its enables.
  new Fixed(0x1e, 0x08, 4, 0xf),
  new Fixed(0x1e, 0x08, 4),
];

const FEATURES: Fixed[] = [
  new Fixed(0x1b, 0x06, 2), // PASID.
  new Fixed(0x13, 0x0c, 4), // Page requests: their number, then Control.
  new Fixed(0x13, 0x04, 2),
  new Fixed(0x0f, 0x06, 2), // ATS.
  new Fixed(0x17, 0x08, 4), // TPH.
  new Fixed(0x1d, 0x06, 2), // DPC.
  new Fixed(0x1f, 0x08, 4), // PTM.
  new Fixed(0x01, 0x08, 4), // AER: two masks, the severity, and Control without the first error's number.
  new Fixed(0x01, 0x14, 4),
  new Fixed(0x01, 0x0c, 4),
  new Fixed(0x01, 0x18, 4, 0x1f),
  new Fixed(0x0d, 0x06, 2), // ACS.
  new Fixed(0x0e, 0x06, 2), // ARI.
  new Fixed(0x2f, 0x08, 4), // Device 3.
];

function addFixed(settings: Settings, func: PciFunction, registers: Fixed[]): void {
  for (let i = 0; i < registers.length; i++) {
    const base = func.findExtendedCapability(registers[i].id);
    if (base !== 0) settings.addAt(base + registers[i].offset, registers[i].bytes, registers[i].ignored);
  }
}

/** In version 1 the capability ends after the last register that this kind of port has. */
function addExpress(settings: Settings, func: PciFunction): void {
  const base = func.findCapability(CapabilityId.Express);
  const type = portTypeOf(func);
  settings.add(DEVICE_CONTROL, base);
  if (EXPRESS_VERSION.raw(readExpress(func, EXPRESS_CAPABILITIES)) >= 2) {
    settings.add(DEVICE_CONTROL_2, base);
    if (hasLink(type)) settings.add(LINK_CONTROL_2, base);
  }
  if (hasLink(type)) settings.add(LINK_CONTROL, base);
  if (!hasRootRegisters(type)) return;
  settings.addAt(base + 0x1c, 2);
  const errors = func.findExtendedCapability(ExtendedId.ErrorReporting);
  if (errors !== 0) settings.addAt(errors + 0x2c, 4);
}

function addChannels(settings: Settings, func: PciFunction, id: u32): void {
  const base = func.findExtendedCapability(id);
  if (base === 0) return;
  settings.addAt(base + 0x0c, 2);
  for (let i: u32 = 0; i <= (func.config.read8(base + 4) & 7); i++) settings.addAt(base + 0x14 + 12 * i, 4);
}

function addBarSizes(settings: Settings, func: PciFunction, id: u32): void {
  const base = func.findExtendedCapability(id);
  const count: u32 = base === 0 ? 0 : min<u32>(func.config.read8(base + 8) >> 5, 6);
  for (let i: u32 = 0; i < count; i++) settings.addAt(base + 8 + 8 * i, 4);
}

/** What governs the function's traffic, and so comes before it may decode or start any. */
export function saveControls(func: PciFunction): Settings {
  const settings = new Settings(func.config);
  addFixed(settings, func, LINK_POWER);
  addExpress(settings, func);
  addChannels(settings, func, 0x02);
  addChannels(settings, func, 0x09);
  addFixed(settings, func, FEATURES);
  const pciX = func.findCapability(CapabilityId.PciX);
  if (pciX !== 0 && func.bridge === null) settings.addAt(pciX + 2, 2);
  settings.add(POWER_CONTROL, func.findCapability(CapabilityId.PowerManagement), POWER_STATE.mask | PME_STATUS.mask);
  settings.addAt(0x0c, 2);
  settings.addAt(INTERRUPT_LINE_OFFSET, 1);
  if (func.bridge === null) return settings;
  const status = func.headerType === HeaderType.Bridge ? u32(DISCARD_TIMER_STATUS.mask) : 0;
  settings.addAt(BRIDGE_CONTROL.offset, 2, status);
  return settings;
}

/** BARs, the ROM, bus numbers and windows. Between them lie only registers that ignore writes, and a bridge's status. */
export function saveAddresses(func: PciFunction): Settings {
  const settings = new Settings(func.config);
  addBarSizes(settings, func, 0x15);
  const withStatus = func.bridge === null ? 0 : func.headerType === HeaderType.Bridge ? IO_WINDOW : 0x14;
  for (let offset: u32 = 0x38; offset >= 0x10; offset -= 4) settings.addAt(offset, offset === withStatus ? 2 : 4);
  return settings;
}

export function saveMsi(func: PciFunction): Settings {
  const settings = new Settings(func.config);
  const base = func.findCapability(CapabilityId.Msi);
  if (base === 0) return settings;
  const control = MSI_CONTROL.read(func.config, base);
  const shifted = base + msiShift(control);
  settings.add(MSI_ADDRESS, base);
  if (shifted !== base) settings.add(MSI_ADDRESS, shifted);
  settings.add(MSI_DATA, shifted);
  if (MSI_MASKABLE.isSet(control)) settings.add(MSI_MASK, shifted);
  settings.add(MSI_CONTROL, base);
  return settings;
}

/** What may change only while the virtual functions are off. `base` is that of the SR-IOV capability, or 0. */
export function saveVirtualLayout(func: PciFunction, base: u32): Settings {
  const settings = new Settings(func.config);
  if (base === 0) return settings;
  addBarSizes(settings, func, 0x24);
  settings.add(SYSTEM_PAGE_SIZE, base);
  for (let i: u32 = 0; i < VF_BAR_COUNT; i++) settings.addAt(base + FIRST_VF_BAR + 4 * i, 4);
  settings.add(NUMBER_OF_VFS, base);
  return settings;
}
