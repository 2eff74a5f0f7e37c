// Each method named Txxx returns values for comparison with acpiexec.

Name (INT1, 0x1234)
Name (STR1, "text")
Name (BUF1, Buffer (6) { 1, 2, 3, 4 })
Name (PKG1, Package () { 10, "twenty", Buffer () { 30 }, Package () { 40, 50 }, LATE })
Name (LATE, 60)
Name (BUF2, Buffer (12) {})
CreateWordField (BUF2, 1, WRD2)
Alias (INT1, ALI1)
Mutex (MUT1, 0)
Event (EVT1)
Device (DEV1) {
  Name (VAL1, 1)
  Device (DEV2) {
    Name (VAL1, 2)
    Method (WHO) { Return (LIST (VAL1, ^^VAL1, \DEV1.DEV2.VAL1, INT1, LATE, 0)) }
  }
}
Processor (CPU0, 0, 0x410, 6) { Name (VAL1, 3) }
PowerResource (PWR0, 0, 0) { Name (VAL1, 4) }
ThermalZone (TZ00) { Name (VAL1, 5) }
Scope (DEV1.DEV2) { Name (^VAL2, 6) }

Name (MODE, 0)
If (LATE == 60) { Name (COND, "then") } Else { Name (CONE, "else") }
If (LATE != 60) { MODE = 1 } ElseIf (CondRefOf (COND)) { MODE = 2 } Else { MODE = 3 }
While (MODE < 20) { MODE += 7 }

Method (ID, 1) { Return (Arg0) }

Method (LIST, 6) {
  Local0 = Package (6) {}
  Local0[0] = Arg0
  Local0[1] = Arg1
  Local0[2] = Arg2
  Local0[3] = Arg3
  Local0[4] = Arg4
  Local0[5] = Arg5
  Return (Local0)
}

