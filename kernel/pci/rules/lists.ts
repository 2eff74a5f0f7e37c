// What a check asks of the capability lists, besides that a scan can walk them.

import { hex } from "../../util/hex";
import { STANDARD_SIZE } from "../config/access";
import { isReplay } from "../config/capture";
import { Topic } from "../model/findings";
import { Capability, PciFunction } from "../model/function";
import { typeOf } from "../registers/capabilities/catalog";
import { PortType } from "../registers/capabilities/express";
import { HeaderType, ID_OFFSET } from "../registers/header";
import { endOf } from "./extent";
import { Result, Rule, Verdict } from "./rule";
import { CAP_LIST_VALID, EXT_CAP_LIST_VALID } from "./structure";
import { isExpress } from "./traits";

const POINTER: u32 = 0x34;

function describe(capability: Capability): string {
  return `${typeOf(capability.id, capability.extended).name} at 0x${hex(capability.offset)}`;
}

function checkEntry(func: PciFunction, capability: Capability, verdict: Verdict): void {
  if (typeOf(capability.id, capability.extended).id !== capability.id) {
    const id = `0x${hex(capability.id)}`;
    verdict.advise(`The capability at 0x${hex(capability.offset)} has the unknown ID ${id}, so no driver may use it`);
  }
  const end = endOf(func, capability);
  const reach = `${describe(capability)} reaches to 0x${hex(end - 1)}`;
  if (!capability.extended && end > STANDARD_SIZE)
    verdict.violate(`${reach}, past 0xff, so a driver takes other bytes for its last registers`);
  for (let i = 0; i < func.capabilities.length; i++) {
    const other = func.capabilities[i];
    if (other.extended === capability.extended && other.offset > capability.offset && other.offset < end)
      verdict.violate(`${reach} and overlaps ${describe(other)}, so a driver takes one's registers for the other's`);
  }
}

function checkEntries(func: PciFunction, extended: bool, verdict: Verdict): void {
  for (let i = 0; i < func.capabilities.length; i++) {
    if (func.capabilities[i].extended === extended) checkEntry(func, func.capabilities[i], verdict);
  }
}

function checkStandardList(func: PciFunction, verdict: Verdict): void {
  CAP_LIST_VALID.judge(func, verdict);
  const pointer = func.config.read8(POINTER);
  const isUsed = func.capabilities.length > 0 && func.headerType !== HeaderType.CardBus;
  if (isUsed && (pointer & 3) !== 0 && verdict.result !== Result.Fail) {
    const fault = `capabilities.pointer reads 0x${hex(pointer)}, expected 0x${hex(pointer & ~3)}`;
    verdict.violate(`${fault}, so a driver that does not mask its low bits loses the list`);
  }
  checkEntries(func, false, verdict);
}

function isBehindConventionalBus(func: PciFunction): bool {
  for (let above = func.parent; above !== null; above = above!.parent) {
    if (above.portType === PortType.NotExpress || above.portType === PortType.ExpressToPci) return true;
  }
  return func.portType === PortType.PciToExpress;
}

function checkExtendedList(func: PciFunction, verdict: Verdict): void {
  EXT_CAP_LIST_VALID.judge(func, verdict);
  checkEntries(func, true, verdict);
  if (!isExpress(func) || func.hasFault(Topic.ExtendedCapabilities)) return;
  if (!func.config.has(STANDARD_SIZE, 4) || isBehindConventionalBus(func)) {
    verdict.skip("Extended config space cannot be reached");
    return;
  }
  const header = func.config.read32(STANDARD_SIZE);
  if (header !== u32.MAX_VALUE && header !== func.config.read32(ID_OFFSET)) return;
  const message = `Offset 0x100 reads 0x${hex(header, 8)}, expected a capability or 0, so an OS sees only 256 bytes of config space`;
  // The machine that a dump came from may have had no way to read further.
  if (isReplay()) verdict.advise(message);
  else verdict.violate(message);
}

export const LIST_RULES: Rule[] = [
  new Rule(
    CAP_LIST_VALID.id,
    `${CAP_LIST_VALID.statement}, and no structures overlap. Advice: every ID is known`,
    "PCIe 7.5.1.1.11",
    CAP_LIST_VALID.appliesTo,
    checkStandardList,
  ),
  new Rule(
    EXT_CAP_LIST_VALID.id,
    `${EXT_CAP_LIST_VALID.statement}, no structures overlap, and an empty list reads 0. Advice: every ID is known`,
    "PCIe 7.6.1",
    EXT_CAP_LIST_VALID.appliesTo,
    checkExtendedList,
  ),
];
