// What the kernel exports to the module of users' drivers. driver/module/tspci.ts declares the same.

import { idle } from "../../hw/interrupts";
import { PowerState, ResetMethod } from "../../pci/control/modes";
import { registrations } from "../driver";
import { Region } from "../region";
import { scene } from "../scene";
import { LinkedDriver, LinkedRegistration, LogLine, link, subjectAddress } from "./drivers";
import { post, Sender, take, takeText } from "./mailbox";
import { noteProgress, noteWait } from "./watchdog";

export { now } from "../../hw/clock";
export { reachOf, readConfig, writeConfig } from "../../pci/config/access";
export { post, take } from "./mailbox";
export { watchDriver } from "./watchdog";

const MOST_LOG_LINES: i32 = 1000;

function driverOf(number: u32): LinkedDriver {
  if (!link.drivers.has(number)) abort("a device is used after its driver has stopped");
  return link.drivers.get(number);
}

function postRegion(region: Region): void {
  post(region.address);
  post(region.size);
  post(u64(region.isIo));
}

export function nameSourceFiles(): void {
  for (let count = take(); count > 0; count--) link.files.push(takeText());
}

export function reachLine(file: u32, line: u32): void {
  scene.file = link.files[file];
  scene.line = line;
}

export function failDriver(): void {
  abort(takeText());
}

export function logLine(): void {
  const text = takeText();
  scene.note(`log: ${text}`);
  if (link.log.length < MOST_LOG_LINES) link.log.push(new LogLine(subjectAddress(), text));
  else link.log[MOST_LOG_LINES - 1] = new LogLine(subjectAddress(), `(earlier lines are left out) ${text}`);
}

export function waitAMoment(): void {
  idle();
  noteWait();
}

export function addDriver(index: u32): void {
  registrations.push(new LinkedRegistration(takeText(), index));
}

export function postSubject(): void {
  new Sender().tree(link.subject);
}

export function addCheck(number: u32, passed: bool): void {
  const test = takeText();
  const detail = takeText();
  driverOf(number).device.check(test, passed, detail);
  noteProgress();
}

export function enableDevice(number: u32): void {
  driverOf(number).device.enable();
}

export function enableBusMastering(number: u32): void {
  driverOf(number).device.enableBusMastering();
}

export function setPowerState(number: u32, state: PowerState): bool {
  const entered = driverOf(number).device.setPowerState(state);
  noteWait();
  return entered;
}

export function resetDevice(number: u32, method: ResetMethod): bool {
  const cameBack = driverOf(number).device.reset(method);
  noteWait();
  return cameBack;
}

export function mapBar(number: u32, index: u32): void {
  postRegion(driverOf(number).device.mapBar(index));
}

export function allocateDma(number: u32, size: u32, addressBits: u32): void {
  postRegion(driverOf(number).device.allocateDma(size, addressBits));
}

/** Returns how many vectors are connected, and posts the route. */
export function requestInterrupt(number: u32, vectors: u32): u32 {
  const driver = driverOf(number);
  const interrupt = driver.device.requestInterrupt(driver, vectors);
  driver.interrupt = interrupt;
  new Sender().route(driver.device.func.route);
  return interrupt.isPolled ? 0 : interrupt.count;
}

export function maskInterrupt(number: u32, index: u32, masked: bool): bool {
  return driverOf(number).interrupt!.mask(masked, index);
}

export function releaseInterrupt(number: u32): void {
  driverOf(number).interrupt!.release();
}

export function releaseDevice(number: u32): void {
  driverOf(number).device.release();
}
