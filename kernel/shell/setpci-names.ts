// The names that setpci has for registers and capabilities, as `setpci --dumpregs` lists them.

// One bit for each header type.
const DEVICE: u32 = 1;
const BRIDGE: u32 = 2;
const CARDBUS: u32 = 4;
const ALL: u32 = 7;

export class NamedRegister {
  constructor(
    private headers: u32,
    public name: string,
    public offset: u32,
    public bytes: u32,
  ) {}

  isIn(headerType: u32): bool {
    return this.headers === ALL || (headerType <= 2 && ((this.headers >> headerType) & 1) !== 0);
  }
}

function at(headers: u32, name: string, offset: u32, bytes: u32): NamedRegister {
  return new NamedRegister(headers, name, offset, bytes);
}

// biome-ignore format: a table
export const HEADER_REGISTERS: NamedRegister[] = [
  at(ALL, "VENDOR_ID", 0x00, 2), at(ALL, "DEVICE_ID", 0x02, 2), at(ALL, "COMMAND", 0x04, 2),
  at(ALL, "STATUS", 0x06, 2), at(ALL, "REVISION", 0x08, 1), at(ALL, "CLASS_PROG", 0x09, 1),
  at(ALL, "CLASS_DEVICE", 0x0a, 2), at(ALL, "CACHE_LINE_SIZE", 0x0c, 1), at(ALL, "LATENCY_TIMER", 0x0d, 1),
  at(ALL, "HEADER_TYPE", 0x0e, 1), at(ALL, "BIST", 0x0f, 1),
  at(DEVICE | BRIDGE, "BASE_ADDRESS_0", 0x10, 4), at(DEVICE | BRIDGE, "BASE_ADDRESS_1", 0x14, 4),
  at(DEVICE | BRIDGE, "CAPABILITIES", 0x34, 1), at(DEVICE | BRIDGE, "INTERRUPT_LINE", 0x3c, 1),
  at(DEVICE | BRIDGE, "INTERRUPT_PIN", 0x3d, 1),
  at(DEVICE, "BASE_ADDRESS_2", 0x18, 4), at(DEVICE, "BASE_ADDRESS_3", 0x1c, 4), at(DEVICE, "BASE_ADDRESS_4", 0x20, 4),
  at(DEVICE, "BASE_ADDRESS_5", 0x24, 4), at(DEVICE, "CARDBUS_CIS", 0x28, 4),
  at(DEVICE, "SUBSYSTEM_VENDOR_ID", 0x2c, 2), at(DEVICE, "SUBSYSTEM_ID", 0x2e, 2), at(DEVICE, "ROM_ADDRESS", 0x30, 4),
  at(DEVICE, "MIN_GNT", 0x3e, 1), at(DEVICE, "MAX_LAT", 0x3f, 1),
  at(BRIDGE, "PRIMARY_BUS", 0x18, 1), at(BRIDGE, "SECONDARY_BUS", 0x19, 1), at(BRIDGE, "SUBORDINATE_BUS", 0x1a, 1),
  at(BRIDGE, "SEC_LATENCY_TIMER", 0x1b, 1), at(BRIDGE, "IO_BASE", 0x1c, 1), at(BRIDGE, "IO_LIMIT", 0x1d, 1),
  at(BRIDGE, "SEC_STATUS", 0x1e, 2), at(BRIDGE, "MEMORY_BASE", 0x20, 2), at(BRIDGE, "MEMORY_LIMIT", 0x22, 2),
  at(BRIDGE, "PREF_MEMORY_BASE", 0x24, 2), at(BRIDGE, "PREF_MEMORY_LIMIT", 0x26, 2),
  at(BRIDGE, "PREF_BASE_UPPER32", 0x28, 4), at(BRIDGE, "PREF_LIMIT_UPPER32", 0x2c, 4),
  at(BRIDGE, "IO_BASE_UPPER16", 0x30, 2), at(BRIDGE, "IO_LIMIT_UPPER16", 0x32, 2),
  at(BRIDGE, "BRIDGE_ROM_ADDRESS", 0x38, 4), at(BRIDGE, "BRIDGE_CONTROL", 0x3e, 2),
  at(CARDBUS, "CB_CARDBUS_BASE", 0x10, 4), at(CARDBUS, "CB_CAPABILITIES", 0x14, 2),
  at(CARDBUS, "CB_SEC_STATUS", 0x16, 2), at(CARDBUS, "CB_BUS_NUMBER", 0x18, 1),
  at(CARDBUS, "CB_CARDBUS_NUMBER", 0x19, 1), at(CARDBUS, "CB_SUBORDINATE_BUS", 0x1a, 1),
  at(CARDBUS, "CB_CARDBUS_LATENCY", 0x1b, 1), at(CARDBUS, "CB_MEMORY_BASE_0", 0x1c, 4),
  at(CARDBUS, "CB_MEMORY_LIMIT_0", 0x20, 4), at(CARDBUS, "CB_MEMORY_BASE_1", 0x24, 4),
  at(CARDBUS, "CB_MEMORY_LIMIT_1", 0x28, 4), at(CARDBUS, "CB_IO_BASE_0", 0x2c, 2),
  at(CARDBUS, "CB_IO_BASE_0_HI", 0x2e, 2), at(CARDBUS, "CB_IO_LIMIT_0", 0x30, 2),
  at(CARDBUS, "CB_IO_LIMIT_0_HI", 0x32, 2), at(CARDBUS, "CB_IO_BASE_1", 0x34, 2),
  at(CARDBUS, "CB_IO_BASE_1_HI", 0x36, 2), at(CARDBUS, "CB_IO_LIMIT_1", 0x38, 2),
  at(CARDBUS, "CB_IO_LIMIT_1_HI", 0x3a, 2), at(CARDBUS, "CB_SUBSYSTEM_VENDOR_ID", 0x40, 2),
  at(CARDBUS, "CB_SUBSYSTEM_ID", 0x42, 2), at(CARDBUS, "CB_LEGACY_MODE_BASE", 0x44, 4),
];

/** By ID, without `CAP_`. */
// biome-ignore format: a table
export const CAPABILITY_NAMES: string[] = [
  "", "PM", "AGP", "VPD", "SLOTID", "MSI", "CHSWP", "PCIX", "HT", "VNDR", "DBG", "CCRC", "HOTPLUG", "SSVID", "AGP3",
  "SECURE", "EXP", "MSIX", "SATA", "AF", "EA",
];

/** By ID, without `ECAP_`. */
// biome-ignore format: a table
export const EXTENDED_NAMES: string[] = [
  "", "AER", "VC", "DSN", "PB", "RCLINK", "RCILINK", "RCEC", "MFVC", "VC2", "RBCB", "VNDR", "", "ACS", "ARI", "ATS",
  "SRIOV", "MRIOV", "MCAST", "PRI", "", "REBAR", "DPA", "TPH", "LTR", "SECPCI", "PMUX", "PASID", "LNR", "DPC", "L1PM",
  "PTM", "M_PCIE", "FRS", "RTR", "DVSEC", "VF_REBAR", "DLNK", "16GT", "LMR", "HIER_ID", "NPEM",
];
