// Follows the standard and the extended capability list.

import { hex } from "../../util/hex";
import { EXTENDED_SIZE, STANDARD_SIZE } from "../config/access";
import { busOf } from "../config/address";
import { capturedLength, isReplay } from "../config/capture";
import { ConfigSpace } from "../config/space";
import { claimedPortType } from "../model/express";
import { Severity, Topic } from "../model/findings";
import { Capability, HOST_BRIDGE, PciFunction } from "../model/function";
import { Trait } from "../model/quirks";
import { facesDownstream, PortType } from "../registers/capabilities/express";
import { CapabilityId } from "../registers/capabilities/ids";
import { HAS_CAPABILITIES, HEADER_SIZE, HeaderType, ID_OFFSET, STATUS } from "../registers/header";

const POINTER: u32 = 0x34;
const CARDBUS_POINTER: u32 = 0x14;

function wasVisited(func: PciFunction, offset: u32): bool {
  for (let i = 0; i < func.capabilities.length; i++) if (func.capabilities[i].offset === offset) return true;
  return false;
}

function noteBroken(func: PciFunction, topic: Topic, offset: u32, fault: string): void {
  const message = `The capability list leads to offset 0x${hex(offset)}, ${fault}, so any later capabilities are lost`;
  func.noteFault(topic, Severity.Warning, "capability-invalid", message);
}

/** Each offset is visited once, which bounds the walk. */
function canVisit(func: PciFunction, offset: u32, lowest: u32): bool {
  if (offset === 0) return false;
  const topic = lowest === HEADER_SIZE ? Topic.Capabilities : Topic.ExtendedCapabilities;
  if (offset < lowest) noteBroken(func, topic, offset, "where no capability may lie");
  else if (wasVisited(func, offset)) {
    const message = `The capability list loops back to offset 0x${hex(offset)}, so a walk without a bound hangs`;
    func.noteFault(topic, Severity.Error, "capability-loop", message);
  } else if (func.config.has(offset, 4)) return true;
  else if (offset >= capturedLength(func.address)) {
    const what = lowest === HEADER_SIZE ? "capabilities" : "extended capabilities";
    const message = `Bytes from 0x${hex(capturedLength(func.address))} on are not captured, so its ${what} are unknown; sudo lspci -xxxx dumps them`;
    func.noteFault(topic, Severity.Info, "not-captured", message);
  }
  return false;
}

/** The two lowest bits of a pointer are reserved, and every OS ignores them. */
function follow(func: PciFunction, topic: Topic, pointer: u32): u32 {
  const offset = pointer & ~3;
  if (pointer === offset) return offset;
  const message = `The capability pointer 0x${hex(pointer)} is not a multiple of 4, so an OS goes to 0x${hex(offset)} instead`;
  func.noteFault(topic, Severity.Warning, "capability-invalid", message);
  return offset;
}

function firstCapability(func: PciFunction): u32 {
  const pointer = func.config.read8(func.headerType === HeaderType.CardBus ? CARDBUS_POINTER : POINTER);
  // The header's own pointer is forgiven its reserved bits, unless it then misses the list.
  const offset = pointer & ~3;
  return offset >= HEADER_SIZE && func.config.read8(offset) !== 0 ? offset : follow(func, Topic.Capabilities, pointer);
}

function walkStandard(func: PciFunction): void {
  const config = func.config;
  if (!HAS_CAPABILITIES.isSet(STATUS.read(config))) return;
  let offset = firstCapability(func);
  for (; canVisit(func, offset, HEADER_SIZE); offset = follow(func, Topic.Capabilities, config.read8(offset + 1))) {
    if (config.read8(offset) === 0xff) {
      noteBroken(func, Topic.Capabilities, offset, "which reads all ones");
      return;
    }
    func.capabilities.push(new Capability(offset, config.read8(offset), false, 0));
  }
}

/** Behind a bridge that drops the upper address bits, offset 0x100 shows offset 0 again. */
function hasExtendedSpace(config: ConfigSpace): bool {
  const first = config.read32(STANDARD_SIZE);
  return first !== u32.MAX_VALUE && first !== config.read32(ID_OFFSET);
}

/**
 *   31    20 19     16 15   0
 *   |  next  | version |  ID  |
 */
function walkExtended(func: PciFunction): void {
  for (let offset = STANDARD_SIZE; canVisit(func, offset, STANDARD_SIZE); ) {
    const header = func.config.read32(offset);
    if (header === 0 || header === u32.MAX_VALUE || !hasExtendedSpace(func.config)) return;
    func.capabilities.push(new Capability(offset, header & 0xffff, true, (header >> 16) & 0xf));
    offset = follow(func, Topic.ExtendedCapabilities, header >> 20);
  }
}

/** Links and a switch's inner bus alternate. A port that is wrong about its side would have the wrong devices probed. */
function settlePortType(func: PciFunction): PortType {
  const claimed = claimedPortType(func);
  const parent = func.parent;
  if (parent === null || parent.bridge!.secondary !== busOf(func.address)) return claimed;
  if (facesDownstream(claimed) && facesDownstream(parent.portType)) {
    return claimed === PortType.PciToExpress ? PortType.ExpressToPci : PortType.Upstream;
  }
  return claimed === PortType.Upstream && parent.portType === PortType.Upstream ? PortType.Downstream : claimed;
}

/**
 * Also settles the length of the function's config space. PCI Express and PCI-X have more than 256 bytes. So may a
 * host bridge, for plain registers instead of a list.
 */
export function readCapabilities(func: PciFunction): void {
  const config = func.config;
  if (func.quirk.trait === Trait.ShortConfigSpace && !isReplay()) config.length = min(config.length, func.quirk.detail);
  walkStandard(func);
  func.portType = settlePortType(func);
  const pciX = func.findCapability(CapabilityId.PciX) !== 0;
  if (func.portType !== PortType.NotExpress || (pciX && config.length === EXTENDED_SIZE)) walkExtended(func);
  else if (!isReplay() && !(func.kind === HOST_BRIDGE && hasExtendedSpace(config)))
    config.length = min(config.length, STANDARD_SIZE);
}
