// What a check asks of BARs, besides that they can be placed.

import { hex } from "../../util/hex";
import { sizeText } from "../../util/size";
import { isReplay } from "../config/capture";
import { Bar, BarKind, PciFunction } from "../model/function";
import { PortType } from "../registers/capabilities/express";
import { BAR_SIZE_MASK, BAR_TYPE_VALID } from "./bars";
import { Result, Rule, Verdict } from "./rule";
import { hasExpressPrimary, isVirtual } from "./traits";

const MOST_PORTS: u64 = 256;
const LEAST_MEMORY: u64 = 16;
const LEAST_EXPRESS_MEMORY: u64 = 128;

function hasSizedBar(func: PciFunction): bool {
  return func.physical === null && func.bars.some((bar: Bar): bool => bar.mask !== 0);
}

function checkTypes(func: PciFunction, verdict: Verdict): void {
  BAR_TYPE_VALID.judge(func, verdict);
  for (let i = 0; i < func.bars.length; i++) {
    if (func.bars[i].kind !== BarKind.MemoryBelow1M) continue;
    const message = `${func.bars[i].name} has memory type 1 (below 1 MiB), expected 0 or 2, so most systems cannot place it`;
    // Early versions of conventional PCI had this type.
    if (func.portType === PortType.NotExpress) verdict.advise(message);
    else verdict.violate(message);
  }
}

function checkMasks(func: PciFunction, verdict: Verdict): void {
  BAR_SIZE_MASK.judge(func, verdict);
  // A dump mostly gives a size, which does not tell how far up the writable bits go.
  if (verdict.result === Result.Fail || isReplay()) return;
  for (let i = 0; i < func.bars.length; i++) {
    const bar = func.bars[i];
    const top: u64 = bar.isIo ? 0xffff : bar.kind === BarKind.Memory64 ? u64.MAX_VALUE : 0xffffffff;
    if (bar.mask === 0 || bar.ceiling >= top || bar.kind === BarKind.MemoryBelow1M) continue;
    const fault = `wrote all ones, read 0x${hex(bar.mask)}, expected 0x${hex(top & -bar.size)}`;
    verdict.violate(`${bar.name} lacks upper address bits: ${fault}, so an OS that inverts this gets a wrong size`);
  }
}

function checkLimits(func: PciFunction, verdict: Verdict): void {
  const isStrict = hasExpressPrimary(func) && func.portType !== PortType.LegacyEndpoint;
  const least = isStrict ? LEAST_EXPRESS_MEMORY : LEAST_MEMORY;
  for (let i = 0; i < func.bars.length; i++) {
    const bar = func.bars[i];
    if (bar.mask === 0 || (bar.isIo ? bar.size <= MOST_PORTS : bar.size >= least)) continue;
    const due = bar.isIo ? `ports, expected at most ${MOST_PORTS}` : `bytes, expected at least ${least}`;
    verdict.violate(`${bar.name} asks for ${sizeText(bar.size)} ${due}, so an OS may leave it without an address`);
  }
}

function checkPrefetching(func: PciFunction, verdict: Verdict): void {
  for (let i = 0; i < func.bars.length; i++) {
    const bar = func.bars[i];
    if (!bar.prefetchable || bar.kind === BarKind.Memory64) continue;
    verdict.violate(
      `${bar.name} is prefetchable and has 32 bits, expected 64, so it cannot go in a window above 4 GiB`,
    );
  }
}

export const SIZE_RULES: Rule[] = [
  new Rule(BAR_TYPE_VALID.id, BAR_TYPE_VALID.statement, "PCIe 7.5.1.2.1", BAR_TYPE_VALID.appliesTo, checkTypes),
  new Rule(
    BAR_SIZE_MASK.id,
    `${BAR_SIZE_MASK.statement}, to the top bit or, for I/O, to bit 15`,
    "PCIe 7.5.1.2.1",
    (func: PciFunction): bool => hasSizedBar(func) || (func.rom !== null && func.rom!.mask !== 0),
    checkMasks,
  ),
  new Rule(
    "bar-size-limits",
    "An I/O BAR takes at most 256 bytes. A memory BAR takes at least 16, and on PCI Express 128",
    "PCIe 7.5.1.2.1",
    hasSizedBar,
    checkLimits,
  ),
  new Rule(
    "pcie-prefetch-64bit",
    "A prefetchable BAR of a PCI Express endpoint is 64 bits wide, unless that is a legacy or integrated one",
    "PCIe 1.3.2.2",
    (func: PciFunction): bool => func.portType === PortType.Endpoint && func.bars.length > 0 && !isVirtual(func),
    checkPrefetching,
  ),
];
