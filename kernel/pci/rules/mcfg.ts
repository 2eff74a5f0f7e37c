import { findTable } from "../../firmware/acpi";
import { bootDescription } from "../../firmware/boot/loader";
import { EcamRegion, ENTRY_SIZE, FIRST_ENTRY, readMcfg } from "../../firmware/mcfg";
import { hex } from "../../util/hex";
import { Range, without } from "../../util/range";
import { FIRST_HOSTED_SEGMENT } from "../config/access";
import { busOf, segmentOf } from "../config/address";
import { PciFunction } from "../model/function";
import { Rule, Verdict } from "./rule";
import { headsRootBus } from "./traits";

function checkReserved(range: Range, verdict: Verdict): void {
  const map = bootDescription().memoryMap;
  const region = `MCFG's range 0x${hex(range.first)}-0x${hex(range.last)}`;
  const reserved: Range[] = [];
  for (let i = 0; i < map.length; i++) {
    if (!map[i].isRam) reserved.push(map[i].range);
    else if (map[i].range.overlaps(range.first, range.last)) {
      verdict.violate(`${region} overlaps RAM in the memory map, so an OS takes one for the other`);
      return;
    }
  }
  // What is required is a reservation in ACPI's namespace.
  if (map.length > 0 && without([range], reserved, range).length > 0)
    verdict.advise(`${region} is not reserved in the memory map, so an OS may not use it until it has read the DSDT`);
}

function checkTable(regions: EcamRegion[], verdict: Verdict): void {
  const length = findTable("MCFG")!.length;
  if (length < FIRST_ENTRY || (length - FIRST_ENTRY) % ENTRY_SIZE !== 0)
    verdict.violate(
      `MCFG has ${length} bytes, expected ${FIRST_ENTRY} and ${ENTRY_SIZE} for each entry, so one is cut off`,
    );
  else if ((length - FIRST_ENTRY) / ENTRY_SIZE > regions.length)
    verdict.violate("An entry of MCFG has no address or no bus, so an OS may drop the whole table");
  for (let i = 0; i < regions.length; i++) checkReserved(regions[i].range(), verdict);
}

function checkMcfg(func: PciFunction, verdict: Verdict): void {
  const machine = verdict.survey.machine;
  const regions = readMcfg();
  if (machine.functions[0] === func) checkTable(regions, verdict);
  const first = busOf(func.address);
  let last = first;
  const children = machine.rootOf(func).children;
  for (let i = 0; i < children.length; i++) {
    if (children[i].bridge !== null) last = max(last, children[i].bridge!.subordinate);
  }
  for (let i = 0; i < regions.length; i++) {
    const region = regions[i];
    if (region.segment === segmentOf(func.address) && region.firstBus <= first && last <= region.lastBus) return;
  }
  // A root bridge may give its range by _CBA instead.
  const buses = `buses ${hex(first, 2)} to ${hex(last, 2)}`;
  verdict.advise(`No entry of MCFG holds all of ${buses}, so an OS may not reach their extended config space`);
}

export const MCFG_VALID = new Rule(
  "mcfg-valid",
  "MCFG has whole entries, outside RAM. Advice: the memory map reserves them, and each hierarchy lies in one",
  "PCI Firmware 4.1.2",
  (func: PciFunction): bool =>
    headsRootBus(func) && segmentOf(func.address) < FIRST_HOSTED_SEGMENT && findTable("MCFG") !== null,
  checkMcfg,
);
