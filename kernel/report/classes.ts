// The names of classes, subclasses and programming interfaces. Where lspci has a name for a subclass, it is the same.

class Code {
  constructor(
    public value: u32,
    public name: string,
    public parts: Code[],
  ) {}
}

const NO_PARTS: Code[] = [];
const UNKNOWN = new Code(0, "Unknown class", NO_PARTS);

function code(value: u32, name: string, parts: Code[] = NO_PARTS): Code {
  return new Code(value, name, parts);
}

const CLASSES: Code[] = [
  code(0x00, "Unclassified device", [
    code(0x00, "Non-VGA unclassified device"),
    code(0x01, "VGA compatible unclassified device"),
    code(0x05, "Image coprocessor"),
  ]),
  code(0x01, "Mass storage controller", [
    code(0x00, "SCSI storage controller", [
      code(0x11, "SOP storage device"),
      code(0x12, "SOP controller"),
      code(0x13, "SOP storage device and controller"),
      code(0x21, "SOP over NVM Express"),
    ]),
    code(0x01, "IDE interface", [
      code(0x00, "ISA compatibility mode"),
      code(0x05, "PCI native mode"),
      code(0x0a, "ISA compatibility mode, switchable"),
      code(0x0f, "PCI native mode, switchable"),
      code(0x80, "ISA compatibility mode, bus master"),
      code(0x85, "PCI native mode, bus master"),
      code(0x8a, "ISA compatibility mode, switchable, bus master"),
      code(0x8f, "PCI native mode, switchable, bus master"),
    ]),
    code(0x02, "Floppy disk controller"),
    code(0x03, "IPI bus controller"),
    code(0x04, "RAID bus controller"),
    code(0x05, "ATA controller", [code(0x20, "ADMA single stepping"), code(0x30, "ADMA continuous operation")]),
    code(0x06, "SATA controller", [
      code(0x00, "Vendor specific"),
      code(0x01, "AHCI 1.0"),
      code(0x02, "Serial Storage Bus"),
    ]),
    code(0x07, "Serial Attached SCSI controller", [code(0x01, "Serial Storage Bus")]),
    code(0x08, "Non-Volatile memory controller", [
      code(0x01, "NVMHCI"),
      code(0x02, "NVM Express"),
      code(0x03, "NVM Express administrative controller"),
    ]),
    code(0x09, "Universal Flash Storage controller", [code(0x00, "Vendor specific"), code(0x01, "UFSHCI")]),
  ]),
  code(0x02, "Network controller", [
    code(0x00, "Ethernet controller"),
    code(0x01, "Token ring network controller"),
    code(0x02, "FDDI network controller"),
    code(0x03, "ATM network controller"),
    code(0x04, "ISDN controller"),
    code(0x05, "WorldFip controller"),
    code(0x06, "PICMG controller"),
    code(0x07, "Infiniband controller"),
    code(0x08, "Fabric controller"),
  ]),
  code(0x03, "Display controller", [
    code(0x00, "VGA compatible controller", [code(0x00, "VGA controller"), code(0x01, "8514 controller")]),
    code(0x01, "XGA compatible controller"),
    code(0x02, "3D controller"),
  ]),
  code(0x04, "Multimedia controller", [
    code(0x00, "Multimedia video controller"),
    code(0x01, "Multimedia audio controller"),
    code(0x02, "Computer telephony device"),
    code(0x03, "Audio device", [code(0x80, "HD Audio with vendor extensions")]),
  ]),
  code(0x05, "Memory controller", [
    code(0x00, "RAM memory"),
    code(0x01, "FLASH memory"),
    code(0x02, "CXL", [code(0x00, "Vendor specific memory device"), code(0x10, "CXL memory device")]),
  ]),
  code(0x06, "Bridge", [
    code(0x00, "Host bridge"),
    code(0x01, "ISA bridge"),
    code(0x02, "EISA bridge"),
    code(0x03, "MicroChannel bridge"),
    code(0x04, "PCI bridge", [code(0x00, "Normal decode"), code(0x01, "Subtractive decode")]),
    code(0x05, "PCMCIA bridge"),
    code(0x06, "NuBus bridge"),
    code(0x07, "CardBus bridge"),
    code(0x08, "RACEway bridge", [code(0x00, "Transparent mode"), code(0x01, "Endpoint mode")]),
    code(0x09, "Semi-transparent PCI-to-PCI bridge", [
      code(0x40, "Primary bus towards host CPU"),
      code(0x80, "Secondary bus towards host CPU"),
    ]),
    code(0x0a, "InfiniBand to PCI host bridge"),
    code(0x0b, "Advanced Switching to PCI host bridge", [code(0x00, "Custom interface"), code(0x01, "ASI-SIG portal")]),
  ]),
  code(0x07, "Communication controller", [
    code(0x00, "Serial controller", [
      code(0x00, "8250"),
      code(0x01, "16450"),
      code(0x02, "16550"),
      code(0x03, "16650"),
      code(0x04, "16750"),
      code(0x05, "16850"),
      code(0x06, "16950"),
    ]),
    code(0x01, "Parallel controller", [
      code(0x00, "SPP"),
      code(0x01, "BiDir"),
      code(0x02, "ECP"),
      code(0x03, "IEEE1284"),
      code(0xfe, "IEEE1284 Target"),
    ]),
    code(0x02, "Multiport serial controller"),
    code(0x03, "Modem", [
      code(0x00, "Generic"),
      code(0x01, "Hayes/16450"),
      code(0x02, "Hayes/16550"),
      code(0x03, "Hayes/16650"),
      code(0x04, "Hayes/16750"),
    ]),
    code(0x04, "GPIB controller"),
    code(0x05, "Smart Card controller"),
  ]),
  code(0x08, "Generic system peripheral", [
    code(0x00, "PIC", [
      code(0x00, "8259"),
      code(0x01, "ISA PIC"),
      code(0x02, "EISA PIC"),
      code(0x10, "IO-APIC"),
      code(0x20, "IO(X)-APIC"),
    ]),
    code(0x01, "DMA controller", [code(0x00, "8237"), code(0x01, "ISA DMA"), code(0x02, "EISA DMA")]),
    code(0x02, "Timer", [code(0x00, "8254"), code(0x01, "ISA Timer"), code(0x02, "EISA Timers"), code(0x03, "HPET")]),
    code(0x03, "RTC", [code(0x00, "Generic"), code(0x01, "ISA RTC")]),
    code(0x04, "PCI Hot-plug controller"),
    code(0x05, "SD Host controller"),
    code(0x06, "IOMMU"),
    code(0x07, "Root Complex Event Collector"),
    code(0x80, "System peripheral"),
    code(0x99, "Timing Card", [code(0x01, "TAP Timing Card")]),
  ]),
  code(0x09, "Input device controller", [
    code(0x00, "Keyboard controller"),
    code(0x01, "Digitizer Pen"),
    code(0x02, "Mouse controller"),
    code(0x03, "Scanner controller"),
    code(0x04, "Gameport controller", [code(0x00, "Generic"), code(0x10, "Extended")]),
  ]),
  code(0x0a, "Docking station", [code(0x00, "Generic Docking Station"), code(0x80, "Docking Station")]),
  code(0x0b, "Processor", [
    code(0x00, "386"),
    code(0x01, "486"),
    code(0x02, "Pentium"),
    code(0x10, "Alpha"),
    code(0x20, "Power PC"),
    code(0x30, "MIPS"),
    code(0x40, "Co-processor"),
  ]),
  code(0x0c, "Serial bus controller", [
    code(0x00, "FireWire (IEEE 1394)", [code(0x00, "Generic"), code(0x10, "OHCI")]),
    code(0x01, "ACCESS Bus"),
    code(0x02, "SSA"),
    code(0x03, "USB controller", [
      code(0x00, "UHCI"),
      code(0x10, "OHCI"),
      code(0x20, "EHCI"),
      code(0x30, "XHCI"),
      code(0x40, "USB4 Host Interface"),
      code(0x80, "Unspecified"),
      code(0xfe, "USB Device"),
    ]),
    code(0x04, "Fibre Channel"),
    code(0x05, "SMBus"),
    code(0x06, "InfiniBand"),
    code(0x07, "IPMI Interface", [code(0x00, "SMIC"), code(0x01, "KCS"), code(0x02, "BT (Block Transfer)")]),
    code(0x08, "SERCOS interface"),
    code(0x09, "CANBUS"),
    code(0x0a, "MIPI I3C controller"),
    code(0x0b, "CXL Fabric Management Host Interface"),
  ]),
  code(0x0d, "Wireless controller", [
    code(0x00, "IRDA controller"),
    code(0x01, "Consumer IR controller", [code(0x10, "UWB radio")]),
    code(0x10, "RF controller"),
    code(0x11, "Bluetooth"),
    code(0x12, "Broadband"),
    code(0x20, "802.11a controller"),
    code(0x21, "802.11b controller"),
    code(0x40, "Cellular controller"),
    code(0x41, "Cellular and 802.11 controller"),
  ]),
  code(0x0e, "Intelligent controller", [code(0x00, "I2O", [code(0x00, "Message FIFO")])]),
  code(0x0f, "Satellite communications controller", [
    code(0x01, "Satellite TV controller"),
    code(0x02, "Satellite audio communication controller"),
    code(0x03, "Satellite voice communication controller"),
    code(0x04, "Satellite data communication controller"),
  ]),
  code(0x10, "Encryption controller", [
    code(0x00, "Network and computing encryption device"),
    code(0x10, "Entertainment encryption device"),
  ]),
  code(0x11, "Signal processing controller", [
    code(0x00, "DPIO module"),
    code(0x01, "Performance counters"),
    code(0x10, "Communication synchronizer"),
    code(0x20, "Signal processing management"),
  ]),
  code(0x12, "Processing accelerators", [code(0x01, "SNIA Smart Data Accelerator Interface (SDXI) controller")]),
  code(0x13, "Non-Essential Instrumentation"),
  code(0x40, "Coprocessor"),
  code(0xff, "Unassigned class"),
];

function find(codes: Code[], value: u32): Code {
  for (let i = 0; i < codes.length; i++) if (codes[i].value === (value & 0xff)) return codes[i];
  return UNKNOWN;
}

/** The subclass's name; for "other" (0x80) and unknown subclasses, the class's. */
export function className(classCode: u32): string {
  const base = find(CLASSES, classCode >> 16);
  const subclass = find(base.parts, classCode >> 8);
  return subclass === UNKNOWN ? base.name : subclass.name;
}

export function interfaceName(classCode: u32): string | null {
  const programming = find(find(find(CLASSES, classCode >> 16).parts, classCode >> 8).parts, classCode);
  return programming === UNKNOWN ? null : programming.name;
}
