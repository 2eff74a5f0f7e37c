// Rules on what a PCI Express function says of itself.

import { hex } from "../../util/hex";
import { addressText, busOf } from "../config/address";
import { isReplay } from "../config/capture";
import { readExpress } from "../model/express";
import { HOST_BRIDGE, PciFunction } from "../model/function";
import {
  EXPRESS_CAPABILITIES,
  EXPRESS_VERSION,
  facesDownstream,
  hasLink,
  isEndpoint,
  PORT_TYPE,
  PortType,
} from "../registers/capabilities/express";
import {
  DEVICE_CAPABILITIES,
  DEVICE_CONTROL,
  FLR_CAPABLE,
  L0S_ACCEPTABLE,
  L1_ACCEPTABLE,
  PAYLOAD_LIMIT,
  READ_REQUEST_SETTING,
} from "../registers/capabilities/express-device";
import { LINK_CAPABILITIES, LINK_CONTROL, LINK_STATUS } from "../registers/capabilities/express-link";
import { Field } from "../registers/field";
import { HeaderType, SECONDARY_STATUS, STATUS } from "../registers/header";
import { Register } from "../registers/register";
import { Result, Rule, Verdict } from "./rule";
import { PCIE_TYPE_VALID } from "./structure";
import { bridgeAbove, hasExpressPrimary, isExpress, isExpressPort, isVersion2, isVirtual } from "./traits";

const BUS_TIMING: Field[] = [
  STATUS.field("capable66MHz"),
  STATUS.field("fastBackToBack"),
  STATUS.field("devselTiming"),
];
const ROLE_BASED_ERRORS = DEVICE_CAPABILITIES.field("roleBasedErrors");
const ONLY_OF_ENDPOINTS: Field[] = [FLR_CAPABLE, L0S_ACCEPTABLE, L1_ACCEPTABLE];
const LINK_REGISTERS: Register[] = [LINK_CAPABILITIES, LINK_CONTROL, LINK_STATUS];

function isIntegrated(func: PciFunction): bool {
  return func.portType === PortType.Integrated || func.portType === PortType.EventCollector;
}

/** Where the port type belongs, if the function is known to be elsewhere. */
function duePlaceOf(func: PciFunction): string | null {
  const above = bridgeAbove(func);
  const isOnRootBus = func.parent === null && (busOf(func.address) === 0 || !isReplay());
  if (func.portType === PortType.RootPort || isIntegrated(func))
    return above !== null && above.portType !== PortType.NotExpress ? "on a root bus" : null;
  // A dump may lack the bridge above, or its capabilities.
  const isKnown = above === null ? isOnRootBus : above.faults === null;
  if (!isKnown || func.portType === PortType.PciToExpress) return null;
  if (func.portType === PortType.Downstream)
    return above === null || above.portType !== PortType.Upstream ? "below an upstream port" : null;
  return above === null || !facesDownstream(above.portType) ? "below a root or downstream port" : null;
}

function checkType(func: PciFunction, verdict: Verdict): void {
  PCIE_TYPE_VALID.judge(func, verdict);
  if (verdict.result === Result.Fail) return;
  const capabilities = readExpress(func, EXPRESS_CAPABILITIES);
  const version = EXPRESS_VERSION.raw(capabilities);
  const unknown = `express.capabilities.version reads ${version}, expected 1 or 2, so a driver cannot tell which registers exist`;
  // The specification keeps higher numbers for itself, and software must accept them.
  if (version > 2) verdict.advise(unknown);
  if (version === 0) verdict.violate(unknown);

  const claim = `express.capabilities.portType reads "${PORT_TYPE.choiceName(capabilities)}"`;
  const isBridge = func.portType >= PortType.RootPort && hasLink(func.portType);
  const place = func.physical === null ? duePlaceOf(func) : null;
  if (!isBridge && !isEndpoint(func.portType) && !isIntegrated(func))
    verdict.violate(`${claim}, so a driver cannot tell which registers exist`);
  else if (func.headerType !== (isBridge ? HeaderType.Bridge : HeaderType.Device)) {
    const message = `${claim}, which does not go with header type ${func.headerType}, so an OS may misuse its registers`;
    // The host bridge of a Xeon describes its link to the chipset in this way.
    if (func.kind === HOST_BRIDGE && func.portType === PortType.RootPort) verdict.advise(message);
    else verdict.violate(message);
  } else if (place !== null) {
    const actual = func.parent === null ? "on a root bus" : `below ${addressText(func.parent!.address)}`;
    verdict.violate(`${claim}, which belongs ${place}, not ${actual}, so an OS may look for a link that is not there`);
  }
}

