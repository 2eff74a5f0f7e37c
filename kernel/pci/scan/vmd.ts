// Intel's Volume Management Device takes root ports and their drives off the buses. It shows them as a domain of its
// own, whose config space is laid out like ECAM in its BAR0.

import { EcamRegion } from "../../firmware/mcfg";
import { isAddressable } from "../../hw/cpu";
import { FIRST_HOSTED_SEGMENT, setHostedRegion } from "../config/access";
import { segmentOf } from "../config/address";
import { capturedFunctions, isReplay } from "../config/capture";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { Trait } from "../model/quirks";
import { COMMAND, MEMORY_SPACE } from "../registers/header";

/** Bit 0: the domain's bus numbers are restricted. */
const VMD_CAPABILITIES: u32 = 0x40;
/** Bits 9:8: to which of the ranges. */
const VMD_CONFIGURATION: u32 = 0x44;
const UNKNOWN_BUS: u32 = u32.MAX_VALUE;
const FIRST_BUSES: StaticArray<u32> = [0x00, 0x80, 0xe0, UNKNOWN_BUS];
const BUS_SIZE: u64 = 1 << 20;

function firstBusOf(host: PciFunction): u32 {
  const isRestricted = host.quirk.detail !== 0 && (host.config.read16(VMD_CAPABILITIES) & 1) !== 0;
  return isRestricted ? FIRST_BUSES[(host.config.read16(VMD_CONFIGURATION) >> 8) & 3] : 0;
}

/** Why the domain cannot be scanned, or null. A scan turns nothing on. */
function obstacleTo(host: PciFunction): string | null {
  if (isReplay()) return "the dump does not have it";
  const bar = host.findBar(0);
  if (bar === null || bar.isIo || bar.address === 0 || bar.size < BUS_SIZE || !isAddressable(bar.address, bar.size)) {
    return "its BAR0 has no usable address";
  }
  if ((COMMAND.read(host.config) & MEMORY_SPACE) === 0) return "its memory decode is off";
  return firstBusOf(host) === UNKNOWN_BUS ? "its bus numbers are of an unknown kind" : null;
}

function regionOf(host: PciFunction, segment: u32): EcamRegion {
  const bar = host.findBar(0)!;
  const first = firstBusOf(host);
  const last = u32(min<u64>(first + bar.size / BUS_SIZE - 1, 0xff));
  return new EcamRegion(bar.address - first * BUS_SIZE, segment, first, last);
}

/** Makes each domain reachable, or names it as hidden. A dump that was made under Linux lists them like any other. */
export function openDomains(machine: Machine): EcamRegion[] {
  const regions: EcamRegion[] = [];
  const lastCaptured = capturedFunctions.length > 0 ? segmentOf(capturedFunctions[capturedFunctions.length - 1]) : 0;
  for (let i = 0, segment = FIRST_HOSTED_SEGMENT; i < machine.functions.length; i++) {
    const host = machine.functions[i];
    if (host.quirk.trait !== Trait.HostsDomain) continue;
    const obstacle = obstacleTo(host);
    if (obstacle === null) {
      regions.push(regionOf(host, segment));
      setHostedRegion(regions[regions.length - 1]);
    } else if (segment > lastCaptured) {
      const message = `This Intel VMD keeps root ports and drives in a domain of its own, but ${obstacle}, so they are not listed`;
      machine.report(Severity.Warning, "domain-hidden", host.address, message);
    }
    segment++;
  }
  return regions;
}
