// Follows the standard and the extended capability list.

import { hex } from "../../util/hex";
import { EXTENDED_SIZE, STANDARD_SIZE } from "../config/access";
import { capturedLength, isReplay } from "../config/capture";
import { Severity, Topic } from "../model/findings";
import { Capability, PciFunction } from "../model/function";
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

function walkStandard(func: PciFunction): void {
  const config = func.config;
  if (!HAS_CAPABILITIES.isSet(STATUS.read(config))) return;
  let offset = config.read8(func.headerType === HeaderType.CardBus ? CARDBUS_POINTER : POINTER) & 0xfc;
  for (; canVisit(func, offset, HEADER_SIZE); offset = config.read8(offset + 1) & 0xfc) {
    if (config.read8(offset) === 0xff) {
      noteBroken(func, Topic.Capabilities, offset, "which reads all ones");
      return;
    }
    func.capabilities.push(new Capability(offset, config.read8(offset), false, 0));
  }
}

/**
 *   31    20 19     16 15   0
 *   |  next  | version |  ID  |
 */
function walkExtended(func: PciFunction): void {
  const config = func.config;
  for (
    let offset = STANDARD_SIZE;
    canVisit(func, offset, STANDARD_SIZE);
    offset = (config.read32(offset) >> 20) & 0xffc
  ) {
    const header = config.read32(offset);
    // Behind a bridge that drops the upper address bits, offset 0x100 shows offset 0 again.
    const mirror = offset === STANDARD_SIZE && header === config.read32(ID_OFFSET);
    if (header === 0 || header === u32.MAX_VALUE || mirror) return;
    func.capabilities.push(new Capability(offset, header & 0xffff, true, (header >> 16) & 0xf));
  }
}

/** Also settles the length of the function's config space: only PCI Express and PCI-X have more than 256 bytes. */
export function readCapabilities(func: PciFunction): void {
  const config = func.config;
  walkStandard(func);
  const express = func.findCapability(CapabilityId.Express) !== 0;
  const pciX = func.findCapability(CapabilityId.PciX) !== 0;
  if (express || (pciX && config.length === EXTENDED_SIZE)) walkExtended(func);
  else if (!isReplay()) config.length = min(config.length, STANDARD_SIZE);
}
