// A DSDT in the manner of a desktop board's.

Name (PICM, 0)
Name (OSYS, 0)
Method (_PIC, 1) { PICM = Arg0 }

OperationRegion (GNVS, SystemMemory, 0x7f000000, 0x10)
Field (GNVS, AnyAcc, Lock, Preserve) { SOC2, 8, HPTE, 8 }

Scope (\_SB) {
  Method (_INI) { If (CondRefOf (\_OSI)) { If (_OSI ("Windows 2015")) { OSYS = 2015 } } }

  Device (PCI0) {
    Name (_HID, EisaId ("PNP0A08"))
    Name (_CID, EisaId ("PNP0A03"))
    Name (_ADR, 0)
    OperationRegion (HOST, PCI_Config, 0xb0, 0x10)
    Field (HOST, DWordAcc, NoLock, Preserve) { Offset (0x0c), , 20, TOLD, 12 }
    Name (WINS, ResourceTemplate () {
      WordBusNumber (ResourceProducer, MinFixed, MaxFixed, , 0, 0, 0x3f, 0, 0x40)
      IO (Decode16, 0xcf8, 0xcf8, 1, 8)
      WordIO (ResourceProducer, MinFixed, MaxFixed, , , 0, 0xd00, 0xffff, 0, 0xf300)
      DWordMemory (ResourceProducer, , MinFixed, MaxFixed, , , 0, 0xc0000, 0xc3fff, 0, 0x4000, , , SHAD)
      DWordMemory (ResourceProducer, , MinFixed, MaxFixed, , , 0, 0, 0xdfffffff, 0, 0xe0000000, , , HOLE)
      DWordMemory (ResourceConsumer, , MinFixed, MaxFixed, , , 0, 0xfed10000, 0xfed10fff, 0, 0x1000)
      QWordMemory (ResourceProducer, , MinFixed, MaxFixed, , , 0, 0x4000000000, 0x7fffffffff, 0, 0x4000000000)
    })
    Method (_CRS, 0, Serialized) {
      CreateDWordField (WINS, ^HOLE._MIN, BASE)
      CreateDWordField (WINS, ^HOLE._LEN, SIZE)
      CreateDWordField (WINS, ^SHAD._LEN, SLEN)
      BASE = TOLD << 20
      SIZE = 0xe0000000 - BASE
      SLEN = 0
      Return (WINS)
    }

    Name (WIRE, Package () {
      Package () { 0x0002ffff, 0, 0, 16 },
      Package () { 0x001cffff, 1, 0, 17 },
      Package () { 0x001dffff, 0, LNKX, 0 },
    })
    Method (_PRT) {
      If (PICM && OSYS == 2015) { Return (WIRE) }
      Local0 = Package () { LNKA, LNKB, LNKC }
      Local1 = Package (16) {}
      Local2 = 0
      While (Local2 < 16) {
        Local3 = Package () { 0, 0, 0, 0 }
        Local3[0] = ((Local2 >> 2) << 16) | 0xffff
        Local3[1] = Local2 & 3
        Local3[2] = DerefOf (Local0[Local2 % 3])
        Local1[Local2] = Local3
        Local2++
      }
      Return (Local1)
    }

    Device (LPCB) {
      Name (_ADR, 0x001f0000)
      OperationRegion (PIRQ, PCI_Config, 0x60, 4)
      Device (HPET) {
        Name (_HID, EisaId ("PNP0103"))
        Method (_STA) { Return (HPTE * 0x0f) }
        Name (_CRS, ResourceTemplate () { Memory32Fixed (ReadOnly, 0xfed00000, 0x400) })
      }
      Device (MBRD) {
        Name (_HID, "PNP0C02")
        Name (_CRS, ResourceTemplate () {
          IO (Decode16, 0x400, 0x400, 1, 0x80)
          IO (Decode16, 0x500, 0x500, 1, 0)
          FixedIO (0x80, 0x10)
          Memory24 (ReadWrite, 0x0e00, 0x0eff, 1, 0x100)
          Memory32 (ReadWrite, 0xfec00000, 0xfec00fff, 1, 0x1000)
          DWordMemory (ResourceProducer, , MinFixed, MaxFixed, , , 0, 0xe0000000, 0xefffffff, 0, 0x10000000)
          ExtendedMemory (ResourceConsumer, , MinFixed, MaxFixed, , , 0, 0x100000000, 0x100000fff, 0, 0x1000)
        })
      }
    }
    Device (HDA0) { Name (_ADR, 0x001c0000) }
    Device (RP01) {
      Method (_ADR) { Return (0x001c0000) }
      Device (PXSX) {
        Name (_ADR, 2)
        Method (VDID, 0, Serialized) {
          OperationRegion (HEAD, PCI_Config, 0, 4)
          Field (HEAD, DWordAcc, NoLock, Preserve) { BOTH, 32 }
          Return (BOTH)
        }
      }
    }
    Device (DUPE) { Name (_ADR, 0x001c0000) }
    Device (ANYF) { Name (_ADR, 0x0005ffff) }
  }

  Field (PCI0.LPCB.PIRQ, ByteAcc, NoLock, Preserve) { PIRA, 8, PIRB, 8, PIRC, 8, PIRX, 8 }
  Name (PRSA, ResourceTemplate () { IRQ (Level, ActiveLow, Shared) { 3, 4, 8, 10, 11, 13 } })
  Method (LSTA, 1) { If (Arg0 & 0x80) { Return (0x09) } Else { Return (0x0b) } }
  Method (LCRS, 1, Serialized) {
    Name (BUFF, ResourceTemplate () { IRQ (Level, ActiveLow, Shared) {} })
    CreateWordField (BUFF, 1, MASK)
    MASK = 1 << (Arg0 & 0x0f)
    Return (BUFF)
  }
  Method (LSRS, 1) {
    CreateWordField (Arg0, 1, MASK)
    Return (FindSetRightBit (MASK) - 1)
  }
  Device (LNKA) {
    Name (_HID, EisaId ("PNP0C0F"))
    Name (_PRS, ResourceTemplate () { IRQ (Level, ActiveLow, Shared) { 5, 10, 11 } })
    Method (_STA) { Return (LSTA (PIRA)) }
    Method (_CRS) { Return (LCRS (PIRA)) }
    Method (_SRS, 1) { PIRA = LSRS (Arg0) }
  }
  Device (LNKB) {
    Name (_HID, EisaId ("PNP0C0F"))
    Alias (PRSA, _PRS)
    Method (_STA) { Return (LSTA (PIRB)) }
    Method (_CRS) { Return (LCRS (PIRB)) }
    Method (_SRS, 1) { PIRB = LSRS (Arg0) }
  }
  Device (LNKC) {
    Name (_HID, EisaId ("PNP0C0F"))
    Alias (PRSA, _PRS)
    Method (_STA) { Return (LSTA (PIRC)) }
    Method (_CRS) { Return (LCRS (PIRC)) }
    Method (_SRS, 1) { PIRC = LSRS (Arg0) }
  }
  Device (LNKX) {
    Name (_HID, EisaId ("PNP0C0F"))
    Name (_PRS, ResourceTemplate () { Interrupt (ResourceConsumer, Level, ActiveHigh, Shared) { 20, 21 } })
    Method (_CRS, 0, Serialized) {
      Name (BUFF, ResourceTemplate () { Interrupt (ResourceConsumer, Level, ActiveHigh, Shared) { 0 } })
      BUFF[5] = PIRX
      Return (BUFF)
    }
    Method (_SRS, 1) {
      CreateDWordField (Arg0, 5, IRQN)
      PIRX = IRQN
    }
  }
}
