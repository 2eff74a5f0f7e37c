// Connects interrupt pins. They are level-triggered and shared, so a line serves every handler on it.

import { claimVectors, onNextTick, setOwner, VectorOwner } from "../../hw/interrupts";
import { localApicId } from "../../hw/local-apic";
import { makePicLevelTriggered, maskPic, PIC_FIRST_VECTOR } from "../../hw/pic";
import { Severity } from "../model/findings";
import { Delivery, PciFunction, Route } from "../model/function";
import { Machine } from "../model/machine";
import { Changes } from "../registers/changes";
import { COMMAND, INTERRUPT_DISABLE, INTERRUPT_STATUS, STATUS } from "../registers/header";
import { Connection, Listener } from "./connection";
import { disableMessages } from "./messages";
import { ioApicWiring } from "./routing";

/** This many interrupts in a row that no handler claims are a storm. */
const STORM_LIMIT: u32 = 100;

class Line extends VectorOwner {
  users: PinConnection[] = [];
  private vector: u32 = 0;
  private unclaimed: u32 = 0;
  private silenced: Changes = new Changes();

  constructor(
    private machine: Machine,
    private route: Route,
  ) {
    super();
  }

  /** False if no vector is free. */
  open(): bool {
    const isPic = this.route.delivery === Delivery.Pic;
    this.vector = isPic ? PIC_FIRST_VECTOR + this.route.gsi : claimVectors(1, this);
    if (this.vector === 0) return false;
    setOwner(this.vector, 1, this);
    if (isPic) makePicLevelTriggered(this.route.gsi);
    this.mask(false);
    return true;
  }

  close(): void {
    this.mask(true);
    this.silenced.undo();
    setOwner(this.vector, 1, null);
    lines.delete(this.route.gsi);
    if (resting.includes(this)) resting.splice(resting.indexOf(this), 1);
  }

  service(_vector: u32): void {
    this.unclaimed++;
    for (let i = 0; i < this.users.length; i++) if (this.users[i].notify(this.route.gsi)) this.unclaimed = 0;
    if (this.unclaimed === STORM_LIMIT) this.endStorm();
  }

  mask(masked: bool): void {
    const route = this.route;
    if (route.delivery === Delivery.Pic) {
      maskPic(route.gsi, masked);
      return;
    }
    const ioApic = ioApicWiring().ioApicOf(route.gsi)!;
    if (masked) ioApic.mask(route.gsi);
    else ioApic.connect(route.gsi, this.vector, localApicId(), route.level, route.activeLow);
  }

  /** Masks the culprit where Interrupt Status gives it away, which saves the line for the others. Else the line. */
  private endStorm(): void {
    const name = `${this.route.delivery === Delivery.Pic ? "IRQ" : "GSI"} ${this.route.gsi}`;
    for (let i = 0; i < this.machine.functions.length; i++) {
      const func = this.machine.functions[i];
      if (func.interruptPin === 0 || !INTERRUPT_STATUS.isSet(STATUS.poll(func.config)) || isPinDisabled(func)) continue;
      if (this.isServedElsewhere(func)) {
        this.rest();
        return;
      }
      this.silenced.update(func.config, COMMAND, 0, INTERRUPT_DISABLE, INTERRUPT_DISABLE);
      if (!isPinDisabled(func)) continue;
      this.unclaimed = 0;
      const message = `The function asserts its pin and no driver answers while ${name} is flooded, so its pin was masked`;
      this.machine.report(Severity.Warning, "irq-storm", func.address, message);
    }
    if (this.unclaimed === 0) return;
    this.mask(true);
    const message = `${name} keeps firing and no driver answers, so it was masked, and this function's interrupts with it`;
    for (let i = 0; i < this.users.length; i++)
      this.machine.report(Severity.Error, "irq-storm", this.users[i].func.address, message);
  }

  private isServedElsewhere(func: PciFunction): bool {
    const route = func.route;
    if (route === null || !route.usesPin || route.gsi === this.route.gsi || !lines.has(route.gsi)) return false;
    const users = lines.get(route.gsi).users;
    for (let i = 0; i < users.length; i++) if (users[i].func === func) return true;
    return false;
  }

  /** Some chipsets raise two inputs for one pin. This line steps aside until the next tick, so the other gets its turn. */
  private rest(): void {
    this.unclaimed = 0;
    this.mask(true);
    resting.push(this);
    onNextTick(wakeLines);
  }
}

const resting: Line[] = [];

function wakeLines(): void {
  while (resting.length > 0) resting.pop().mask(false);
}

/** The open ones, by GSI. One run uses either the PIC or the I/O APICs. */
const lines: Map<u32, Line> = new Map();

function isPinDisabled(func: PciFunction): bool {
  return (COMMAND.read(func.config) & INTERRUPT_DISABLE) !== 0;
}

class PinConnection extends Connection {
  changes: Changes = new Changes();
  private routes: Route[] = [];

  constructor(
    public func: PciFunction,
    private listener: Listener,
  ) {
    super();
  }

  /** False if no vector is free. */
  listenOn(machine: Machine, route: Route): bool {
    if (!lines.has(route.gsi)) {
      const opened = new Line(machine, route);
      if (!opened.open()) return false;
      lines.set(route.gsi, opened);
    }
    lines.get(route.gsi).users.push(this);
    this.routes.push(route);
    return true;
  }

  notify(gsi: u32): bool {
    if (!this.listener.notify(0)) return false;
    for (let i = 0; i < this.routes.length; i++) if (this.routes[i].gsi === gsi) this.func.route = this.routes[i];
    return true;
  }

  mask(_index: u32, masked: bool): bool {
    this.changes.update(this.func.config, COMMAND, 0, INTERRUPT_DISABLE, masked ? INTERRUPT_DISABLE : 0);
    return isPinDisabled(this.func) === masked;
  }

  disconnect(): void {
    this.changes.undo();
    for (let i = 0; i < this.routes.length; i++) {
      const line = lines.get(this.routes[i].gsi);
      line.users.splice(line.users.indexOf(this), 1);
      if (line.users.length === 0) line.close();
    }
  }
}

/** Null if no vector is free. */
export function connectPin(machine: Machine, func: PciFunction, listener: Listener): Connection | null {
  const route = func.route!;
  const connection = new PinConnection(func, listener);
  if (!connection.listenOn(machine, route)) return null;
  if (route.rival !== null) connection.listenOn(machine, route.rival!);
  disableMessages(func, connection.changes);
  connection.mask(0, false);
  return connection;
}
