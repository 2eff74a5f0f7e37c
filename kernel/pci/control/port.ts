// The link and the slot below a PCI Express port.

import { deadlineAfter, hasPassed } from "../../hw/clock";
import { portTypeOf, readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import { EXPRESS_CAPABILITIES, facesDownstream, HAS_SLOT } from "../registers/capabilities/express";
import { LINK_CAPABILITIES, LINK_STATUS } from "../registers/capabilities/express-link";
import { HOT_PLUG_CAPABLE, SLOT_CAPABILITIES, SLOT_REGISTERS } from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";

const SLOT_CONTROL = SLOT_REGISTERS[1];
const SLOT_STATUS = SLOT_REGISTERS[2];
const REPORTS_ACTIVE: u64 = 1 << 20;
const LINK_ACTIVE: u64 = 1 << 13;
const NO_COMMAND_COMPLETED: u64 = 1 << 18;
const COMMAND_COMPLETED: u32 = 1 << 4;
/** Presence Detect Changed and Data Link Layer State Changed, in Slot Control and in Slot Status. */
const CHANGE_ENABLES: u32 = (1 << 3) | (1 << 12);
const CHANGE_EVENTS: u32 = (1 << 3) | (1 << 8);

const COMMAND_LIMIT_MS: u32 = 1000;

/** False only where the port can tell. */
export function mayLinkBeUp(port: PciFunction): bool {
  if (!facesDownstream(portTypeOf(port)) || (readExpress(port, LINK_CAPABILITIES) & REPORTS_ACTIVE) === 0) return true;
  return (LINK_STATUS.poll(port.config, port.findCapability(CapabilityId.Express)) & LINK_ACTIVE) !== 0;
}

/** Writes Slot Control unless it holds `value` already, and waits until a hot-plug controller has carried that out. */
export function commandSlot(port: PciFunction, value: u32): void {
  const config = port.config;
  const base = port.findCapability(CapabilityId.Express);
  if (SLOT_CONTROL.poll(config, base) === value) return;
  const offered = SLOT_CAPABILITIES.read(config, base);
  const confirms = HOT_PLUG_CAPABLE.isSet(offered) && (offered & NO_COMMAND_COMPLETED) === 0;
  if ((SLOT_STATUS.poll(config, base) & COMMAND_COMPLETED) !== 0) SLOT_STATUS.write(config, base, COMMAND_COMPLETED);
  SLOT_CONTROL.write(config, base, value);
  if (!confirms) return;
  for (const deadline = deadlineAfter(COMMAND_LIMIT_MS); !hasPassed(deadline); ) {
    if ((SLOT_STATUS.poll(config, base) & COMMAND_COMPLETED) === 0) continue;
    SLOT_STATUS.write(config, base, COMMAND_COMPLETED);
    return;
  }
}

/** A slot as it was before a reset took its link down, which the port cannot tell from a card being pulled. */
export class SavedSlot {
  private base: u32 = 0;
  private control: u32 = 0;
  private earlierEvents: u32 = 0;

  /** For a function without a slot, the methods do nothing. */
  constructor(private port: PciFunction) {
    if (facesDownstream(portTypeOf(port)) && HAS_SLOT.isSet(readExpress(port, EXPRESS_CAPABILITIES))) {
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
