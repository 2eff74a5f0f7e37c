// The entry of the module that holds users' drivers. kernel/drivers/linked/ is the other side.

import { Driver, MatchingRegistration, registrations } from "../../kernel/drivers/driver";
import { Request } from "../../kernel/drivers/linked/protocol";
import { PciFunction } from "../../kernel/pci/model/function";
import { RemoteDevice } from "./device";
import { takeHasWaited } from "./machine";
import { postText, Receiver } from "./mailbox";
import { addDriver, failDriver, postSubject, reachLine, take, watchDriver } from "./tspci";

const ROUNDS_BETWEEN_WATCHES: u32 = 1024;

const devices = new Map<u32, RemoteDevice>();
const drivers = new Map<u32, Driver>();
let rounds: u32 = 0;

function receiveSubject(): PciFunction {
  postSubject();
  return new Receiver().tree(null);
}

/** The function is fetched only where its IDs fit. */
function matches(index: u32): bool {
  const match = (registrations[index] as MatchingRegistration).match;
  const vendorId = u32(take());
  const deviceId = u32(take());
  return match.acceptsIds(vendorId, deviceId, u32(take())) && match.accepts(receiveSubject());
}

function start(index: u32, number: u32): void {
  const device = new RemoteDevice(receiveSubject(), number);
  devices.set(number, device);
  drivers.set(number, registrations[index].start(device));
}

function stop(number: u32): void {
  drivers.get(number).stop();
  devices.get(number).closeRegions();
  devices.delete(number);
  drivers.delete(number);
}

function announceDrivers(): void {
  for (let i = 0; i < registrations.length; i++) {
    postText(registrations[i].name);
    addDriver(i);
  }
}

export function serve(request: Request, first: u32, second: u32): bool {
  // With no device open, no other request is under way, so the collector misses no local variable.
  if (devices.size === 0) __collect();
  if (request === Request.Match) return matches(first);
  if (request === Request.Interrupt) return devices.get(first).interrupt!.notify(second);
  if (request === Request.ProvokeInterrupt) return drivers.get(first).provokeInterrupt();
  if (request === Request.ProvokeDma) return drivers.get(first).provokeDma();
  if (request === Request.Load) announceDrivers();
  else if (request === Request.Start) start(first, second);
  else if (request === Request.Test) drivers.get(first).test();
  else stop(first);
  return true;
}

export function abortDriver(
  message: string | null = null,
  _file: string | null = null,
  _line: u32 = 0,
  _column: u32 = 0,
): void {
  postText(message !== null ? message : "an assertion failed");
  failDriver();
}

// scripts/images/instrument.ts puts calls of these two into the compiled code.

export function markLine(file: u32, line: u32): void {
  reachLine(file, line);
}

export function markRound(): void {
  if (++rounds % ROUNDS_BETWEEN_WATCHES === 0 || takeHasWaited()) watchDriver();
}
