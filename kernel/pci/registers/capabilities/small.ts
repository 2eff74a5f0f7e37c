// The capabilities that have only a register or three.

import { choice, decimal, decimalRegister, flag, hexadecimal, hexRegister, RESERVED, Register, set } from "../register";
import { View } from "../view";

const DATA = hexRegister("data", 0x04, 32);
const VPD_ADDRESS = new Register("address", 0x02, 16, [hexadecimal("address", 0, 14), flag("transferFlag", 15)]);

/** The registers only: fetching the product data itself takes writes. */
export function showVitalProductData(view: View): void {
  view.show(VPD_ADDRESS);
  view.show(DATA);
}

const SLOT_ID = new Register("slots", 0x02, 16, [
  decimal("slots", 0, 4),
  flag("firstInChassis", 5),
  decimal("chassis", 8, 15),
]);

export function showSlotId(view: View): void {
  view.show(SLOT_ID);
}

const HOT_SWAP = new Register("control", 0x02, 8, [
  decimal("programmingInterface", 4, 5),
  set("flags", 0, ["hidingArmed", "enumMasked", "pending", "ledOn", "", "", "extraction", "insertion"]),
]);

export function showHotSwap(view: View): void {
  view.show(HOT_SWAP);
}

// The field numbers the BARs from 1, unlike every other BAR field.
const DEBUG_PORT = new Register("location", 0x02, 16, [
  decimal("bar", 13, 15, (raw: u64): u64 => (raw >= 1 && raw <= 6 ? raw - 1 : RESERVED)),
  hexadecimal("offset", 0, 12),
]);

export function showDebugPort(view: View): void {
  view.show(DEBUG_PORT);
}

const DWORD_SELECT = decimalRegister("dwordSelect", 0x02, 8);

/** A window on the controller's registers, which only a write can move. */
export function showHotPlugController(view: View): void {
  view.show(DWORD_SELECT);
  view.show(DATA);
}

const SUBSYSTEM = new Register("subsystem", 0x04, 32, [hexadecimal("vendorId", 0, 15), hexadecimal("id", 16, 31)]);

export function showBridgeSubsystem(view: View): void {
  view.show(SUBSYSTEM);
}

const SATA: Register[] = [
  new Register("revision", 0x02, 8, [decimal("majorRevision", 4, 7), decimal("minorRevision", 0, 3)]),
  new Register("location", 0x04, 32, [
    // The number of a dword in config space: that of a BAR, or 15 for the dwords that follow this one.
    choice(
      "location",
      0,
      3,
      ["", "", "", "", "bar0", "bar1", "bar2", "bar3", "bar4", "bar5"].concat(["", "", "", "", "", "configSpace"]),
    ),
    hexadecimal("offset", 4, 23, (dwords: u64): u64 => dwords * 4),
  ]),
];

export function showSata(view: View): void {
  view.showAll(SATA);
}

const TRANSACTIONS_PENDING = flag("transactionsPending", 0);
const ADVANCED_FEATURES: Register[] = [
  new Register("capabilities", 0x03, 8, [TRANSACTIONS_PENDING, flag("flr", 1)]),
  new Register("control", 0x04, 8, [flag("flr", 0)]),
  new Register("status", 0x05, 8, [TRANSACTIONS_PENDING]),
];

export function showAdvancedFeatures(view: View): void {
  view.nestAll(ADVANCED_FEATURES);
}

const SERIAL_NUMBER = hexRegister("serialNumber", 0x04, 64);

export function showSerialNumber(view: View): void {
  view.show(SERIAL_NUMBER);
}
