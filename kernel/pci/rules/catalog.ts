// The rules that every scan applies: those whose breach costs a machine something.

import { Address } from "../config/address";
import { Finding } from "../model/findings";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { BRIDGE_RANGES_NEST } from "./addresses";
import { BAR_ALIGNED, BAR_ASSIGNED, BAR_SIZE_MASK, BAR_TYPE_VALID } from "./bars";
import { LINK_AT_FULL_RATE, NO_ERRORS_LOGGED } from "./health";
import { MSIX_LAYOUT } from "./msix";
import { MPS_CONSISTENT } from "./payload";
import { Rule, Verdict } from "./rule";
import { CAP_LIST_VALID, EXT_CAP_LIST_VALID, HEADER_TYPE_VALID, PCIE_TYPE_VALID } from "./structure";
import { Survey } from "./survey";
import { VIRTIO_LAYOUT } from "./virtio";

export const SCAN_RULES: Rule[] = [
  HEADER_TYPE_VALID,
  CAP_LIST_VALID,
  EXT_CAP_LIST_VALID,
  PCIE_TYPE_VALID,
  BAR_TYPE_VALID,
  BAR_SIZE_MASK,
  BAR_ALIGNED,
  BAR_ASSIGNED,
  BRIDGE_RANGES_NEST,
  MSIX_LAYOUT,
  VIRTIO_LAYOUT,
  MPS_CONSISTENT,
  LINK_AT_FULL_RATE,
  NO_ERRORS_LOGGED,
];

function dropJudgements(machine: Machine, functions: PciFunction[]): void {
  const renewed = new Set<Address>();
  for (let i = 0; i < functions.length; i++) renewed.add(functions[i].address);
  const kept: Finding[] = [];
  for (let i = 0; i < machine.findings.length; i++) {
    const finding = machine.findings[i];
    if (!finding.isJudged || (!renewed.has(finding.address) && machine.find(finding.address) !== null))
      kept.push(finding);
  }
  machine.findings = kept;
}

/** Judges some of the machine's functions, or all. What the rules said before of these, or of any that have left, goes. */
export function applyRules(machine: Machine, functions: PciFunction[]): void {
  if (machine.findings.length > 0) dropJudgements(machine, functions);
  const verdict = new Verdict(new Survey(machine, functions));
  for (let i = 0; i < functions.length; i++) {
    for (let j = 0; j < SCAN_RULES.length; j++) {
      if (!verdict.reach(SCAN_RULES[j], functions[i])) continue;
      for (let k = 0; k < verdict.findings.length; k++) machine.findings.push(verdict.findings[k]);
    }
  }
}
