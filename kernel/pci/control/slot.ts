// A PCI Express hot-plug slot: what its events mean, and its power. The waits are those that real cards and real
// fingers need. A hypervisor's slot has neither.

import { deadlineAfter, delay, hasPassed } from "../../hw/clock";
import { isUnderHypervisor } from "../../hw/cpu";
import { readConfig } from "../config/access";
import { addressOf, segmentOf } from "../config/address";
import { readExpress } from "../model/express";
import { PciFunction } from "../model/function";
import {
  ATTENTION_INDICATOR,
  BUTTON_PRESSED,
  CARD_PRESENT,
  HAS_ATTENTION_INDICATOR,
  HAS_POWER_CONTROLLER,
  HAS_POWER_INDICATOR,
  HOT_PLUG_CAPABLE,
  Indicator,
  LATCH_OPEN,
  LINK_CHANGE_ENABLE,
  LINK_CHANGED,
  POWER_FAULT,
  POWER_INDICATOR,
  POWER_OFF,
  PRESENCE_CHANGED,
  SLOT_CAPABILITIES,
  SLOT_CONTROL,
  SLOT_INTERRUPT,
  SLOT_STATUS,
} from "../registers/capabilities/express-slot";
import { CapabilityId } from "../registers/capabilities/ids";
import { Field } from "../registers/field";
import { ID_OFFSET } from "../registers/header";
import { isEmptySlot } from "../scan/probe";
import { claimsSlot, commandSlot, mayLinkBeUp } from "./port";

const CHANGES: u64 = PRESENCE_CHANGED.mask | LINK_CHANGED.mask;
const EVENTS: u64 = CHANGES | BUTTON_PRESSED.mask | POWER_FAULT.mask;
const ENABLES: u64 = (EVENTS & ~LINK_CHANGED.mask) | LINK_CHANGE_ENABLE.mask | SLOT_INTERRUPT.mask;

const LINK_LIMIT_MS: u32 = 1000;
/** From an active link to the first config access. */
const LINK_SETTLE_MICROSECONDS: u32 = 100_000;
const POWER_DOWN_MICROSECONDS: u32 = 1_000_000;
/** A second press of the button within this time takes the first one back. */
const SECOND_THOUGHTS_MS: u32 = 5000;

export enum SlotNeed {
  Nothing,
  /** A card has come. */
  Start,
  /** The button asks for the card. */
  Eject,
  /** The card has gone without asking, and another may have taken its place. */
  Forget,
  /** The slot has cut the card's power. */
  PowerFault,
}

export function isHotPlugPort(func: PciFunction): bool {
  return claimsSlot(func) && func.bridge !== null && HOT_PLUG_CAPABLE.isSet(readExpress(func, SLOT_CAPABILITIES));
}

function delayOnHardware(microseconds: u32): void {
  if (!isUnderHypervisor()) delay(microseconds);
}

export class Slot {
  private base: u32;
  private offered: u64;
  private enabledBefore: u64 = 0;
  /** The events that have not been acted on, and the rest of Slot Status as it was read together with the last. */
  private status: u64 = 0;
  /** When a press of the button takes effect; 0 if none is pending. */
  private ejectAt: u64 = 0;

  constructor(public port: PciFunction) {
    this.base = port.findCapability(CapabilityId.Express);
    this.offered = readExpress(port, SLOT_CAPABILITIES);
  }

  /** What happened before is of no interest, unless it has left a card that the scan did not find. */
  takeOver(): void {
    this.notice();
    this.status = this.holdsCard ? 0 : PRESENCE_CHANGED.mask;
    this.enabledBefore = this.control & ENABLES;
    this.command(ENABLES, ENABLES);
  }

  handBack(): void {
    this.command(ENABLES, this.enabledBefore);
  }

  /** Takes the port's events, which ends its interrupt. False if there are none. */
  notice(): bool {
    const status = SLOT_STATUS.poll(this.port.config, this.base);
    if (status === 0xffff) return false;
    this.status = (this.status & EVENTS) | status;
    if ((status & EVENTS) !== 0) SLOT_STATUS.write(this.port.config, this.base, u32(status & EVENTS));
    return (status & EVENTS) !== 0;
  }

