// Every capability ID that the PCI-SIG has assigned, with its name. One that is decoded also has the key that its fields'
// names begin with, and the function that shows its registers.

import { RO } from "../attributes";
import { decimal, hexadecimal } from "../field";
import { Register } from "../register";
import { View } from "../view";
import { showAdvancedFeatures } from "./advanced-features";
import { showAgp } from "./agp";
import { showVirtualChannel } from "./channels";
import { showContainment } from "./containment";
import { showEnhancedAllocation } from "./enhanced-allocation";
import { showErrorReporting } from "./errors";
import { showDevice3 } from "./express-device";
import { showExpress } from "./express-layout";
import { showL1Substates, showLatencyTolerance, showPowerBudget } from "./express-power";
import { showHyperTransport } from "./hypertransport";
import { showBridgeSubsystem, showSerialNumber } from "./identity";
import {
  showDataLinkFeature,
  showLaneMargining,
  showPhysicalLayer16,
  showPhysicalLayer32,
  showPhysicalLayer64,
  showSecondaryExpress,
} from "./link-layers";
import { showDebugPort, showSata } from "./locators";
import { showMsi, showMsiX } from "./msi";
import { showPciX } from "./pci-x";
import { showPowerManagement } from "./power";
import { showVitalProductData } from "./product-data";
import { showResizableBar } from "./resizable-bar";
import { showEventCollector, showLinkDeclaration } from "./root-complex";
import { showAccessControl, showAri, showMulticast } from "./routing";
import { showEncryption, showObjectExchange } from "./security";
import { showHotPlugController, showHotSwap, showSlotId } from "./slots";
import { showSrIov } from "./sriov";
import { showPrecisionTime, showProcessingHints } from "./transactions";
import { showAts, showPageRequest, showPasid } from "./translation";
import { showDesignatedVendor, showVendorExtended, showVendorSpecific } from "./vendor";

function showNothing(_view: View): void {}

export const STANDARD_LINK = new Register("list", 0, 16, RO, [hexadecimal("id", 0, 7), hexadecimal("next", 8, 15)]);
export const EXTENDED_LINK = new Register("list", 0, 32, RO, [
  hexadecimal("id", 0, 15),
  decimal("version", 16, 19),
  hexadecimal("next", 20, 31),
]);

export class CapabilityType {
  extended: bool = false;

  constructor(
    public id: u32,
    public name: string,
    public key: string = "",
    private show: (view: View) => void = showNothing,
  ) {}

  describe(view: View): void {
    if (this.key.length > 0) view.mention(this.extended ? EXTENDED_LINK : STANDARD_LINK);
    this.show(view);
  }
}

const UNKNOWN = new CapabilityType(0, "Unknown");

const STANDARD: CapabilityType[] = [
  new CapabilityType(0x00, "Null"),
  new CapabilityType(0x01, "Power Management", "pm", showPowerManagement),
  new CapabilityType(0x02, "AGP", "agp", showAgp),
  new CapabilityType(0x03, "Vital Product Data", "vpd", showVitalProductData),
  new CapabilityType(0x04, "Slot Identification", "slotId", showSlotId),
  new CapabilityType(0x05, "MSI", "msi", showMsi),
  new CapabilityType(0x06, "CompactPCI Hot Swap", "hotSwap", showHotSwap),
  new CapabilityType(0x07, "PCI-X", "pcix", showPciX),
  new CapabilityType(0x08, "HyperTransport", "ht", showHyperTransport),
  new CapabilityType(0x09, "Vendor-Specific", "vendor", showVendorSpecific),
  new CapabilityType(0x0a, "Debug Port", "debugPort", showDebugPort),
  new CapabilityType(0x0b, "CompactPCI Central Resource Control"),
  new CapabilityType(0x0c, "Standard Hot-Plug Controller", "shpc", showHotPlugController),
  new CapabilityType(0x0d, "Bridge Subsystem ID", "ssid", showBridgeSubsystem),
  new CapabilityType(0x0e, "AGP 8x Bridge"),
  new CapabilityType(0x0f, "Secure Device"),
  new CapabilityType(0x10, "PCI Express", "express", showExpress),
  new CapabilityType(0x11, "MSI-X", "msix", showMsiX),
  new CapabilityType(0x12, "SATA", "sata", showSata),
  new CapabilityType(0x13, "Advanced Features", "af", showAdvancedFeatures),
  new CapabilityType(0x14, "Enhanced Allocation", "ea", showEnhancedAllocation),
  new CapabilityType(0x15, "Flattening Portal Bridge"),
];

