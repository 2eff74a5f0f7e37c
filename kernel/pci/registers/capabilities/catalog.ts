// Every capability ID that the PCI-SIG has assigned, with its name and the function that shows its registers.

import { View } from "../view";
import { showAgp } from "./agp";
import { showVirtualChannel } from "./channels";
import { showContainment } from "./containment";
import { showEnhancedAllocation } from "./enhanced-allocation";
import { showErrorReporting } from "./errors";
import { showDevice3 } from "./express-device";
import { showExpress } from "./express-layout";
import { showL1Substates, showLatencyTolerance, showPowerBudget } from "./express-power";
import { showHyperTransport } from "./hypertransport";
import {
  showDataLinkFeature,
  showLaneMargining,
  showPhysicalLayer16,
  showPhysicalLayer32,
  showPhysicalLayer64,
  showSecondaryExpress,
} from "./link-layers";
import { showMsi, showMsiX } from "./msi";
import { showPciX } from "./pci-x";
import { showPowerManagement } from "./power";
import { showResizableBar } from "./resizable-bar";
import { showEventCollector, showLinkDeclaration } from "./root-complex";
import { showAccessControl, showAri, showMulticast } from "./routing";
import { showEncryption, showObjectExchange } from "./security";
import {
  showAdvancedFeatures,
  showBridgeSubsystem,
  showDebugPort,
  showHotPlugController,
  showHotSwap,
  showSata,
  showSerialNumber,
  showSlotId,
  showVitalProductData,
} from "./small";
import { showSrIov } from "./sriov";
import { showPrecisionTime, showProcessingHints } from "./transactions";
import { showAts, showPageRequest, showPasid } from "./translation";
import { showDesignatedVendor, showVendorExtended, showVendorSpecific } from "./vendor";

function showNothing(_view: View): void {}

export class CapabilityType {
  constructor(
    public id: u32,
    public name: string,
    public show: (view: View) => void = showNothing,
  ) {}
}

const UNKNOWN = new CapabilityType(0, "Unknown");

const STANDARD: CapabilityType[] = [
  new CapabilityType(0x00, "Null"),
  new CapabilityType(0x01, "Power Management", showPowerManagement),
  new CapabilityType(0x02, "AGP", showAgp),
  new CapabilityType(0x03, "Vital Product Data", showVitalProductData),
  new CapabilityType(0x04, "Slot Identification", showSlotId),
  new CapabilityType(0x05, "MSI", showMsi),
  new CapabilityType(0x06, "CompactPCI Hot Swap", showHotSwap),
  new CapabilityType(0x07, "PCI-X", showPciX),
  new CapabilityType(0x08, "HyperTransport", showHyperTransport),
  new CapabilityType(0x09, "Vendor-Specific", showVendorSpecific),
  new CapabilityType(0x0a, "Debug Port", showDebugPort),
  new CapabilityType(0x0b, "CompactPCI Central Resource Control"),
  new CapabilityType(0x0c, "Standard Hot-Plug Controller", showHotPlugController),
  new CapabilityType(0x0d, "Bridge Subsystem ID", showBridgeSubsystem),
  new CapabilityType(0x0e, "AGP 8x Bridge"),
  new CapabilityType(0x0f, "Secure Device"),
  new CapabilityType(0x10, "PCI Express", showExpress),
  new CapabilityType(0x11, "MSI-X", showMsiX),
  new CapabilityType(0x12, "SATA", showSata),
  new CapabilityType(0x13, "Advanced Features", showAdvancedFeatures),
  new CapabilityType(0x14, "Enhanced Allocation", showEnhancedAllocation),
  new CapabilityType(0x15, "Flattening Portal Bridge"),
];