function checkBusTiming(func: PciFunction, register: Register, verdict: Verdict): void {
  for (let i = 0; i < BUS_TIMING.length; i++) {
    const raw = BUS_TIMING[i].raw(register.read(func.config));
    const name = `${register.name}.${BUS_TIMING[i].name}`;
    if (raw !== 0) verdict.violate(`${name} reads ${raw}, expected 0, so an OS may tune the link like a parallel bus`);
  }
}

function checkDeviceCapabilities(func: PciFunction, verdict: Verdict): void {
  const offered = readExpress(func, DEVICE_CAPABILITIES);
  const stem = "express.deviceCapabilities";
  if (PAYLOAD_LIMIT.raw(offered) > 5) {
    const fault = `${stem}.maxPayloadBytes has code ${PAYLOAD_LIMIT.raw(offered)}, expected at most 5`;
    verdict.violate(`${fault}, so an OS may set a payload size that does not exist`);
  }
  if (isVersion2(func) && !ROLE_BASED_ERRORS.isSet(offered)) {
    const message = `${stem}.roleBasedErrors reads 0, expected 1, so an OS takes it for a device from before 1.1`;
    // A function in the root complex need not report errors at all.
    if (isIntegrated(func)) verdict.advise(message);
    else verdict.violate(message);
  }
  for (let i = 0; i < ONLY_OF_ENDPOINTS.length && !isEndpoint(func.portType); i++) {
    const field = ONLY_OF_ENDPOINTS[i];
    if (!field.isSet(offered) || (field !== FLR_CAPABLE && !isVersion2(func))) continue;
    const fault = `${stem}.${field.name} reads ${field.raw(offered)}, expected 0 in all but an endpoint`;
    verdict.violate(`${fault}, so an OS may rely on what this port does not have`);
  }
}

function checkNoLink(func: PciFunction, verdict: Verdict): void {
  for (let i = 0; i < LINK_REGISTERS.length; i++) {
    const value = readExpress(func, LINK_REGISTERS[i]);
    const fault = `express.${LINK_REGISTERS[i].name} reads 0x${hex(value)}, expected 0`;
    if (value !== 0) verdict.violate(`${fault}, so a driver may manage a link that is not there`);
  }
}

export const EXPRESS_RULES: Rule[] = [
  new Rule(
    PCIE_TYPE_VALID.id,
    "The version is 1 or 2, and the port type fits the header's layout and the place in the tree",
    "PCIe 1.3, 7.5.3.2",
    isExpress,
    checkType,
  ),
  new Rule(
    "pcie-status-legacy-zero",
    "66 MHz, fast back-to-back and DEVSEL are 0 in the status register of each PCI Express side",
    "PCIe 7.5.1.1.4, 7.5.1.3.7",
    hasExpressPrimary,
    (func: PciFunction, verdict: Verdict): void => {
      checkBusTiming(func, STATUS, verdict);
      if (isExpressPort(func)) checkBusTiming(func, SECONDARY_STATUS, verdict);
    },
  ),
  new Rule(
    "pcie-devcap-valid",
    "The payload code is at most 5, version 2 claims role-based errors, and only endpoints claim FLR or latencies",
    "PCIe 7.5.3.3",
    isExpress,
    checkDeviceCapabilities,
  ),
  new Rule(
    "pcie-integrated-no-link",
    "The link registers of an integrated endpoint read 0",
    "PCIe 7.5.3",
    (func: PciFunction): bool => isExpress(func) && isIntegrated(func) && isVersion2(func),
    checkNoLink,
  ),
  new Rule(
    "mrrs-not-minimal",
    "Advice: an endpoint's read request size is above 128 bytes",
    "FWTS: maxreadreq",
    (func: PciFunction): bool => isExpress(func) && func.portType <= PortType.LegacyEndpoint && !isVirtual(func),
    (func: PciFunction, verdict: Verdict): void => {
      if (READ_REQUEST_SETTING.isSet(readExpress(func, DEVICE_CONTROL))) return;
      verdict.advise("express.deviceControl.maxReadRequestBytes reads 128, expected 512, so its DMA reads may be slow");
    },
  ),
];
