// What a driver is, and which functions it is for.

import { PciFunction } from "../pci/model/function";
import { DeviceApi } from "./device-api";
import { InterruptHandler } from "./interrupt";

/** The constructor takes what the driver needs. If any of that fails, `test` is not called. */
export abstract class Driver extends InterruptHandler {
  /** Exercises the device, and records the outcomes with `device.check`. */
  abstract test(): void;

  onInterrupt(_index: u32): bool {
    return false;
  }

  /** For `tspci check`: makes the device ask for its interrupt once, without waiting. After false, `test` stands in. */
  provokeInterrupt(): bool {
    return false;
  }

  /** For `tspci check`: has the device write to memory once, and says whether the data came. It may not come. */
  provokeDma(): bool {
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

  acceptsIds(vendorId: u32, deviceId: u32, classCode: u32): bool {
    if (this.vendorId >= 0 && (vendorId !== this.vendorId || !this.deviceIds.includes(deviceId))) return false;
    return ((classCode ^ this.classCode) & this.classMask) === 0;
  }

  accepts(func: PciFunction): bool {
    const condition = this.condition;
    return this.acceptsIds(func.vendorId, func.deviceId, func.classCode) && (condition === null || condition(func));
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

export abstract class Registration {
  constructor(public name: string) {}

  abstract accepts(func: PciFunction): bool;
  abstract start(device: DeviceApi): Driver;
}

export class MatchingRegistration extends Registration {
  constructor(
    name: string,
    public match: Match,
    private create: (device: DeviceApi) => Driver,
  ) {
    super(name);
  }

  accepts(func: PciFunction): bool {
    return this.match.accepts(func);
  }

  start(device: DeviceApi): Driver {
    return this.create(device);
  }
}

export const registrations: Registration[] = [];

/** Call this at the top level of the driver's file. A later driver displaces an earlier one, such as a built-in. */
export function register(name: string, match: Match, start: (device: DeviceApi) => Driver): void {
  registrations.push(new MatchingRegistration(name, match, start));
}
