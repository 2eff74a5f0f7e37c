// What a driver is, and which functions it is for.

import { PciFunction } from "../pci/model/function";
import { Device } from "./device";
import { InterruptHandler } from "./interrupt";

/** The constructor takes what the driver needs. If any of that fails, `test` is not called. */
export abstract class Driver extends InterruptHandler {
  /** Exercises the device, and records the outcomes with `device.check`. */
  abstract test(): void;

  onInterrupt(_index: u32): bool {
    return false;
  }

  /** Ends the device's DMA. The kernel then takes back whatever the driver was given. */
  stop(): void {}
}

export class Match {
  private condition: ((func: PciFunction) => bool) | null = null;

  constructor(
    private vendorId: i32,
    private deviceIds: u32[],
    private classCode: u32,
    private classMask: u32,
  ) {}

  /** Narrows the match to the functions that also meet a condition. */
  where(condition: (func: PciFunction) => bool): Match {
    this.condition = condition;
    return this;
  }

  accepts(func: PciFunction): bool {
    const condition = this.condition;
    if (this.vendorId >= 0 && (func.vendorId !== this.vendorId || !this.deviceIds.includes(func.deviceId)))
      return false;
    return ((func.classCode ^ this.classCode) & this.classMask) === 0 && (condition === null || condition(func));
  }
}

export function byId(vendorId: u32, deviceId: u32): Match {
  return byIds(vendorId, [deviceId]);
}

export function byIds(vendorId: u32, deviceIds: u32[]): Match {
  return new Match(vendorId, deviceIds, 0, 0);
}

/** `classCode` is class, subclass and programming interface. A mask of 0xffff00 takes any interface. */
export function byClass(classCode: u32, mask: u32 = 0xffffff): Match {
  return new Match(-1, [], classCode, mask);
}

export class Registration {
  wasUsed: bool = false;

  constructor(
    public name: string,
    public match: Match,
    public start: (device: Device) => Driver,
  ) {}
}

export const registrations: Registration[] = [];

/** Call this at the top level of the driver's file. A later driver displaces an earlier one, such as a built-in. */
export function register(name: string, match: Match, start: (device: Device) => Driver): void {
  registrations.push(new Registration(name, match, start));
}

export function findDriver(func: PciFunction): Registration | null {
  for (let i = registrations.length - 1; i >= 0; i--) if (registrations[i].match.accepts(func)) return registrations[i];
  return null;
}