const EXTENDED: CapabilityType[] = [
  new CapabilityType(0x00, "Null"),
  new CapabilityType(0x01, "Advanced Error Reporting", "aer", showErrorReporting),
  new CapabilityType(0x02, "Virtual Channel", "vc", showVirtualChannel),
  new CapabilityType(0x03, "Device Serial Number", "dsn", showSerialNumber),
  new CapabilityType(0x04, "Power Budgeting", "powerBudget", showPowerBudget),
  new CapabilityType(0x05, "Root Complex Link Declaration", "rcLink", showLinkDeclaration),
  new CapabilityType(0x06, "Root Complex Internal Link Control"),
  new CapabilityType(0x07, "Root Complex Event Collector Endpoint Association", "rcec", showEventCollector),
  new CapabilityType(0x08, "Multi-Function Virtual Channel", "mfvc", showVirtualChannel),
  new CapabilityType(0x09, "Virtual Channel", "vc", showVirtualChannel),
  new CapabilityType(0x0a, "Root Complex Register Block Header"),
  new CapabilityType(0x0b, "Vendor-Specific Extended", "vsec", showVendorExtended),
  new CapabilityType(0x0c, "Configuration Access Correlation"),
  new CapabilityType(0x0d, "Access Control Services", "acs", showAccessControl),
  new CapabilityType(0x0e, "Alternative Routing-ID Interpretation", "ari", showAri),
  new CapabilityType(0x0f, "Address Translation Services", "ats", showAts),
  new CapabilityType(0x10, "SR-IOV", "sriov", showSrIov),
  new CapabilityType(0x11, "MR-IOV"),
  new CapabilityType(0x12, "Multicast", "multicast", showMulticast),
  new CapabilityType(0x13, "Page Request Interface", "pri", showPageRequest),
  new CapabilityType(0x14, "Reserved for AMD"),
  new CapabilityType(0x15, "Resizable BAR", "rebar", showResizableBar),
  new CapabilityType(0x16, "Dynamic Power Allocation"),
  new CapabilityType(0x17, "TPH Requester", "tph", showProcessingHints),
  new CapabilityType(0x18, "Latency Tolerance Reporting", "ltr", showLatencyTolerance),
  new CapabilityType(0x19, "Secondary PCI Express", "secondary", showSecondaryExpress),
  new CapabilityType(0x1a, "Protocol Multiplexing"),
  new CapabilityType(0x1b, "PASID", "pasid", showPasid),
  new CapabilityType(0x1c, "LN Requester"),
  new CapabilityType(0x1d, "Downstream Port Containment", "dpc", showContainment),
  new CapabilityType(0x1e, "L1 PM Substates", "l1ss", showL1Substates),
  new CapabilityType(0x1f, "Precision Time Measurement", "ptm", showPrecisionTime),
  new CapabilityType(0x20, "PCI Express over M-PHY"),
  new CapabilityType(0x21, "FRS Queueing"),
  new CapabilityType(0x22, "Readiness Time Reporting"),
  new CapabilityType(0x23, "Designated Vendor-Specific", "dvsec", showDesignatedVendor),
  new CapabilityType(0x24, "VF Resizable BAR", "vfRebar", showResizableBar),
  new CapabilityType(0x25, "Data Link Feature", "dlf", showDataLinkFeature),
  new CapabilityType(0x26, "Physical Layer 16 GT/s", "phy16", showPhysicalLayer16),
  new CapabilityType(0x27, "Lane Margining at the Receiver", "margining", showLaneMargining),
  new CapabilityType(0x28, "Hierarchy ID"),
  new CapabilityType(0x29, "Native PCIe Enclosure Management"),
  new CapabilityType(0x2a, "Physical Layer 32 GT/s", "phy32", showPhysicalLayer32),
  new CapabilityType(0x2b, "Alternate Protocol"),
  new CapabilityType(0x2c, "System Firmware Intermediary"),
  new CapabilityType(0x2d, "Shadow Functions"),
  new CapabilityType(0x2e, "Data Object Exchange", "doe", showObjectExchange),
  new CapabilityType(0x2f, "Device 3", "device3", showDevice3),
  new CapabilityType(0x30, "Integrity and Data Encryption", "ide", showEncryption),
  new CapabilityType(0x31, "Physical Layer 64 GT/s", "phy64", showPhysicalLayer64),
  new CapabilityType(0x32, "Flit Logging"),
  new CapabilityType(0x33, "Flit Performance Measurement"),
  new CapabilityType(0x34, "Flit Error Injection"),
  new CapabilityType(0x35, "Streamlined Virtual Channel"),
  new CapabilityType(0x36, "MMIO Register Block Locator"),
  new CapabilityType(0x37, "NOP Flit"),
  new CapabilityType(0x38, "Scalable I/O Virtualization"),
  new CapabilityType(0x39, "Physical Layer 128 GT/s"),
  new CapabilityType(0x3a, "Captured Data"),
];
for (let i = 0; i < EXTENDED.length; i++) EXTENDED[i].extended = true;

export function decodedTypes(): CapabilityType[] {
  return STANDARD.concat(EXTENDED).filter((type: CapabilityType): bool => type.key.length > 0);
}

export function typeOf(id: u32, extended: bool): CapabilityType {
  const types = extended ? EXTENDED : STANDARD;
  for (let i = 0; i < types.length; i++) if (types[i].id === id) return types[i];
  return UNKNOWN;
}
