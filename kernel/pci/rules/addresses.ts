// Rules on where BARs and bridge windows lie.

import { addressText } from "../config/address";
import { Severity, Topic } from "../model/findings";
import { PciFunction, Window, WindowKind } from "../model/function";
import { suits, windowName } from "../scan/bridge";
import { hasHeader, Rule, Verdict } from "./rule";
import { Claim } from "./survey";

const SUBTRACTIVE_BRIDGE: u32 = 0x060401;

export const BRIDGE_RANGES_NEST = new Rule(
  "bridge-ranges-nest",
  "Bus ranges, windows and BARs lie inside those of the bridge above, and do not overlap",
  "PCI-to-PCI Bridge Architecture: Address Decoding",
  hasHeader,
  (func: PciFunction, verdict: Verdict): void => {
    verdict.adopt(Topic.BusNumbers);
    const claims = verdict.survey.claimsOf(func);
    for (let i = 0; i < claims.length; i++) {
      checkWindow(claims[i], verdict);
      if (claims[i].rival !== null) failOverlap(claims[i], claims[i].rival!, verdict);
    }
  },
);

function mayHold(window: Window, claim: Claim): bool {
  return suits(window, claim.kind) && window.range.contains(claim.first, claim.last);
}

function checkWindow(claim: Claim, verdict: Verdict): void {
  const parent = claim.func.parent;
  if (parent === null || parent.classCode === SUBTRACTIVE_BRIDGE) return;
  const windows = parent.bridge!.windows;
  for (let i = 0; i < windows.length; i++) if (mayHold(windows[i], claim)) return;
  const above = addressText(parent.address);
  let severity = claim.isDecoded ? Severity.Error : Severity.Warning;
  let fault = `lies outside the windows of bridge ${above}, so accesses to it do not arrive`;
  for (let i = 0; i < windows.length; i++) {
    if (
      claim.isIo ||
      windows[i].kind !== WindowKind.Prefetchable ||
      !windows[i].range.contains(claim.first, claim.last)
    )
      continue;
    severity = Severity.Warning;
    fault = `is not prefetchable but lies in the prefetchable window of ${above}, so reads may have side effects`;
  }
  verdict.fail(severity, "bar-outside-window", `${claim.describe()} ${fault}`);
}

/** A BAR in a sibling's window is only a warning: OVMF does that with I/O BARs, and such machines work. */
function failOverlap(claim: Claim, other: Claim, verdict: Verdict): void {
  const bar = other.bar;
  const alike = (claim.bar === null) === (bar === null);
  const live = claim.isDecoded && other.isDecoded;
  const rival = bar !== null ? bar.name : `the ${windowName(other.kind)} window`;
  let effect = alike
    ? ", so both answer the same accesses"
    : ", so the bridge may take accesses that are meant for the BAR";
  if (!live) effect = ", so they will collide once both decode";
  // A template leaves a copy behind for each of its parts, and a dump may have tens of thousands of these findings.
  const message = claim
    .describe()
    .concat(" overlaps ".concat(rival).concat(" of ".concat(addressText(other.func.address))))
    .concat(effect);
  verdict.fail(live && alike ? Severity.Error : Severity.Warning, "bar-overlap", message);
}
