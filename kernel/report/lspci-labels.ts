// What lspci calls each register. -vv puts that first, since it is what people search for.

// biome-ignore format: a table
const REGISTERS: StaticArray<string> = [
  "command", "Control", "bridgeControl", "BridgeCtl",
  "express.deviceCapabilities", "DevCap", "express.deviceControl", "DevCtl", "express.deviceStatus", "DevSta",
  "express.linkCapabilities", "LnkCap", "express.linkControl", "LnkCtl", "express.linkStatus", "LnkSta",
  "express.slotCapabilities", "SltCap", "express.slotControl", "SltCtl", "express.slotStatus", "SltSta",
  "express.rootCapabilities", "RootCap", "express.rootControl", "RootCtl", "express.rootStatus", "RootSta",
  "express.deviceCapabilities2", "DevCap2", "express.deviceControl2", "DevCtl2", "express.slotCapabilities2", "SltCap2",
  "express.linkCapabilities2", "LnkCap2", "express.linkControl2", "LnkCtl2", "express.linkStatus2", "LnkSta2",
  "msix.table", "Vector table", "msix.pba", "PBA",
  "af.capabilities", "AFCap", "af.control", "AFCtrl", "af.status", "AFStatus",
  "aer.uncorrectableStatus", "UESta", "aer.uncorrectableMask", "UEMsk", "aer.uncorrectableSeverity", "UESvrt",
  "aer.correctableStatus", "CESta", "aer.correctableMask", "CEMsk", "aer.capabilities", "AERCap",
  "aer.control", "AERCap", "aer.headerLog", "HeaderLog", "aer.rootCommand", "RootCmd", "aer.rootStatus", "RootSta",
  "acs.capabilities", "ACSCap", "acs.control", "ACSCtl", "ari.capabilities", "ARICap", "ari.control", "ARICtl",
  "ats.capabilities", "ATSCap", "ats.control", "ATSCtl", "pri.control", "PRICtl", "pri.status", "PRISta",
  "pasid.capabilities", "PASIDCap", "pasid.control", "PASIDCtl",
  "sriov.capabilities", "IOVCap", "sriov.control", "IOVCtl", "sriov.status", "IOVSta",
  "multicast.capabilities", "McastCap", "multicast.control", "McastCtl",
  "secondary.linkControl3", "LnkCtl3", "secondary.errorLanes", "LaneErrStat",
  "dpc.capabilities", "DpcCap", "dpc.control", "DpcCtl", "dpc.status", "DpcSta",
  "l1ss.capabilities", "L1SubCap", "l1ss.control", "L1SubCtl1, L1SubCtl2",
  "ptm.capabilities", "PTMCap", "ptm.control", "PTMControl",
  "doe.capabilities", "DOECap", "doe.control", "DOECtl", "doe.status", "DOESta",
  "device3.capabilities", "DevCap3", "device3.control", "DevCtl3", "device3.status", "DevSta3",
  "ide.capabilities", "IDECap", "ide.control", "IDECtl",
  "phy16.status", "Phy16Sta", "phy32.status", "Phy32Sta", "phy64.status", "Phy64Sta",
  "dvsec.cxlCapabilities", "CXLCap", "dvsec.cxlControl", "CXLCtl", "dvsec.cxlStatus", "CXLSta",
  "dvsec.cxlCapabilities2", "CXLCap2", "dvsec.cxlControl2", "CXLCtl2", "dvsec.cxlStatus2", "CXLSta2",
  "dvsec.portControl", "CXLPortCtl", "dvsec.portStatus", "CXLPortSta",
  "dvsec.flexBusCapabilities", "FBCap", "dvsec.flexBusControl", "FBCtl", "dvsec.flexBusStatus", "FBSta",
];

const LABELS = new Map<string, string>();
for (let i = 0; i < REGISTERS.length; i += 2) LABELS.set(REGISTERS[i], REGISTERS[i + 1]);

/** `key` is that of the capability, and empty for the header. */
export function lspciLabel(key: string, register: string): string | null {
  const name = key.length > 0 ? `${key}.${register}` : register;
  return LABELS.has(name) ? LABELS.get(name) : null;
}
