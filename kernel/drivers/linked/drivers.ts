// Stand-ins for users' drivers, through which the rest of the kernel runs them like the built-in ones.

import { callDrivers } from "../../hw/boot";
import { Address, addressText } from "../../pci/config/address";
import { NO_ADDRESS } from "../../pci/model/findings";
import { PciFunction } from "../../pci/model/function";
import { DeviceApi } from "../device-api";
import { Driver, Registration } from "../driver";
import { Interrupt } from "../interrupt";
import { scene } from "../scene";
import { post } from "./mailbox";
import { Request } from "./protocol";
import { noteProgress } from "./watchdog";

/** The state of the conversation with the module. */
class Link {
  isLoaded: bool = false;
  /** The users' source files, which the module names by their index. */
  files: string[] = [];
  /** Those that have started and not stopped, by number. */
  drivers: Map<u32, LinkedDriver> = new Map();
  started: u32 = 0;
  /** The function that the request under way is about. */
  subject: PciFunction | null = null;
  /** What the drivers have logged since it was last collected. */
  log: LogLine[] = [];
}

export class LogLine {
  constructor(
    public address: Address,
    public text: string,
  ) {}
}

export const link: Link = new Link();

/** A handler runs within another driver's wait, so requests nest. */
function ask(who: string, func: PciFunction | null, request: Request, first: u32, second: u32): bool {
  const driver = scene.driver;
  const file = scene.file;
  const line = scene.line;
  const subject = link.subject;
  if (driver === null) noteProgress();
  scene.driver = who;
  scene.file = null;
  link.subject = func;
  const answer = callDrivers(request, first, second) !== 0;
  scene.driver = driver;
  scene.file = file;
  scene.line = line;
  link.subject = subject;
  return answer;
}

function describe(name: string, func: PciFunction): string {
  return `the driver ${name} on ${addressText(func.address)}`;
}

export function subjectAddress(): Address {
  return link.subject !== null ? link.subject!.address : NO_ADDRESS;
}

/** Makes the module register its drivers, if there is one. */
export function loadLinkedDrivers(): void {
  if (link.isLoaded) return;
  link.isLoaded = true;
  ask("a driver's top-level code", null, Request.Load, 0, 0);
}

export class LinkedDriver extends Driver {
  interrupt: Interrupt | null = null;
  number: u32 = ++link.started;

  constructor(
    public device: DeviceApi,
    private who: string,
  ) {
    super();
  }

  test(): void {
    ask(this.who, this.device.func, Request.Test, this.number, 0);
  }

  provokeInterrupt(): bool {
    return ask(this.who, this.device.func, Request.ProvokeInterrupt, this.number, 0);
  }

  provokeDma(): bool {
    return ask(this.who, this.device.func, Request.ProvokeDma, this.number, 0);
  }

  onInterrupt(index: u32): bool {
    return link.drivers.has(this.number) && ask(this.who, this.device.func, Request.Interrupt, this.number, index);
  }

  stop(): void {
    if (link.drivers.has(this.number)) ask(this.who, this.device.func, Request.Stop, this.number, 0);
    link.drivers.delete(this.number);
  }
}

export class LinkedRegistration extends Registration {
  constructor(
    name: string,
    private index: u32,
  ) {
    super(name);
  }

  accepts(func: PciFunction): bool {
    post(func.vendorId);
    post(func.deviceId);
    post(func.classCode);
    return ask(describe(this.name, func), func, Request.Match, this.index, 0);
  }

  start(device: DeviceApi): Driver {
    const who = describe(this.name, device.func);
    const driver = new LinkedDriver(device, who);
    link.drivers.set(driver.number, driver);
    ask(who, device.func, Request.Start, this.index, driver.number);
    return driver;
  }
}
