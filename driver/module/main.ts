// The entry of the module that holds users' drivers. kernel/drivers/linked/ is the other side.

import { MatchingRegistration, registrations } from "../../kernel/drivers/driver";
import { Request } from "../../kernel/drivers/linked/protocol";
import { PciFunction } from "../../kernel/pci/model/function";
import { RemoteDevice } from "./device";
import { takeHasWaited } from "./machine";
import { postText, Receiver } from "./mailbox";
import { addDriver, failDriver, postSubject, reachLine, take, watchDriver } from "./tspci";

const ROUNDS_BETWEEN_WATCHES: u32 = 1024;

/** Those whose driver has not stopped. */
const devices: RemoteDevice[] = [];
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
  devices.push(device);
  device.driver = registrations[index].start(device);
}

function stop(device: RemoteDevice): void {
  device.driver!.stop();
  device.closeRegions();
  devices[devices.indexOf(device)] = devices[devices.length - 1];
  devices.pop();
}

function announceDrivers(): void {
  for (let i = 0; i < registrations.length; i++) {
    postText(registrations[i].name);
    addDriver(i);
  }
}

function serveDevice(request: Request, number: u32, vector: u32): bool {
  let index = 0;
  while (devices[index].number !== number) index++;
  const device = devices[index];
  if (request === Request.Interrupt) return device.interrupt!.notify(vector);
  if (request === Request.ProvokeInterrupt) return device.driver!.provokeInterrupt();
  if (request === Request.ProvokeDma) return device.driver!.provokeDma();
  if (request === Request.Test) device.driver!.test();
  else stop(device);
  return true;
}

export function serve(request: Request, first: u32, second: u32): bool {
  // With no device open, no other request is under way, so the collector misses no local variable.
  if (devices.length === 0) __collect();
  if (request === Request.Match) return matches(first);
  if (request === Request.Load) announceDrivers();
  else if (request === Request.Start) start(first, second);
  else return serveDevice(request, first, second);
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
