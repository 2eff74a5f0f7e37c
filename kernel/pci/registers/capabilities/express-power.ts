// Power Budgeting (extended ID 0x04), Latency Tolerance Reporting (0x18) and L1 PM Substates (0x1e).

import { RO, RO_STATE, RW, RW_ANY } from "../attributes";
import { choice, decimal, flag, RESERVED, set } from "../field";
import { decimalRegister, Register } from "../register";
import { View } from "../view";
import { milliwatts } from "./units";

const BUDGET: Register[] = [
  new Register("capabilities", 0x0c, 8, RO, [flag("systemAllocated", 0)]),
  decimalRegister("dataSelect", 0x04, 8, RW),
];
const BUDGET_DATA = new Register("data", 0x08, 32, RO_STATE, [
  // Unlike a slot's limit, these encodings end at 300 W.
  decimal("powerMw", 0, 9, (raw: u64): u64 => (raw > 0xf2 && raw <= 0xff ? RESERVED : milliwatts(raw))),
  choice("state", 13, 14, ["D0", "D1", "D2", "D3"]),
  decimal("substate", 10, 12),
  choice("type", 15, 17, [
    "pmeAux",
    "auxiliary",
    "idle",
    "sustained",
    "sustainedEmergency",
    "maximumEmergency",
    "",
    "maximum",
  ]),
  choice("rail", 18, 20, ["12V", "3.3V", "1.5V or 1.8V", "", "", "", "", "thermal"]),
]);

/** Only the entry that is selected: reaching the others takes writes. */
export function showPowerBudget(view: View): void {
  view.showAll(BUDGET);
  view.nest(BUDGET_DATA);
}

/** Each step of the scale multiplies by 32. */
function latencyNs(value: u64, scale: u64): u64 {
  return scale > 5 ? RESERVED : value << (5 * scale);
}

function toleranceNs(raw: u64): u64 {
  return latencyNs(raw & 0x3ff, raw >> 10);
}

const TOLERANCE = new Register("latencies", 0x04, 32, RW, [
  decimal("maxSnoopLatencyNs", 0, 12, toleranceNs),
  decimal("maxNoSnoopLatencyNs", 16, 28, toleranceNs),
]);

export function showLatencyTolerance(view: View): void {
  view.show(TOLERANCE);
}

const POWER_ON_STEPS_US: StaticArray<u8> = [2, 10, 100];

/** Two bits of scale, a reserved bit, and five bits of value. */
function powerOnUs(raw: u64): u64 {
  const scale = i32(raw & 3);
  return scale < POWER_ON_STEPS_US.length ? (raw >> 3) * POWER_ON_STEPS_US[scale] : RESERVED;
}

const SUBSTATES = set("substates", 0, ["pciPmL1.2", "pciPmL1.1", "aspmL1.2", "aspmL1.1"]);
const COMMON_MODE = decimal("commonModeRestoreUs", 8, 15);
const L1_SUBSTATES: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    flag("supported", 4),
    SUBSTATES,
    COMMON_MODE,
    decimal("powerOnUs", 16, 23, powerOnUs),
  ]),
  // Control 1 and 2.
  new Register("control", 0x08, 64, RW_ANY, [
    set("substates", 0, SUBSTATES.names).is(RW),
    COMMON_MODE,
    decimal("powerOnUs", 32, 39, powerOnUs),
    decimal("ltrThresholdNs", 16, 31, (raw: u64): u64 => latencyNs(raw & 0x3ff, raw >> 13)),
  ]),
];

export function showL1Substates(view: View): void {
  view.nestAll(L1_SUBSTATES);
}
