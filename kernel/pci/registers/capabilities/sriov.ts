// Single Root I/O Virtualization (extended ID 0x10).

import { RO, RO_STATE, RW, RW_ANY, RW1C } from "../attributes";
import { aligned, choice, decimal, flag, hexadecimal } from "../field";
import { decimalRegister, hexRegister, Register, setRegister } from "../register";
import { View } from "../view";
import { sizeNames } from "./units";

export const VF_ENABLED = flag("enabled", 0);
export const VF_MEMORY_SPACE = flag("memorySpace", 3);
export const ARI_HIERARCHY = flag("ariHierarchy", 4);
export const SRIOV_CONTROL = new Register("control", 0x08, 16, RW, [
  VF_ENABLED,
  flag("migration", 1),
  flag("migrationInterrupt", 2),
  VF_MEMORY_SPACE,
  ARI_HIERARCHY,
  flag("tag10Requester", 5),
]);

export const TOTAL_VFS = decimalRegister("totalVfs", 0x0e, 16, RO);
export const NUMBER_OF_VFS = decimalRegister("numVfs", 0x10, 16, RW_ANY);
export const FIRST_VF_OFFSET = decimalRegister("firstVfOffset", 0x14, 16, RO_STATE);
export const VF_STRIDE = decimalRegister("vfStride", 0x16, 16, RO_STATE);
export const VF_DEVICE_ID = hexRegister("vfDeviceId", 0x1a, 16, RO);
export const SYSTEM_PAGE_SIZE = new Register("systemPageSize", 0x20, 32, RW.resetTo(1), [
  hexadecimal("systemPageSize", 0, 31, (pages: u64): u64 => pages << 12),
]);
export const FIRST_VF_BAR: u32 = 0x24;
export const VF_BAR_COUNT: u32 = 6;

const MIGRATION = flag("migration", 0);
const CAPABILITIES = new Register("capabilities", 0x04, 32, RO, [
  MIGRATION,
  flag("ariHierarchyPreserved", 1),
  flag("tag10Requester", 2),
  decimal("interruptMessage", 21, 31).is(RO_STATE),
]);
const STATUS = new Register("status", 0x0a, 16, RW1C, [MIGRATION]);
const NUMBERS: Register[] = [
  decimalRegister("initialVfs", 0x0c, 16, RO),
  TOTAL_VFS,
  NUMBER_OF_VFS,
  decimalRegister("dependencyLink", 0x12, 8, RO),
  FIRST_VF_OFFSET,
  VF_STRIDE,
  VF_DEVICE_ID,
  setRegister("supportedPageSizes", 0x1c, 32, RO, sizeNames(12, 43)),
  SYSTEM_PAGE_SIZE,
];
const MIGRATION_STATE = new Register("migrationState", 0x3c, 32, RO, [decimal("bar", 0, 2), aligned("offset", 3, 31)]);

const BAR_KIND = choice("kind", 1, 2, ["mem32", "mem1m", "mem64"]);
const BAR_KIND_64: u32 = 2;
const PREFETCHABLE = flag("prefetchable", 3);
// All of it counts as state: without sizes, a BAR that is unassigned cannot be told from one that is not there.
const NARROW_BAR = new Register("bar", FIRST_VF_BAR, 32, RO_STATE, [
  BAR_KIND,
  PREFETCHABLE,
  aligned("address", 4, 31).is(RW_ANY),
]);
const WIDE_BAR = new Register("bar", FIRST_VF_BAR, 64, RO_STATE, [
  BAR_KIND,
  PREFETCHABLE,
  aligned("address", 4, 63).is(RW_ANY),
]);

/** Sizing takes writes, so it is virtual.ts's job, and a register that reads 0 counts as unused here. */
function showBars(view: View): void {
  const sink = view.sink;
  sink.beginList("vfBars");
  for (let index: u32 = 0, entry: u32 = 0; index < VF_BAR_COUNT; index++) {
    const value = view.read(NARROW_BAR, 4 * index);
    if (!view.applies(value !== 0 && value !== u32.MAX_VALUE)) continue;
    const wide = BAR_KIND.raw(value) === BAR_KIND_64 && index + 1 < VF_BAR_COUNT;
    sink.beginEntry("vfBars", entry++);
    sink.decimal("index", index);
    view.show(wide ? WIDE_BAR : NARROW_BAR, 4 * index);
    sink.endEntry();
    if (wide) index++;
  }
  sink.endList();
}

export function showSrIov(view: View): void {
  view.nest(CAPABILITIES);
  view.nest(SRIOV_CONTROL);
  view.nest(STATUS);
  view.showAll(NUMBERS);
  showBars(view);
  view.nest(MIGRATION_STATE);
}
