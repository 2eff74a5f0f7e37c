// PCI Express (ID 0x10): what kind of port a function is, and so which registers it has.

import { ConfigSpace } from "../../config/space";
import { choice, decimal, flag, Register } from "../register";
import { CapabilityId } from "./ids";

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
export const EXPRESS_CAPABILITIES = new Register("capabilities", 0x02, 16, [
  EXPRESS_VERSION,
  PORT_TYPE,
  HAS_SLOT,
  decimal("interruptMessage", 9, 13),
  flag("flitMode", 15),
]);

const FIRST_CAPABILITY: u32 = 0x34;
const MOST_STANDARD_CAPABILITIES = 48;

/** For the decoder of an extended capability, which sees only config space. The walk has read these bytes already. */
export function portTypeIn(config: ConfigSpace): PortType {
  let offset = config.read8(FIRST_CAPABILITY) & 0xfc;
  for (let i = 0; i < MOST_STANDARD_CAPABILITIES && offset !== 0; i++) {
    if (config.read8(offset) === CapabilityId.Express) return PORT_TYPE.raw(EXPRESS_CAPABILITIES.read(config, offset));
    offset = config.read8(offset + 1) & 0xfc;
  }
  return PortType.NotExpress;
}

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