Method (TAR1) { Return (LIST (Ones + 2, 3 - 5, 0x12345678 * 0x1000, 17 / 5, 17 % 5, ~0x0f)) }
Method (TAR2) { Return (LIST (1 << 31, 1 << 32, 1 << 64, Ones >> 4, Ones >> 70, 0xf0 ^ 0x3c)) }
Method (TAR3) { Return (LIST (NAnd (6, 3), NOr (6, 3), 6 & 3, 6 | 3, FromBCD (0x1234), ToBCD (5678))) }
Method (TAR4) {
  Divide (47, 10, Local0, Local1)
  Local2 = 0
  Local2--
  Return (LIST (Local0, Local1, Local2, FindSetLeftBit (0x60), FindSetRightBit (0x60), FindSetRightBit (0)))
}
Method (TLG1) { Return (LIST (1 && 2, 0 || 0, !5, 3 >= 3, 2 > 3, 2 != 3)) }
Method (TLG2) {
  Return (LIST ("abc" < "abd", "ab" < "abc", Buffer () { 2 } > Buffer () { 1, 9 }, 0x1a == ID ("1A"), STR1 == "text", 0x201 == ID (Buffer () { 1, 2 })))
}
Method (TCV1) {
  Return (LIST (ToInteger ("123"), ToInteger ("0x1f"), ToInteger (Buffer () { 1, 2, 3, 4, 5, 6, 7, 8, 9 }), ToBuffer (0x102), ToBuffer ("ab"), ID ("12g") + 1))
}
Method (TCV2) {
  Local0 = Buffer () { 0x41, 0xab, 0, 0x43 }
  Return (LIST (ToHexString (0x1a), ToHexString (Local0), ToDecimalString (1234), ToDecimalString (Local0), ToString (Buffer () { 0x41, 0x42, 0, 0x43 }), ToString (Local0, 1)))
}
Method (TCAT) {
  Local0 = Buffer () { 1, 0xab }
  Return (LIST (Concatenate ("a", "b"), Concatenate ("a", 0x1f), Concatenate ("a", Local0), Concatenate (Local0, 5), Concatenate (Local0, "x"), Concatenate (1, 2)))
}
Method (TRES) { Return (ConcatenateResTemplate (ResourceTemplate () { IO (Decode16, 0x79, 0x79, 1, 1) }, ResourceTemplate () { IRQNoFlags () { 5 } })) }
Method (TMID) { Return (LIST (Mid ("abcdef", 2, 3), Mid ("abc", 1, 99), Mid ("abc", 9, 1), Mid (BUF1, 1, 2), SizeOf (STR1), SizeOf (PKG1))) }
Method (TPKG) { Return (PKG1) }
Method (TVAR) {
  Local0 = 3
  Local1 = Package (Local0) { 7 }
  Local1[2] = Buffer (Local0) { 1 }
  Return (Local1)
}
Method (TIDX) {
  Local0 = PKG1
  DerefOf (Local0[3])[1] = 51
  Local1 = BUF1
  Local1[0] = 0x1ff
  Local2 = Index (Local1, 2)
  Return (LIST (Local0, PKG1, Local1, BUF1, DerefOf (Local2), DerefOf (STR1[1])))
}
Method (TMAT) {
  Local0 = Package (7) { 5, 10, Package () { 1 }, 15, 20, 10 }
  Return (LIST (Match (Local0, MEQ, 10, MTR, 0, 0), Match (Local0, MEQ, 10, MTR, 0, 2), Match (Local0, MGT, 10, MLT, 20, 0), Match (Local0, MGE, 20, MLE, 20, 0), Match (Local0, MEQ, 11, MTR, 0, 0), Match (Local0, MLT, 6, MTR, 0, 0)))
}
Method (TSTO, 0, Serialized) {
  Name (NUMB, 0)
  Name (TEXT, "")
  Name (LONG, Buffer (10) { 9, 9, 9, 9, 9, 9, 9, 9, 9, 9 })
  Name (SHRT, Buffer (2) {})
  Name (ANY, 1)
  Name (PACK, Package () { 1 })
  NUMB = ID ("ff")
  TEXT = 0x2a
  LONG = 0x0102
  SHRT = "abcd"
  CopyObject ("now text", ANY)
  PACK = Package () { 2, 3 }
  Return (LIST (NUMB, TEXT, LONG, SHRT, ANY, PACK))
}
Method (SET, 2) { Arg0 = Arg1 }
Method (POKE, 1) {
  CreateByteField (Arg0, 1, BYT1)
  BYT1 = 0x77
}
Method (TREF, 0, Serialized) {
  Name (NUMB, 1)
  Local0 = 1
  Local1 = 1
  Local2 = Buffer (2) {}
  SET (RefOf (NUMB), 2)
  SET (RefOf (Local0), 3)
  SET (Local1, 4)
  POKE (Local2)
  CondRefOf (INT1, Local3)
  Return (LIST (NUMB, Local0, Local1, Local2, DerefOf (Local3), CondRefOf (\CONE)))
}
Method (TTY1) { Return (LIST (ObjectType (INT1), ObjectType (STR1), ObjectType (BUF1), ObjectType (PKG1), ObjectType (DEV1), ObjectType (WRD2))) }
Method (TTY2) {
  Local0 = RefOf (STR1)
  Return (LIST (ObjectType (MUT1), ObjectType (EVT1), ObjectType (CPU0), ObjectType (Local0), ObjectType (PKG1[3]), ObjectType (LIST)))
}
Method (TBUF) {
  Local0 = Buffer (24) {}
  CreateBitField (Local0, 3, BIT3)
  CreateDWordField (Local0, 1, DWD1)
  CreateQWordField (Local0, 5, QWD5)
  CreateField (Local0, 107, 70, WIDE)
  CreateField (Local0, 12, 9, SLIM)
  BIT3 = 3
  DWD1 = 0xdeadbeef
  QWD5 = Buffer () { 1, 2, 3, 4, 5, 6, 7, 8 }
  WIDE = Buffer () { 0xff, 1, 2, 3, 4, 5, 6, 0x87, 0xff }
  WRD2 = 0xabcde
  Return (LIST (Local0, DWD1, QWD5, WIDE, SLIM, BUF2))
}
Method (FIB, 1) {
  If (Arg0 < 2) { Return (Arg0) }
  Return (FIB (Arg0 - 1) + FIB (Arg0 - 2))
}
Method (PICK, 1, Serialized) {
  Switch (ToInteger (Arg0)) {
    Case (1) { Return ("one") }
    Case (Package () { 2, 3 }) { Local0 = "few" }
    Default { Local0 = "many" }
  }
  Return (Local0)
}
Method (TFLO) {
  Local0 = 0
  Local1 = 0
  While (1) {
    Local0++
    If (Local0 & 1) { Continue } ElseIf (Local0 > 10) { Break }
    Local2 = 0
    While (Local2 < Local0) { Local2++ }
    Local1 += Local2
  }
  Return (LIST (Local0, Local1, FIB (10), PICK (1), PICK (3), PICK (9)))
}
Method (TNAM) { Return (LIST (\DEV1.DEV2.WHO (), \CPU0.VAL1, \PWR0.VAL1, \TZ00.VAL1, \DEV1.VAL2, ALI1)) }
Method (TTOP) { Return (LIST (COND, MODE, _OSI ("Windows 2009") != 0, _OSI ("Linux"), _OS, _REV)) }
Method (TSYN) {
  Local0 = Acquire (MUT1, 0xffff)
  Release (MUT1)
  Signal (EVT1)
  Local1 = Wait (EVT1, 1)
  Reset (EVT1)
  Notify (DEV1, 0x80)
  Debug = "ignored"
  Sleep (1)
  Stall (5)
  Noop
  Return (LIST (Local0, Local1, 0, 0, 0, 0))
}

OperationRegion (RAM, SystemMemory, LATE << 12, 0x20)
Field (RAM, ByteAcc, NoLock, Preserve) { ALL, 256 }
Field (RAM, WordAcc, NoLock, Preserve) { , 3, KEEP, 20, AccessAs (QWordAcc), Offset (7), SPAN, 24 }
Field (RAM, DWordAcc, NoLock, WriteAsOnes) { Offset (17), FILL, 4 }
Field (RAM, WordAcc, Lock, WriteAsZeros) { Offset (20), , 4, ZERS, 4 }
Method (TFLD) {
  ALL = Buffer () { 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55 }
  KEEP = 0xfabcde
  SPAN = 0x123456
  FILL = 2
  ZERS = 9
  Return (LIST (ALL, KEEP, SPAN, FILL, ZERS, 0))
}
