// Every rule of a check, in the order in which they run. docs/check.md lists them.
// The lists are made on demand, since making them at the start would slow every scan.

import { SCAN_RULES } from "../pci/rules/catalog";
import { expressRules } from "../pci/rules/express";
import { featureRules } from "../pci/rules/features";
import { identityRules } from "../pci/rules/identity";
import { linkRules } from "../pci/rules/links";
import { listRules } from "../pci/rules/lists";
import { MCFG_VALID } from "../pci/rules/mcfg";
import { Requirement, Rule } from "../pci/rules/rule";
import { sizeRules } from "../pci/rules/sizes";
import { virtualizationRules } from "../pci/rules/virtualization";
import { matchesId } from "./request";
import { accessRules } from "./rules/access";
import { barRules } from "./rules/bars";
import { bridgeRules } from "./rules/bridge";
import { errorRules, statusRules } from "./rules/errors";
import { eventRules } from "./rules/events";
import { portRules } from "./rules/express";
import { headerRules } from "./rules/header";
import { masteringRules } from "./rules/mastering";
import { messageRules } from "./rules/messages";
import { powerRules } from "./rules/power";
import { reportingRules } from "./rules/reporting";
import { resetRules } from "./rules/resets";
import { virtualRules } from "./rules/virtual";
import { ActiveRule } from "./trial";

/** A rule that has the id of one of a scan's is a stricter form of it, and takes its place. */
function withScanRules(own: Rule[]): Rule[] {
  const rules = new Map<string, Rule>();
  const all = SCAN_RULES.concat(own);
  for (let i = 0; i < all.length; i++) rules.set(all[i].id, all[i]);
  return rules.values();
}

export function staticRules(): Rule[] {
  return withScanRules(
    [
      identityRules(),
      listRules(),
      sizeRules(),
      featureRules(),
      expressRules(),
      linkRules(),
      virtualizationRules(),
      [MCFG_VALID],
    ].flat(),
  );
}

/** Those on status bits come first, since a reset takes away the bits that they could try to clear. */
export function activeRules(): ActiveRule[] {
  return [
    statusRules(),
    headerRules(),
    accessRules(),
    barRules(),
    bridgeRules(),
    powerRules(),
    messageRules(),
    portRules(),
    errorRules(),
    reportingRules(),
    eventRules(),
    masteringRules(),
    virtualRules(),
    resetRules(),
  ].flat();
}

export function allRules(): Requirement[] {
  const rules = staticRules().map<Requirement>((rule: Rule): Requirement => rule);
  return rules.concat(activeRules().map<Requirement>((rule: ActiveRule): Requirement => rule));
}

export function namesRule(pattern: string): bool {
  const rules = allRules();
  for (let i = 0; i < rules.length; i++) if (matchesId(pattern, rules[i].id)) return true;
  return false;
}
