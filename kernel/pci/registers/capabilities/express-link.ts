// The Link registers of the PCI Express capability.

import { ANY, RO, RO_STATE, ROS, RW, RW_ANY, RW1C, RW1CS, RWS, TRIGGER } from "../attributes";
import { choice, decimal, Field, flag, flags, set } from "../field";
import { Register } from "../register";
import { L0S_LATENCIES, L1_LATENCIES } from "./units";

export const LINK_SPEED = choice("speed", 0, 3, [
  "unknown",
  "2.5GT/s",
  "5GT/s",
  "8GT/s",
  "16GT/s",
  "32GT/s",
  "64GT/s",
  "128GT/s",
]);
export const LINK_WIDTH = decimal("width", 4, 9);

const ASPM_STATES: string[] = ["L0s", "L1"];
export const LINK_CAPABILITIES = new Register("linkCapabilities", 0x0c, 32, RO, [
  LINK_SPEED,
  LINK_WIDTH,
  decimal("port", 24, 31),
  set("aspm", 10, ASPM_STATES),
  choice("l0sExitLatency", 12, 14, L0S_LATENCIES).when(flag("L0s", 10)),
  choice("l1ExitLatency", 15, 17, L1_LATENCIES).when(flag("L1", 11)),
  set("flags", 18, ["clockPm", "surpriseDown", "activeReporting", "bandwidthNotification", "aspmOptionality"]),
]);

/** Fixed in a root port, and a copy of that elsewhere. */
export const COMPLETION_BOUNDARY = decimal("rcbBytes", 3, 3, (raw: u64): u64 => u64(64) << raw).is(RW_ANY);
export const RETRAIN_LINK = flag("retrain", 5).is(TRIGGER).unreported();
export const LINK_CONTROL = new Register("linkControl", 0x10, 16, RW, [
  set("aspm", 0, ASPM_STATES),
  COMPLETION_BOUNDARY,
  RETRAIN_LINK,
  flags([
    flag("disabled", 4),
    flag("commonClock", 6),
    flag("extendedSynch", 7),
    flag("clockPm", 8),
    flag("autonomousWidthDisable", 9),
    flag("bandwidthInterrupt", 10),
    flag("autonomousBandwidthInterrupt", 11),
    flag("srisClocking", 12),
    flag("flitModeDisable", 13),
  ]),
]);

export const LINK_TRAINING = flag("training", 11);
export const LINK_ACTIVE = flag("active", 13);
export const LINK_STATUS = new Register("linkStatus", 0x12, 16, RO, [
  // What a link has trained to lasts, and decides the bandwidth, so it does not count as state.
  LINK_SPEED,
  LINK_WIDTH,
  flags([
    flag("trainingError", 10),
    LINK_TRAINING,
    flag("slotClock", 12).is(RO),
    LINK_ACTIVE,
    flag("bandwidthChanged", 14).is(RW1C),
    flag("autonomousBandwidthChanged", 15).is(RW1C),
  ]).is(RO_STATE),
]);

export const LINK_CAPABILITIES_2 = new Register("linkCapabilities2", 0x2c, 32, RO, [
  set("speeds", 1, LINK_SPEED.names.slice(1)),
  flags([flag("crosslink", 8), flag("retimerDetect", 23), flag("twoRetimersDetect", 24), flag("drs", 31)]),
]);

const DEEMPHASIS: string[] = ["-6dB", "-3.5dB"];
export const SELECTED_DEEMPHASIS = choice("deemphasis", 6, 6, DEEMPHASIS).is(RO_STATE);
const TRANSMIT_MARGIN = decimal("transmitMargin", 7, 9);
const COMPLIANCE_PRESET = decimal("compliancePreset", 12, 15);
export const LINK_CONTROL_2 = new Register("linkControl2", 0x30, 16, RWS, [
  // A component that has only the lowest speed may wire this field to 0.
  choice("targetSpeed", 0, 3, ["2.5GT/s"].concat(LINK_SPEED.names.slice(1))).is(RWS.resetTo(ANY)),
  SELECTED_DEEMPHASIS,
  TRANSMIT_MARGIN.when(TRANSMIT_MARGIN),
  COMPLIANCE_PRESET.when(COMPLIANCE_PRESET),
  flags([
    flag("enterCompliance", 4),
    flag("autonomousSpeedDisable", 5),
    flag("enterModifiedCompliance", 10),
    flag("complianceSos", 11),
  ]),
]);

/** Each speed from 8 GT/s on has these five status bits. */
export function equalization(low: u32): Field {
  const phases = [flag("complete", low), flag("phase1", low + 1), flag("phase2", low + 2), flag("phase3", low + 3)];
  return flags(phases.concat([flag("requested", low + 4).is(RW1CS)]), "equalization").is(ROS);
}

const CROSSLINK = choice("crosslink", 8, 9, ["", "upstream", "downstream", "incomplete"]);
const COMPONENT_PRESENCE = choice("downstreamComponent", 12, 14, [
  "",
  "absent",
  "presentLinkDown",
  "",
  "present",
  "ready",
]);
export const LINK_STATUS_2 = new Register("linkStatus2", 0x32, 16, RO_STATE, [
  choice("deemphasis", 0, 0, DEEMPHASIS),
  equalization(1),
  CROSSLINK.when(CROSSLINK),
  COMPONENT_PRESENCE.when(COMPONENT_PRESENCE),
  flags([flag("retimer", 6), flag("twoRetimers", 7), flag("flitMode", 10), flag("drsReceived", 15).is(RW1C)]),
]);

/** Such as `8GT/s x4`, from Link Capabilities or Link Status. */
export function linkText(register: u64): string {
  return `${LINK_SPEED.choiceName(register)} x${LINK_WIDTH.raw(register)}`;
}