  need(): SlotNeed {
    this.notice();
    const status = this.status;
    this.status = 0;
    if (POWER_FAULT.isSet(status)) return SlotNeed.PowerFault;
    if (!this.holdsCard) return this.wantsPower(status) ? SlotNeed.Start : SlotNeed.Nothing;
    if ((status & CHANGES) !== 0 || !this.cardAnswers) {
      this.ejectAt = 0;
      this.status = status & CHANGES;
      return SlotNeed.Forget;
    }
    if (BUTTON_PRESSED.isSet(status)) this.pressButton();
    if (this.ejectAt === 0 || !hasPassed(this.ejectAt)) return SlotNeed.Nothing;
    this.ejectAt = 0;
    return SlotNeed.Eject;
  }

  /** False if no link comes up. */
  powerOn(): bool {
    this.set(HAS_POWER_CONTROLLER, POWER_OFF, 0);
    this.set(HAS_POWER_INDICATOR, POWER_INDICATOR, Indicator.On);
    this.set(HAS_ATTENTION_INDICATOR, ATTENTION_INDICATOR, Indicator.Off);
    for (const deadline = deadlineAfter(LINK_LIMIT_MS); !mayLinkBeUp(this.port); )
      if (hasPassed(deadline)) return false;
    delayOnHardware(LINK_SETTLE_MICROSECONDS);
    // The link's coming up is no news. A press of the button meanwhile is.
    this.notice();
    this.status &= ~CHANGES;
    return true;
  }

  /** A dark indicator tells that the card may be pulled, and QEMU deletes the device at that moment. */
  powerOff(afterFailure: bool): void {
    this.set(HAS_POWER_CONTROLLER, POWER_OFF, 1);
    if (HAS_POWER_CONTROLLER.isSet(this.offered)) delayOnHardware(POWER_DOWN_MICROSECONDS);
    // The link's going down must not bring the card back.
    this.notice();
    this.status = 0;
    if (afterFailure) this.set(HAS_ATTENTION_INDICATOR, ATTENTION_INDICATOR, Indicator.On);
    this.set(HAS_POWER_INDICATOR, POWER_INDICATOR, Indicator.Off);
  }

  private get control(): u64 {
    return SLOT_CONTROL.poll(this.port.config, this.base);
  }

  private get holdsCard(): bool {
    return this.port.bridge!.children.length > 0;
  }

  private get cardAnswers(): bool {
    const bus = this.port.bridge!.secondary;
    return bus !== 0 && !isEmptySlot(readConfig(addressOf(segmentOf(this.port.address), bus, 0, 0), ID_OFFSET, 4));
  }

  /** Also turns off a slot that has been emptied. Some slots cannot sense a card, and have only the link to go by. */
  private wantsPower(status: u64): bool {
    const isThere = CARD_PRESENT.isSet(status) || (LINK_CHANGED.isSet(status) && mayLinkBeUp(this.port));
    if (!isThere && PRESENCE_CHANGED.isSet(status)) this.turnOffEmpty();
    if (!isThere || LATCH_OPEN.isSet(status)) return false;
    if ((status & EVENTS) !== 0) return true;
    // Someone has switched the slot on by hand, or released its bus from reset.
    return POWER_INDICATOR.raw(this.control) === Indicator.On && this.cardAnswers;
  }

  /** In one command, and without forgetting events: the next card may be arriving. */
  private turnOffEmpty(): void {
    const power = HAS_POWER_CONTROLLER.isSet(this.offered) ? POWER_OFF.mask : 0;
    const light = HAS_POWER_INDICATOR.isSet(this.offered) ? POWER_INDICATOR.mask : 0;
    this.command(power | light, POWER_INDICATOR.update(POWER_OFF.mask, Indicator.Off));
  }

  private pressButton(): void {
    const cancels = this.ejectAt !== 0;
    this.ejectAt = cancels ? 0 : deadlineAfter(isUnderHypervisor() ? 0 : SECOND_THOUGHTS_MS);
    this.set(HAS_POWER_INDICATOR, POWER_INDICATOR, cancels ? Indicator.On : Indicator.Blink);
  }

  private set(feature: Field, field: Field, raw: u32): void {
    if (feature.isSet(this.offered)) this.command(field.mask, field.update(0, raw));
  }

  private command(mask: u64, bits: u64): void {
    commandSlot(this.port, u32((this.control & SLOT_CONTROL.preserved & ~mask) | (bits & mask)));
  }
}
