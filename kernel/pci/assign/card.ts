// Configures a card that has been plugged in. It gets what the port above it has: nothing else on the machine moves.

import { Range } from "../../util/range";
import { segmentOf } from "../config/address";
import { IrqMode } from "../interrupts/mode";
import { readExpress } from "../model/express";
import { PciFunction, WindowKind } from "../model/function";
import { Machine, RootBus } from "../model/machine";
import {
  DEVICE_CAPABILITIES,
  DEVICE_CONTROL,
  PAYLOAD_LIMIT,
  PAYLOAD_SETTING,
} from "../registers/capabilities/express-device";
import { CapabilityId } from "../registers/capabilities/ids";
import { Prober } from "../scan/probe";
import { startDecode, stopDecodeAndSize } from "./decode";
import { Fixtures } from "./fixed";
import { numberBelowPort } from "./numbering";
import { reportLosers } from "./placement";
import { addRequest, Request, windowRequest } from "./plan";
import { plan } from "./planner";
import { Demands } from "./requests";
import { windowOf } from "./windows";
import { writeInterruptLines, writePlans } from "./write";

/** A window that was never set up reads as one that starts at 0. */
function roomIn(port: PciFunction, kind: WindowKind): Request {
  const range = windowOf(port, kind).range;
  const request = windowRequest(1, u64.MAX_VALUE, false);
  request.room = range.isEmpty || range.first === 0 ? ([] as Range[]) : [range];
  return request;
}

function suits(window: Request, request: Request): bool {
  const room = window.room!;
  return room.length > 0 && room[0].last <= request.highest && request.wantedSize <= room[0].size;
}

function planBelow(port: PciFunction, card: Machine, fixtures: Fixtures, isIo: bool): Demands {
  const demands = new Demands(card.roots, isIo, fixtures);
  const plain = roomIn(port, isIo ? WindowKind.Io : WindowKind.Memory);
  const prefetchable = roomIn(port, WindowKind.Prefetchable);
  for (let i = 0; i < demands.top.length; i++) {
    const request = demands.top[i];
    addRequest((request.prefetchable && suits(prefetchable, request) ? prefetchable : plain).contents, request);
  }
  plan([plain, prefetchable], demands.claims, [], []);
  reportLosers(card, demands);
  return demands;
}

/** A function comes up with the smallest payload size, and would refuse the packets that the port may send. */
function matchPayload(func: PciFunction): void {
  const base = func.findCapability(CapabilityId.Express);
  if (base === 0) return;
  const above = PAYLOAD_SETTING.raw(readExpress(func.parent!, DEVICE_CONTROL));
  const size = min(above, PAYLOAD_LIMIT.raw(readExpress(func, DEVICE_CAPABILITIES)));
  if (size !== 0) DEVICE_CONTROL.writeField(func.config, base, PAYLOAD_SETTING, size);
}

/** Adds the card's functions to the machine, and returns them, each bridge before what lies behind it. */
export function configureCard(machine: Machine, port: PciFunction, irq: IrqMode): PciFunction[] {
  // To the steps of scan=assign, the card is a machine whose root bus is the link.
  const card = new Machine();
  card.functions = numberBelowPort(new Prober(card), port);
  card.roots.push(new RootBus(segmentOf(port.address), port.bridge!.secondary));
  card.roots[0].children = port.bridge!.children;
  const fixtures = new Fixtures();
  stopDecodeAndSize(card, fixtures);
  writePlans(card, [planBelow(port, card, fixtures, true), planBelow(port, card, fixtures, false)]);
  for (let i = 0; i < card.functions.length; i++) matchPayload(card.functions[i]);
  startDecode(card, null);

  machine.functions = machine.functions.concat(card.functions);
  machine.findings = machine.findings.concat(card.findings);
  machine.sort();
  // Asking for a PIC input would switch firmware away from the I/O APICs.
  if (irq === IrqMode.Pic) writeInterruptLines(machine, card.functions);
  return card.functions;
}
