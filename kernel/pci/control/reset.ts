// Resets functions. `resetFunction` does it all; `Reset` keeps the steps apart, so that many can share their waits.

import { deadlineAfter, delay, hasPassed, now } from "../../hw/clock";
import { readConfig } from "../config/access";
import { addressText } from "../config/address";
import { revokeDma } from "../iommu/iommu";
import { PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import {
  AF_CONTROL,
  AF_START_FLR,
  AF_STATUS,
  AF_TRANSACTIONS_PENDING,
} from "../registers/capabilities/advanced-features";
import {
  DEVICE_CONTROL,
  DEVICE_STATUS,
  START_FLR,
  TRANSACTIONS_PENDING,
} from "../registers/capabilities/express-device";
import { CapabilityId } from "../registers/capabilities/ids";
import { BUS_MASTER, bridgeControlOf, COMMAND, ID_OFFSET, SECONDARY_RESET } from "../registers/header";
import { answers, RETRY_VENDOR } from "../scan/probe";
import { Configuration } from "./configuration";
import { mayLinkBeUp } from "./port";
import { PowerState, powerStateOf, writePowerState } from "./power";
import { findConventionalFlr, hasExpressFlr, hitByReset, ResetMethod, whyNoReset, whyNotAlone } from "./reset-methods";

/** A request that is never completed times out well within this, and the reset then goes ahead. */
const DRAIN_LIMIT_MS: u32 = 700;
/** Twice the least time for which a bus must be held in reset. */
const HOLD_MICROSECONDS: u32 = 2000;
/** After an FLR, and after a link has come up, a function may not be touched for this long. */
const RECOVERY_MICROSECONDS: u32 = 100_000;
const LINK_LIMIT_MS: u32 = 1000;
/** The specification allows one second, which some NVMe drives exceed. */
const READY_LIMIT_MS: u32 = 5000;

function hasRequestsPending(func: PciFunction): bool {
  const features = findConventionalFlr(func);
  if (features !== 0) return AF_TRANSACTIONS_PENDING.isSet(AF_STATUS.poll(func.config, features));
  const express = func.findCapability(CapabilityId.Express);
  return express !== 0 && TRANSACTIONS_PENDING.isSet(DEVICE_STATUS.poll(func.config, express));
}

/** Null once it is ready. A virtual function's ID always reads all ones, so Command and Status decide. */
function whyNotReady(func: PciFunction): string | null {
  if ((readConfig(func.address, ID_OFFSET, 4) & 0xffff) === RETRY_VENDOR) return "still asks for a retry";
  return answers(func) ? null : "does not answer";
}

function holdBusInReset(bridge: PciFunction, isHeld: bool): void {
  bridgeControlOf(bridge.headerType).writeField(bridge.config, 0, SECONDARY_RESET, u32(isHeld));
}

function startFlr(func: PciFunction): void {
  if (hasExpressFlr(func))
    DEVICE_CONTROL.writeField(func.config, func.findCapability(CapabilityId.Express), START_FLR, 1);
  else AF_CONTROL.writeField(func.config, findConventionalFlr(func), AF_START_FLR, 1);
}

enum Phase {
  Saved,
  Draining,
  Held,
  Training,
  Recovering,
  Over,
}

/** Making one saves all that it will hit. Then `runResets`, a look at the registers if wanted, and `restore`. */
export class Reset {
  /** Set if a function has not come back. */
  failure: string | null = null;
  private saved: Configuration[] = [];
  /** Of a bus reset. A port turns LTR off by itself when its link goes down. */
  private port: Configuration | null = null;
  /** Their links read as down although a function below answers, so waiting for them would be in vain. */
  private blindPorts: Set<PciFunction> = new Set();
  private phase: Phase = Phase.Saved;
  private quietUntil: u64 = 0;
  private deadline: u64 = 0;

  /** The function must have the method: see `whyNoReset`. */
  constructor(
    machine: Machine,
    public func: PciFunction,
    public method: ResetMethod,
  ) {
    const hit = hitByReset(machine, func, method);
    for (let i = 0; i < hit.length; i++) if (whyNotReady(hit[i]) === null) this.saved.push(new Configuration(hit[i]));
    if (method === ResetMethod.Bus) this.port = new Configuration(func.parent!);
    for (let i = 0; i < this.saved.length && method === ResetMethod.Bus; i++) {
      const above = this.saved[i].func.parent!;
      if (!mayLinkBeUp(above)) this.blindPorts.add(above);
    }
  }

  /** Does what is due, without waiting. True once the function answers again, or has failed to. */
  advance(): bool {
    if (!hasPassed(this.quietUntil)) return false;
    if (this.phase === Phase.Saved) this.drain();
    else if (this.phase === Phase.Draining) this.begin();
    else if (this.phase === Phase.Held) this.letGo();
    else if (this.phase === Phase.Training) this.awaitLink();
    else if (this.phase === Phase.Recovering) this.awaitAnswer();
    return this.phase === Phase.Over;
  }

  /** Goes as far as the write that starts the reset. */
  start(): void {
    while (this.phase < Phase.Held) this.advance();
  }

  /** From the top down, since what lies below a bridge can be reached only once that has its bus numbers again. */
  restore(): void {
    const port = this.port;
    if (port !== null) port.restoreAllButSlot();
    for (let i = 0; i < this.saved.length; i++) {
      if (!this.isBack(this.saved[i].func)) continue;
      this.saved[i].restoreAllButSlot();
      this.saved[i].slot.mute();
      this.awaitBusBelow(this.saved[i].func);
    }
    for (let i = 0; i < this.saved.length; i++) this.restoreSlot(this.saved[i]);
    if (port !== null) this.restoreSlot(port);
  }

  private enter(phase: Phase, quietMicroseconds: u32, limitMs: u32 = 0): void {
    this.phase = phase;
    this.quietUntil = now() + quietMicroseconds;
    this.deadline = deadlineAfter(limitMs);
  }

  /** A completion that arrives after the reset could be taken for that of a new request. */
  private drain(): void {
    const config = this.func.config;
    const command = u32(COMMAND.poll(config));
    if ((command & BUS_MASTER) !== 0) COMMAND.write(config, 0, command & ~BUS_MASTER);
    const mustWake = this.method === ResetMethod.Power && powerStateOf(this.func) !== PowerState.D0;
    this.enter(Phase.Draining, mustWake ? writePowerState(this.func, PowerState.D0) : 0, DRAIN_LIMIT_MS);
  }

  private begin(): void {
    const func = this.func;
    if (hasRequestsPending(func) && !hasPassed(this.deadline)) return;
    for (let i = 0; i < this.saved.length; i++) revokeDma(this.saved[i].func);
    if (this.method === ResetMethod.Power) this.enter(Phase.Held, writePowerState(func, PowerState.D3Hot));
    else if (this.method === ResetMethod.Bus) {
      this.port!.slot.mute();
      holdBusInReset(func.parent!, true);
      this.enter(Phase.Held, HOLD_MICROSECONDS);
    } else {
      startFlr(func);
      this.enter(Phase.Recovering, RECOVERY_MICROSECONDS, READY_LIMIT_MS);
    }
  }

  private letGo(): void {
    if (this.method === ResetMethod.Power) {
      this.enter(Phase.Recovering, writePowerState(this.func, PowerState.D0), READY_LIMIT_MS);
      return;
    }
    holdBusInReset(this.func.parent!, false);
    this.enter(Phase.Training, 0, LINK_LIMIT_MS);
  }

  private isLinkDown(port: PciFunction): bool {
    return !this.blindPorts.has(port) && !mayLinkBeUp(port);
  }

  private awaitLink(): void {
    if (!this.isLinkDown(this.func.parent!) || hasPassed(this.deadline)) {
      this.enter(Phase.Recovering, RECOVERY_MICROSECONDS, READY_LIMIT_MS);
    }
  }

  private awaitAnswer(): void {
    // A virtual function returns only when its physical function is restored.
    const physical = this.func.physical;
    const func = physical !== null && this.method === ResetMethod.Bus ? physical : this.func;
    if (!this.hasOutcome(func)) return;
    for (let i = 0; i < this.saved.length; i++) this.saved[i].func.config.forgetAll();
    this.phase = Phase.Over;
  }

  /** Whether the function is ready, or the time for that has run out. */
  private hasOutcome(func: PciFunction): bool {
    const isLate = hasPassed(this.deadline);
    const why = whyNotReady(func);
    if (why === null || !isLate || this.failure !== null) return why === null || isLate;
    const link = func.parent !== null && this.isLinkDown(func.parent!) ? ", and its link is down" : "";
    this.failure = `${addressText(func.address)} ${why} ${READY_LIMIT_MS} ms after the reset${link}`;
    return true;
  }

  private isBack(func: PciFunction): bool {
    while (!this.hasOutcome(func)) {}
    return whyNotReady(func) === null;
  }

  private awaitBusBelow(func: PciFunction): void {
    const bridge = func.bridge;
    if (bridge === null || bridge.children.length === 0) return;
    for (const deadline = deadlineAfter(LINK_LIMIT_MS); this.isLinkDown(func) && !hasPassed(deadline); ) {}
    delay(RECOVERY_MICROSECONDS);
    if (this.failure === null) this.deadline = deadlineAfter(READY_LIMIT_MS);
  }

  /** If a card has not come back, the slot's events stay, for hot-plug to act on. */
  private restoreSlot(saved: Configuration): void {
    if (whyNotReady(saved.func) !== null) return;
    if (this.failure === null) saved.slot.forgetChanges();
    saved.slot.restore();
  }
}

/** Carries the resets out side by side. None may hit the function of another, or a bridge above it. */
export function runResets(resets: Reset[]): void {
  for (let isOver = false; !isOver; ) {
    isOver = true;
    for (let i = 0; i < resets.length; i++) if (!resets[i].advance()) isOver = false;
  }
}

export class ResetResult {
  constructor(
    /** The one that was used. Gentlest if the function was not touched. */
    public method: ResetMethod,
    /** Null if all went well. */
    public failure: string | null,
  ) {}
}

function refuse(func: PciFunction, reason: string): ResetResult {
  return new ResetResult(ResetMethod.Gentlest, `${addressText(func.address)} cannot be reset: ${reason}`);
}

/** Saves, resets, waits and restores. */
export function resetFunction(machine: Machine, func: PciFunction, method: ResetMethod): ResetResult {
  if (method === ResetMethod.Gentlest) {
    const reasons: string[] = [];
    for (let tried = ResetMethod.Flr; tried <= ResetMethod.Bus; tried++) {
      const reason = whyNotAlone(machine, func, tried);
      if (reason === null) return resetFunction(machine, func, tried);
      reasons.push(reason);
    }
    return refuse(func, reasons.join("; "));
  }
  const absent = whyNotReady(func);
  const reason = absent !== null ? `it ${absent}` : whyNoReset(func, method);
  if (reason !== null) return refuse(func, reason);
  const reset = new Reset(machine, func, method);
  runResets([reset]);
  reset.restore();
  return new ResetResult(method, reset.failure);
}
