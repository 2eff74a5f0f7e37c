// Every rule of a check, in the order of its report. docs/rules.md lists them.

import { SCAN_RULES } from "../pci/rules/catalog";
import { EXPRESS_RULES } from "../pci/rules/express";
import { FEATURE_RULES } from "../pci/rules/features";
import { IDENTITY_RULES } from "../pci/rules/identity";
import { LINK_RULES } from "../pci/rules/links";
import { LIST_RULES } from "../pci/rules/lists";
import { MCFG_VALID } from "../pci/rules/mcfg";
import { Requirement, Rule } from "../pci/rules/rule";
import { SIZE_RULES } from "../pci/rules/sizes";
import { VIRTUALIZATION_RULES } from "../pci/rules/virtualization";
import { matchesId } from "./request";
import { ACCESS_RULES } from "./rules/access";
import { BAR_RULES } from "./rules/bars";
import { BRIDGE_RULES } from "./rules/bridge";
import { ERROR_RULES, STATUS_RULES } from "./rules/errors";
import { EVENT_RULES } from "./rules/events";
import { PORT_RULES } from "./rules/express";
import { HEADER_RULES } from "./rules/header";
import { MASTERING_RULES } from "./rules/mastering";
import { MESSAGE_RULES } from "./rules/messages";
import { POWER_RULES } from "./rules/power";
import { REPORTING_RULES } from "./rules/reporting";
import { RESET_RULES } from "./rules/resets";
import { VIRTUAL_RULES } from "./rules/virtual";
import { ActiveRule } from "./trial";

/** A rule that has the id of one of a scan's is a stricter form of it, and takes its place. */
function withScanRules(own: Rule[]): Rule[] {
  const rules = new Map<string, Rule>();
  const all = SCAN_RULES.concat(own);
  for (let i = 0; i < all.length; i++) rules.set(all[i].id, all[i]);
  return rules.values();
}

export const STATIC_RULES: Rule[] = withScanRules(
  [
    IDENTITY_RULES,
    LIST_RULES,
    SIZE_RULES,
    FEATURE_RULES,
    EXPRESS_RULES,
    LINK_RULES,
    VIRTUALIZATION_RULES,
    [MCFG_VALID],
  ].flat(),
);

/** Those on status bits come first, since a reset takes away the bits that they could try to clear. */
export const ACTIVE_RULES: ActiveRule[] = [
  STATUS_RULES,
  HEADER_RULES,
  ACCESS_RULES,
  BAR_RULES,
  BRIDGE_RULES,
  POWER_RULES,
  MESSAGE_RULES,
  PORT_RULES,
  ERROR_RULES,
  REPORTING_RULES,
  EVENT_RULES,
  MASTERING_RULES,
  VIRTUAL_RULES,
  RESET_RULES,
].flat();

export function allRules(): Requirement[] {
  const rules = STATIC_RULES.map<Requirement>((rule: Rule): Requirement => rule);
  return rules.concat(ACTIVE_RULES.map<Requirement>((rule: ActiveRule): Requirement => rule));
}

export function namesRule(pattern: string): bool {
  const rules = allRules();
  for (let i = 0; i < rules.length; i++) if (matchesId(pattern, rules[i].id)) return true;
  return false;
}
