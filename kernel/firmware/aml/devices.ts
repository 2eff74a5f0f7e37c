// The predefined objects of a device: what it is, whether it is there, and where (ACPI 6.5, chapter 6).
// All of this runs inside an evaluation.

import { busRange } from "../resources";
import { failType, toInteger } from "./conversions";
import { blame, enter, fail, failed, heapBytes, leave, steps } from "./evaluation";
import { EXPRESS_ROOT, eisaId, PCI_ROOT } from "./ids";
import { evaluateObject } from "./methods";
import { asData } from "./objects";
import { readHeader, UNREACHABLE } from "./regions";
import { segment } from "./spelling";
import { childOf, Node, NodeType } from "./tree";
import { NONE, Type, Value } from "./values";

export const ADR = segment("_ADR");
export const BBN = segment("_BBN");
export const CRS = segment("_CRS");
export const HID = segment("_HID");
export const CID = segment("_CID");
export const SEG = segment("_SEG");
const STA = segment("_STA");

const STATUS_PRESENT: u64 = 1 << 0;
const STATUS_ENABLED: u64 = 1 << 1;
const STATUS_FUNCTIONING: u64 = 1 << 3;
const DEFAULT_STATUS: u64 = 0x0f;

const HEADER_TYPE: u32 = 0x0e;
const SECONDARY_BUS: u32 = 0x19;

/** The heap that decoding a resource template may take for each of its bytes. */
const DECODING_BYTES: u64 = 16;

function valueOf(node: Node | null): Value {
  return node !== null ? asData(evaluateObject(node)) : NONE;
}

export function integerOf(device: Node, name: u32, fallback: u64): u64 {
  const node = childOf(device, name);
  if (node === null) return fallback;
  const number = toInteger(valueOf(node));
  blame(node);
  return number;
}

/** The resource template in _CRS or _PRS; null if the device has none, and on failure. */
export function templateOf(device: Node, name: u32): Uint8Array | null {
  const node = childOf(device, name);
  if (node === null) return null;
  const value = valueOf(node);
  if (value.type !== Type.Buffer) failType(value, "a resource template");
  heapBytes.spend(DECODING_BYTES * value.bytes.length);
  blame(node);
  return failed() ? null : value.bytes;
}

function isEither(id: Value, first: u32, second: u32): bool {
  const packed = eisaId(id);
  return packed === first || packed === second;
}

/** Whether _HID or _CID gives one of two IDs. */
export function hasEitherId(device: Node, first: u32, second: u32): bool {
  if (isEither(valueOf(childOf(device, HID)), first, second)) return true;
  const compatible = valueOf(childOf(device, CID));
  for (let i = 0; i < compatible.elements.length && steps.spend(1); i++) {
    if (isEither(compatible.elements[i], first, second)) return true;
  }
  return isEither(compatible, first, second);
}

export function isPciRoot(device: Node): bool {
  return hasEitherId(device, PCI_ROOT, EXPRESS_ROOT);
}

/** A device that is neither present nor functioning hides everything below it. */
export function isPresent(device: Node): bool {
  for (let above = device.parent; above !== null; above = above!.parent) {
    if (above.type !== NodeType.Device) continue;
    if ((integerOf(above, STA, DEFAULT_STATUS) & (STATUS_PRESENT | STATUS_FUNCTIONING)) === 0) return false;
  }
  return (integerOf(device, STA, DEFAULT_STATUS) & STATUS_PRESENT) !== 0;
}

export function isEnabled(device: Node): bool {
  return (integerOf(device, STA, DEFAULT_STATUS) & STATUS_ENABLED) !== 0;
}

/** An object that is under way cannot be asked: _BBN or _CRS may itself read the root's config space. */
function isAvailable(device: Node, name: u32): bool {
  const node = childOf(device, name);
  return node !== null && !node.isRunning;
}

function rootBus(root: Node): u64 {
  if (childOf(root, BBN) !== null) return isAvailable(root, BBN) ? integerOf(root, BBN, 0) & 0xff : 0;
  const template = isAvailable(root, CRS) ? templateOf(root, CRS) : null;
  const buses = template !== null ? busRange(template) : null;
  return buses !== null ? buses.first : 0;
}

/** The nearest root bridge or device with an _ADR above a node. */
function enclosingFunction(node: Node): Node | null {
  for (let above = node.parent; above !== null && enter(); above = above!.parent) {
    const isFunction = above.type === NodeType.Device && (childOf(above, ADR) !== null || isPciRoot(above));
    leave();
    if (isFunction) return above;
  }
  return null;
}

/** The segment and bus on which the children of the function at `address` lie. */
function busBelow(address: u64): u64 {
  const layout = readHeader(address, HEADER_TYPE) & 0x7f;
  if (layout === 0) return address & ~u64(0xff);
  const secondary = layout <= 2 ? u64(readHeader(address, SECONDARY_BUS)) : 0;
  return secondary === 0 ? UNREACHABLE : (address & ~u64(0xffff)) | (secondary << 8);
}

function rootBase(root: Node): u64 {
  const domain = isAvailable(root, SEG) ? integerOf(root, SEG, 0) & 0xffff : 0;
  return (domain << 16) | (rootBus(root) << 8);
}

/** The segment and bus of a device that has an _ADR. */
function busOf(device: Node): u64 {
  const above = enclosingFunction(device);
  if (above === null) return 0;
  if (isPciRoot(above)) return rootBase(above);
  const bridge = functionAddress(above);
  return failed() ? UNREACHABLE : busBelow(bridge);
}

function functionAddress(device: Node): u64 {
  if (!enter()) return UNREACHABLE;
  const bus = isPciRoot(device) ? rootBase(device) : busOf(device);
  const address = integerOf(device, ADR, 0);
  leave();
  if (address >> 16 > 31 || (address & 0xffff) > 7) fail(`uses the config space of ${device.path()}, which has none`);
  return bus === UNREACHABLE ? bus : bus | ((address >> 16) << 3) | (address & 7);
}

/** The function that a config space region belongs to: the nearest one above it, or else 00:00.0. */
export function configAddress(region: Node): u64 {
  const device = enclosingFunction(region);
  return device !== null ? functionAddress(device) : 0;
}
