// PCI-X (ID 0x07). Its status registers mix what a function can do with what has happened, so each is reported as two.

import { RO, RO_STATE, RW_ANY, RW1C } from "../attributes";
import { choice, decimal, Field, flag, flags, set } from "../field";
import { isBridgeHeader } from "../header";
import { Register } from "../register";
import { View } from "../view";

const SPLIT_TRANSACTIONS: StaticArray<u8> = [1, 2, 3, 4, 8, 12, 16, 32];

function splitTransactions(raw: u64): u64 {
  return SPLIT_TRANSACTIONS[i32(raw)];
}

function readBytes(raw: u64): u64 {
  return u64(512) << raw;
}

/** A bridge's secondary side has the same bits as its primary side, 16 places lower. */
function busModes(low: u32): Field[] {
  return [flag("bus64", low), flag("133MHz", low + 1), flag("266MHz", low + 14), flag("533MHz", low + 15)];
}

const ADDRESS: Field[] = [decimal("bus", 8, 15), decimal("device", 3, 7), decimal("function", 0, 2)];
const DISCARDED = flag("splitDiscarded", 18);
const UNEXPECTED = flag("unexpectedSplit", 19);

const DEVICE: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    decimal("maxReadBytes", 21, 22, readBytes),
    decimal("maxSplitTransactions", 23, 25, splitTransactions),
    decimal("maxCumulativeReadBytes", 26, 28, (raw: u64): u64 => u64(1024) << raw),
    flags(busModes(16).concat([flag("bridge", 20)])),
  ]),
  new Register("command", 0x02, 16, RW_ANY, [
    decimal("maxReadBytes", 2, 3, readBytes),
    decimal("maxSplitTransactions", 4, 6, splitTransactions),
    set("flags", 0, ["parityRecovery", "relaxedOrdering"]),
  ]),
  new Register(
    "status",
    0x04,
    32,
    RO_STATE,
    ADDRESS.concat([flags([DISCARDED, UNEXPECTED, flag("splitErrorMessage", 29)]).is(RW1C)]),
  ),
];

const BRIDGE_EVENTS: string[] = [DISCARDED.name, UNEXPECTED.name, "splitOverrun", "splitDelayed"];
/** In ADQs: blocks of 128 bytes. */
const SPLIT_CONTROL: Field[] = [decimal("capacityAdqs", 0, 15).is(RO), decimal("commitmentLimitAdqs", 16, 31)];

// biome-ignore format: one row for each mode
const SECONDARY_MODES: string[] = [
  "conventional", "66MHz", "100MHz", "133MHz",
  "", "66MHz ECC", "100MHz ECC", "133MHz ECC",
  "", "66MHz PCI-X 266", "100MHz PCI-X 266", "133MHz PCI-X 266",
  "", "66MHz PCI-X 533", "100MHz PCI-X 533", "133MHz PCI-X 533",
];

const BRIDGE: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [flags(busModes(16))]),
  new Register("status", 0x04, 32, RO_STATE, ADDRESS.concat([set("flags", 18, BRIDGE_EVENTS).is(RW1C)])),
  new Register("secondaryCapabilities", 0x02, 16, RO, [flags(busModes(0))]),
  new Register("secondaryStatus", 0x02, 16, RO_STATE, [
    choice("clock", 6, 9, SECONDARY_MODES),
    set("flags", 2, BRIDGE_EVENTS).is(RW1C),
  ]),
  new Register("upstream", 0x08, 32, RW_ANY, SPLIT_CONTROL),
  new Register("downstream", 0x0c, 32, RW_ANY, SPLIT_CONTROL),
];

export function showPciX(view: View): void {
  if (view.applies(!isBridgeHeader(view))) view.nestAll(DEVICE);
  if (view.applies(isBridgeHeader(view))) view.nestAll(BRIDGE);
}