const EXTENDED: CapabilityType[] = [
  new CapabilityType(0x00, "Null"),
  new CapabilityType(0x01, "Advanced Error Reporting", showErrorReporting),
  new CapabilityType(0x02, "Virtual Channel", showVirtualChannel),
  new CapabilityType(0x03, "Device Serial Number", showSerialNumber),
  new CapabilityType(0x04, "Power Budgeting", showPowerBudget),
  new CapabilityType(0x05, "Root Complex Link Declaration", showLinkDeclaration),
  new CapabilityType(0x06, "Root Complex Internal Link Control"),
  new CapabilityType(0x07, "Root Complex Event Collector Endpoint Association", showEventCollector),
  new CapabilityType(0x08, "Multi-Function Virtual Channel", showVirtualChannel),
  new CapabilityType(0x09, "Virtual Channel", showVirtualChannel),
  new CapabilityType(0x0a, "Root Complex Register Block Header"),
  new CapabilityType(0x0b, "Vendor-Specific Extended", showVendorExtended),
  new CapabilityType(0x0c, "Configuration Access Correlation"),
  new CapabilityType(0x0d, "Access Control Services", showAccessControl),
  new CapabilityType(0x0e, "Alternative Routing-ID Interpretation", showAri),
  new CapabilityType(0x0f, "Address Translation Services", showAts),
  new CapabilityType(0x10, "SR-IOV", showSrIov),
  new CapabilityType(0x11, "MR-IOV"),
  new CapabilityType(0x12, "Multicast", showMulticast),
  new CapabilityType(0x13, "Page Request Interface", showPageRequest),
  new CapabilityType(0x14, "Reserved for AMD"),
  new CapabilityType(0x15, "Resizable BAR", showResizableBar),
  new CapabilityType(0x16, "Dynamic Power Allocation"),
  new CapabilityType(0x17, "TPH Requester", showProcessingHints),
  new CapabilityType(0x18, "Latency Tolerance Reporting", showLatencyTolerance),
  new CapabilityType(0x19, "Secondary PCI Express", showSecondaryExpress),
  new CapabilityType(0x1a, "Protocol Multiplexing"),
  new CapabilityType(0x1b, "PASID", showPasid),
  new CapabilityType(0x1c, "LN Requester"),
  new CapabilityType(0x1d, "Downstream Port Containment", showContainment),
  new CapabilityType(0x1e, "L1 PM Substates", showL1Substates),
  new CapabilityType(0x1f, "Precision Time Measurement", showPrecisionTime),
  new CapabilityType(0x20, "PCI Express over M-PHY"),
  new CapabilityType(0x21, "FRS Queueing"),
  new CapabilityType(0x22, "Readiness Time Reporting"),
  new CapabilityType(0x23, "Designated Vendor-Specific", showDesignatedVendor),
  new CapabilityType(0x24, "VF Resizable BAR", showResizableBar),
  new CapabilityType(0x25, "Data Link Feature", showDataLinkFeature),
  new CapabilityType(0x26, "Physical Layer 16 GT/s", showPhysicalLayer16),
  new CapabilityType(0x27, "Lane Margining at the Receiver", showLaneMargining),
  new CapabilityType(0x28, "Hierarchy ID"),
  new CapabilityType(0x29, "Native PCIe Enclosure Management"),
  new CapabilityType(0x2a, "Physical Layer 32 GT/s", showPhysicalLayer32),
  new CapabilityType(0x2b, "Alternate Protocol"),
  new CapabilityType(0x2c, "System Firmware Intermediary"),
  new CapabilityType(0x2d, "Shadow Functions"),
  new CapabilityType(0x2e, "Data Object Exchange", showObjectExchange),
  new CapabilityType(0x2f, "Device 3", showDevice3),
  new CapabilityType(0x30, "Integrity and Data Encryption", showEncryption),
  new CapabilityType(0x31, "Physical Layer 64 GT/s", showPhysicalLayer64),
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

export function typeOf(id: u32, extended: bool): CapabilityType {
  const types = extended ? EXTENDED : STANDARD;
  for (let i = 0; i < types.length; i++) if (types[i].id === id) return types[i];
  return UNKNOWN;
}
