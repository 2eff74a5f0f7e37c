// A receiver drops, as malformed, a packet with more data than its Max Payload Size. No switch splits a packet.

import { addressText } from "../config/address";
import { readExpress } from "../model/express";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { hasLink, PortType } from "../registers/capabilities/express";
import {
  DEVICE_CAPABILITIES,
  DEVICE_CONTROL,
  PAYLOAD_LIMIT,
  PAYLOAD_SETTING,
  READ_REQUEST_SETTING,
  RX_PAYLOAD_FIXED,
} from "../registers/capabilities/express-device";
import { CapabilityId, ExtendedId } from "../registers/capabilities/ids";
import { Field } from "../registers/field";
import { Rule, Verdict } from "./rule";

/** A virtual function takes its parent's setting, and the functions of an ARI device take that of function 0. */
function setsPayload(func: PciFunction): bool {
  const base = func.findCapability(CapabilityId.Express);
  if (base === 0 || !func.config.has(base + DEVICE_CONTROL.offset, 2)) return false;
  if (func.physical !== null || func.vendorId === 0xffff) return false;
  return (func.address & 0xff) === 0 || func.parent === null || func.findExtendedCapability(ExtendedId.Ari) === 0;
}

function setting(func: PciFunction, field: Field): u64 {
  return field.value(readExpress(func, DEVICE_CONTROL));
}

function largestAccepted(func: PciFunction): u64 {
  const capabilities = readExpress(func, DEVICE_CAPABILITIES);
  return RX_PAYLOAD_FIXED.isSet(capabilities) ? PAYLOAD_LIMIT.value(capabilities) : setting(func, PAYLOAD_SETTING);
}

/** The port that passes the function's packets on; null above a root port, or where conventional PCI lies between. */
function portAbove(func: PciFunction): PciFunction | null {
  const port = func.parent;
  if (port === null || !hasLink(func.portType) || func.portType === PortType.PciToExpress) return null;
  return setsPayload(port) && port.portType !== PortType.ExpressToPci ? port : null;
}

/** The largest setting of the requesters at or below `func`. A switch makes no requests of its own. */
function largestBelow(func: PciFunction, field: Field): u64 {
  if (!setsPayload(func)) return 0;
  const bridge = func.bridge;
  if (bridge === null || func.portType === PortType.ExpressToPci) return setting(func, field);
  let largest: u64 = 0;
  for (let i = 0; i < bridge.children.length; i++) largest = max(largest, largestBelow(bridge.children[i], field));
  return largest;
}

/** A completion is as large as the read request and the root port's own setting allow. */
function largestCompletion(func: PciFunction, port: PciFunction): u64 {
  let root = port;
  for (let above = portAbove(port); above !== null; above = portAbove(above!)) root = above;
  return min(setting(root, PAYLOAD_SETTING), largestBelow(func, READ_REQUEST_SETTING));
}

function fail(verdict: Verdict, own: u64, fault: string): void {
  verdict.fail(Severity.Error, "mps-consistent", `Its payload size is set to ${own} bytes ${fault}`);
}

function checkPayload(func: PciFunction, verdict: Verdict): void {
  const own = setting(func, PAYLOAD_SETTING);
  const supported = PAYLOAD_LIMIT.value(readExpress(func, DEVICE_CAPABILITIES));
  if (own > supported) fail(verdict, own, `but it supports only ${supported}, so larger packets are lost`);
  const port = portAbove(func);
  if (port === null || setting(port, PAYLOAD_SETTING) === own) return;
  const other = setting(port, PAYLOAD_SETTING);
  const mismatch = `and that of port ${addressText(port.address)} to ${other}`;
  if (own > other && largestBelow(func, PAYLOAD_SETTING) > largestAccepted(port)) {
    fail(verdict, own, `${mismatch}, so the port drops large writes`);
  } else if (own < other && largestCompletion(func, port) > largestAccepted(func)) {
    fail(verdict, own, `${mismatch}, so it drops the answers to large reads`);
  } else if (verdict.isThorough) {
    verdict.advise(`Its payload size is set to ${own} bytes ${mismatch}, so a change below may cost packets`);
  }
}

export const MPS_CONSISTENT = new Rule(
  "mps-consistent",
  "No function gets a larger payload than it is set to take. Advice: both ends of a link are set alike",
  "PCI Express Base: TLPs with Data Payloads",
  setsPayload,
  checkPayload,
);
