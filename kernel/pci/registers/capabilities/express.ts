// PCI Express (ID 0x10): what kind of port a function is, and so which registers it has.

import { RO, RO_STATE } from "../attributes";
import { choice, decimal, flag } from "../field";
import { Register } from "../register";

export enum PortType {
  Endpoint = 0,
  LegacyEndpoint = 1,
  RootPort = 4,
  Upstream = 5,
  Downstream = 6,
  ExpressToPci = 7,
  PciToExpress = 8,
  Integrated = 9,
  EventCollector = 10,
  NotExpress = 16,
}

export const EXPRESS_VERSION = decimal("version", 0, 3);
export const PORT_TYPE = choice("portType", 4, 7, [
  "endpoint",
  "legacy endpoint",
  "",
  "",
  "root port",
  "upstream port",
  "downstream port",
  "PCI Express to PCI bridge",
  "PCI to PCI Express bridge",
  "root complex integrated endpoint",
  "root complex event collector",
]);
export const HAS_SLOT = flag("slotImplemented", 8);
/** It depends on how many vectors are enabled. */
export const INTERRUPT_MESSAGE = decimal("interruptMessage", 9, 13).is(RO_STATE);
export const EXPRESS_CAPABILITIES = new Register("capabilities", 0x02, 16, RO, [
  EXPRESS_VERSION,
  PORT_TYPE,
  HAS_SLOT,
  INTERRUPT_MESSAGE,
  flag("flitMode", 15),
]);

export function isEndpoint(type: PortType): bool {
  return type === PortType.Endpoint || type === PortType.LegacyEndpoint || type === PortType.Integrated;
}

export function hasRootRegisters(type: PortType): bool {
  return type === PortType.RootPort || type === PortType.EventCollector;
}

/** Whether a link, with one device at its far end, lies below this kind of port. */
export function facesDownstream(type: PortType): bool {
  return type === PortType.RootPort || type === PortType.Downstream || type === PortType.PciToExpress;
}

export function hasLink(type: PortType): bool {
  return type <= PortType.PciToExpress;
}
