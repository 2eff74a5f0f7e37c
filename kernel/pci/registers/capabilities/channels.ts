// Virtual Channel (extended IDs 0x02 and 0x09) and Multi-Function Virtual Channel (0x08). They share a layout: within a
// channel the former arbitrates among ports, the latter among functions.

import { RO, RO_STATE, RW, RW_ANY, TRIGGER } from "../attributes";
import { choice, decimal, flag, hexadecimal, plusOne, powerOfTwo, set } from "../field";
import { Register } from "../register";
import { View } from "../view";
import { timesSixteen } from "./units";

const SCHEMES: string[] = ["fixed", "wrr32", "wrr64", "wrr128", "timedWrr128", "wrr256"];
const CHANNEL_SCHEMES = SCHEMES.slice(0, 4);

const EXTENDED_COUNT = decimal("extendedChannels", 0, 2);
// Port VC Capability 1 and 2.
const CAPABILITIES = new Register("capabilities", 0x04, 64, RO, [
  EXTENDED_COUNT,
  decimal("lowPriorityChannels", 4, 6),
  choice("referenceClock", 8, 9, ["100ns"]),
  decimal("tableEntryBits", 10, 11, powerOfTwo),
  set("arbitrations", 32, CHANNEL_SCHEMES),
  hexadecimal("tableOffset", 56, 63, timesSixteen),
]);
const TABLE_PENDING = flag("tablePending", 0);
const PORT: Register[] = [
  CAPABILITIES,
  new Register("control", 0x0c, 16, RW, [
    choice("arbitration", 1, 3, CHANNEL_SCHEMES),
    flag("loadTable", 0).is(TRIGGER).unreported(),
  ]),
  new Register("status", 0x0e, 16, RO_STATE, [TABLE_PENDING]),
];

const CHANNEL_SIZE: u32 = 12;
const CHANNEL: Register[] = [
  new Register("capabilities", 0x10, 32, RO, [
    set("arbitrations", 0, SCHEMES),
    flag("rejectSnoop", 15),
    decimal("maxTimeSlots", 16, 22, plusOne),
    hexadecimal("tableOffset", 24, 31, timesSixteen),
  ]),
  new Register("control", 0x14, 32, RW_ANY, [
    flag("enabled", 31),
    decimal("id", 24, 26),
    choice("arbitration", 17, 19, SCHEMES),
    hexadecimal("trafficClassMap", 0, 7),
    flag("loadTable", 16).is(TRIGGER).unreported(),
  ]),
  new Register("status", 0x1a, 16, RO_STATE, [TABLE_PENDING, flag("negotiating", 1)]),
];

export function showVirtualChannel(view: View): void {
  view.nestAll(PORT);
  view.list("channels", CHANNEL, EXTENDED_COUNT.raw(view.read(CAPABILITIES)) + 1, CHANNEL_SIZE);
}
