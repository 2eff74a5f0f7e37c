// The names that setpci has for registers and capabilities, as `setpci --dumpregs` lists them.

/** Each with its offset and width, in setpci's own syntax. */
// biome-ignore format: a table
export const HEADER_REGISTERS: string[] = [
  "00.w VENDOR_ID", "02.w DEVICE_ID", "04.w COMMAND", "06.w STATUS", "08.b REVISION", "09.b CLASS_PROG",
  "0a.w CLASS_DEVICE", "0c.b CACHE_LINE_SIZE", "0d.b LATENCY_TIMER", "0e.b HEADER_TYPE", "0f.b BIST",
  "10.l BASE_ADDRESS_0", "14.l BASE_ADDRESS_1", "18.l BASE_ADDRESS_2", "1c.l BASE_ADDRESS_3", "20.l BASE_ADDRESS_4",
  "24.l BASE_ADDRESS_5", "28.l CARDBUS_CIS", "2c.w SUBSYSTEM_VENDOR_ID", "2e.w SUBSYSTEM_ID", "30.l ROM_ADDRESS",
  "34.b CAPABILITIES", "3c.b INTERRUPT_LINE", "3d.b INTERRUPT_PIN", "3e.b MIN_GNT", "3f.b MAX_LAT",
  "18.b PRIMARY_BUS", "19.b SECONDARY_BUS", "1a.b SUBORDINATE_BUS", "1b.b SEC_LATENCY_TIMER", "1c.b IO_BASE",
  "1d.b IO_LIMIT", "1e.w SEC_STATUS", "20.w MEMORY_BASE", "22.w MEMORY_LIMIT", "24.w PREF_MEMORY_BASE",
  "26.w PREF_MEMORY_LIMIT", "28.l PREF_BASE_UPPER32", "2c.l PREF_LIMIT_UPPER32", "30.w IO_BASE_UPPER16",
  "32.w IO_LIMIT_UPPER16", "38.l BRIDGE_ROM_ADDRESS", "3e.w BRIDGE_CONTROL", "10.l CB_CARDBUS_BASE",
  "14.w CB_CAPABILITIES", "16.w CB_SEC_STATUS", "18.b CB_BUS_NUMBER", "19.b CB_CARDBUS_NUMBER",
  "1a.b CB_SUBORDINATE_BUS", "1b.b CB_CARDBUS_LATENCY", "1c.l CB_MEMORY_BASE_0", "20.l CB_MEMORY_LIMIT_0",
  "24.l CB_MEMORY_BASE_1", "28.l CB_MEMORY_LIMIT_1", "2c.w CB_IO_BASE_0", "2e.w CB_IO_BASE_0_HI",
  "30.w CB_IO_LIMIT_0", "32.w CB_IO_LIMIT_0_HI", "34.w CB_IO_BASE_1", "36.w CB_IO_BASE_1_HI", "38.w CB_IO_LIMIT_1",
  "3a.w CB_IO_LIMIT_1_HI", "40.w CB_SUBSYSTEM_VENDOR_ID", "42.w CB_SUBSYSTEM_ID", "44.l CB_LEGACY_MODE_BASE",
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
