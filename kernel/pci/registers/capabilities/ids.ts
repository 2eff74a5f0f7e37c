// The capabilities that the driver acts on. catalog.ts names all of them.

export enum CapabilityId {
  PowerManagement = 0x01,
  ProductData = 0x03,
  Msi = 0x05,
  PciX = 0x07,
  VendorSpecific = 0x09,
  HotPlugController = 0x0c,
  BridgeSubsystem = 0x0d,
  Express = 0x10,
  MsiX = 0x11,
  AdvancedFeatures = 0x13,
  EnhancedAllocation = 0x14,
}

export enum ExtendedId {
  ErrorReporting = 0x01,
  AccessControl = 0x0d,
  Ari = 0x0e,
  SrIov = 0x10,
  ResizableBar = 0x15,
}
