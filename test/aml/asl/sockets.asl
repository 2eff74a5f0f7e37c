// An SSDT that adds to board.asl.

External (\SOC2, FieldUnitObj)
External (\_SB.PCI0.RP01, DeviceObj)

Scope (\_SB.PCI0.RP01) {
  Name (_PRT, Package () { Package () { 0xffff, 0, 0, 19 }, Package () { 0xffff, 1, "\\_SB.LNKA", 0 } })
}

Scope (\_SB) {
  Device (PCI1) {
    Name (_HID, "ACPI0016")
    Name (_CID, Package () { "VEND0001", "PNP0A08" })
    Name (_SEG, 1)
    Method (_BBN) { Return (0x80) }
    Device (UNCO) {
      Name (_ADR, 0x00030001)
      OperationRegion (REGS, PCI_Config, 0x141, 2)
      Field (REGS, WordAcc, NoLock, Preserve) { ODD, 16 }
    }
  }
  If (SOC2) {
    Device (PCI2) {
      Name (_HID, "PNP0A03")
      Name (_BBN, 0)
      Name (_CRS, ResourceTemplate () { WordBusNumber (ResourceProducer, MinFixed, MaxFixed, , 0, 0x40, 0x7f, 0, 0x40) })
    }
  }
  Device (PCI3) {
    Name (_HID, EisaId ("PNP0A03"))
    Name (_STA, 0)
  }
  Device (SCK1) {
    Name (_HID, "ACPI0004")
    Name (_STA, 0)
    Device (PCI4) { Name (_HID, EisaId ("PNP0A03")) }
  }
}
