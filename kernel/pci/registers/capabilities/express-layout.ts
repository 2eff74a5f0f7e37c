// Which registers and fields of the PCI Express capability each kind of port has.

import { View } from "../view";
import {
  EXPRESS_CAPABILITIES,
  EXPRESS_VERSION,
  facesDownstream,
  HAS_SLOT,
  hasLink,
  hasRootRegisters,
  isEndpoint,
  PORT_TYPE,
  PortType,
} from "./express";
import {
  BRIDGE_DEVICE_CONTROL,
  CAPTURED_POWER_LIMIT,
  DEVICE_CAPABILITIES,
  DEVICE_CAPABILITIES_2,
  DEVICE_CONTROL,
  DEVICE_CONTROL_2,
  DEVICE_STATUS,
  L0S_ACCEPTABLE,
  L1_ACCEPTABLE,
  START_FLR,
} from "./express-device";
import {
  COMPLETION_BOUNDARY,
  LINK_CAPABILITIES,
  LINK_CAPABILITIES_2,
  LINK_CONTROL,
  LINK_CONTROL_2,
  LINK_STATUS,
  LINK_STATUS_2,
  RETRAIN_LINK,
  SELECTED_DEEMPHASIS,
} from "./express-link";
import { ROOT_REGISTERS, SLOT_CAPABILITIES_2, SLOT_REGISTERS, SLOT_STATUS } from "./express-slot";

function showDevice(view: View, type: PortType): void {
  let absent: u64 = 0;
  if (type > PortType.LegacyEndpoint) absent |= L0S_ACCEPTABLE.mask | L1_ACCEPTABLE.mask;
  if (!hasLink(type) || facesDownstream(type)) absent |= CAPTURED_POWER_LIMIT.mask;
  view.nestWithout(DEVICE_CAPABILITIES, absent);
  if (view.applies(type !== PortType.ExpressToPci))
    view.nestWithout(DEVICE_CONTROL, isEndpoint(type) ? 0 : START_FLR.mask);
  if (view.applies(type === PortType.ExpressToPci)) view.nest(BRIDGE_DEVICE_CONTROL);
  view.nest(DEVICE_STATUS);
}

function showLink(view: View, type: PortType): void {
  const isSwitch = type === PortType.Upstream || type === PortType.Downstream;
  view.nest(LINK_CAPABILITIES);
  view.nestWithout(
    LINK_CONTROL,
    (isSwitch ? COMPLETION_BOUNDARY.mask : 0) | (facesDownstream(type) ? 0 : RETRAIN_LINK.mask),
  );
  view.nest(LINK_STATUS);
}

function showLink2(view: View, type: PortType): void {
  view.nest(LINK_CAPABILITIES_2);
  view.nestWithout(LINK_CONTROL_2, facesDownstream(type) ? 0 : SELECTED_DEEMPHASIS.mask);
  view.nest(LINK_STATUS_2);
}

export function showExpress(view: View): void {
  const capabilities = view.read(EXPRESS_CAPABILITIES);
  const type: PortType = PORT_TYPE.raw(capabilities);
  const hasSlot = view.applies(facesDownstream(type) && HAS_SLOT.isSet(capabilities));
  view.show(EXPRESS_CAPABILITIES);
  showDevice(view, type);
  if (view.applies(hasLink(type))) showLink(view, type);
  if (hasSlot) view.nestAll(SLOT_REGISTERS);
  // Without a slot, a port still has Slot Status, to say that something is present.
  else if (facesDownstream(type)) view.mention(SLOT_STATUS);
  if (view.applies(hasRootRegisters(type))) view.nestAll(ROOT_REGISTERS);
  if (!view.applies(EXPRESS_VERSION.raw(capabilities) >= 2)) return;
  view.nest(DEVICE_CAPABILITIES_2);
  view.nest(DEVICE_CONTROL_2);
  if (view.applies(hasLink(type))) showLink2(view, type);
  if (hasSlot) view.nest(SLOT_CAPABILITIES_2);
}
