// The link and the slot below a PCI Express port.

import { deadlineAfter, hasPassed } from "../../hw/clock";
import { ConfigSpace } from "../config/space";
import { readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { EXPRESS_CAPABILITIES, facesDownstream, HAS_SLOT } from "../registers/capabilities/express";
import { LINK_ACTIVE, LINK_CAPABILITIES, LINK_STATUS } from "../registers/capabilities/express-link";
import {
  COMMAND_COMPLETED,
  HOT_PLUG_CAPABLE,
  LINK_CHANGE_ENABLE,
  LINK_CHANGED,
  NO_COMMAND_COMPLETED,
  PRESENCE_CHANGED,
  SLOT_CAPABILITIES,
  SLOT_CONTROL,
  SLOT_STATUS,
} from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";

const REPORTS_ACTIVE = LINK_CAPABILITIES.field("activeReporting");
const CHANGE_ENABLES = u32(PRESENCE_CHANGED.mask | LINK_CHANGE_ENABLE.mask);
const CHANGE_EVENTS = u32(PRESENCE_CHANGED.mask | LINK_CHANGED.mask);

const COMMAND_LIMIT_MS: u32 = 1000;

export function claimsSlot(func: PciFunction): bool {
  return facesDownstream(func.portType) && HAS_SLOT.isSet(readExpress(func, EXPRESS_CAPABILITIES));
}

/** False only where the port can tell. */
export function mayLinkBeUp(port: PciFunction): bool {
  if (!facesDownstream(port.portType) || !REPORTS_ACTIVE.isSet(readExpress(port, LINK_CAPABILITIES))) return true;
  return LINK_ACTIVE.isSet(LINK_STATUS.poll(port.config, port.findCapability(CapabilityId.Express)));
}

function takeCompletion(config: ConfigSpace, base: u32): bool {
  if (!COMMAND_COMPLETED.isSet(SLOT_STATUS.poll(config, base))) return false;
  SLOT_STATUS.write(config, base, u32(COMMAND_COMPLETED.mask));
  return true;
}

/** Writes Slot Control unless it holds `value` already, and waits until a hot-plug controller has carried that out. */
export function commandSlot(port: PciFunction, value: u32): void {
  const config = port.config;
  const base = port.findCapability(CapabilityId.Express);
  if (SLOT_CONTROL.poll(config, base) === value) return;
  const offered = SLOT_CAPABILITIES.read(config, base);
  takeCompletion(config, base);
  SLOT_CONTROL.write(config, base, value);
  if (!HOT_PLUG_CAPABLE.isSet(offered) || NO_COMMAND_COMPLETED.isSet(offered)) return;
  for (const deadline = deadlineAfter(COMMAND_LIMIT_MS); !takeCompletion(config, base) && !hasPassed(deadline); ) {}
}

/** A slot as it was before a reset took its link down, which the port cannot tell from a card being pulled. */
export class SavedSlot {
  private base: u32 = 0;
  private control: u32 = 0;
  private earlierEvents: u32 = 0;

  /** For a function without a slot, the methods do nothing. */
  constructor(private port: PciFunction) {
    if (claimsSlot(port)) {
      this.base = port.findCapability(CapabilityId.Express);
      this.control = u32(SLOT_CONTROL.poll(port.config, this.base));
      this.earlierEvents = u32(SLOT_STATUS.poll(port.config, this.base));
    }
  }

  /** Sets power and indicators as they were, but keeps the port from announcing changes. */
  mute(): void {
    if (this.base !== 0) commandSlot(this.port, this.control & ~CHANGE_ENABLES);
  }

  forgetChanges(): void {
    if (this.base === 0) return;
    const events = u32(SLOT_STATUS.poll(this.port.config, this.base)) & CHANGE_EVENTS & ~this.earlierEvents;
    if (events !== 0) SLOT_STATUS.write(this.port.config, this.base, events);
  }

  restore(): void {
    if (this.base !== 0) commandSlot(this.port, this.control);
  }
}
