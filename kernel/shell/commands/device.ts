// The rest of what a driver can ask for.

import { out } from "../../hw/output";
import { Handle } from "../../live/handle";
import { ANY_VECTOR, Signal } from "../../live/signal";
import { addressText } from "../../pci/config/address";
import { RESET_METHODS, ResetMethod } from "../../pci/control/reset-methods";
import { writeAddress } from "../../report/words";
import { Command, Litter, Request } from "../request";

export const POWER_STATES: string[] = ["d0", "d1", "d2", "d3hot"];
export const SWITCH: string[] = ["off", "on"];
const MOST_VECTORS: u32 = 32;
const LONGEST_WAIT_MS: u32 = 60_000;

function answer(value: bool): void {
  out.text(value ? "true\n" : "false\n");
}

/** True if the line was in order, and its function answers. */
function isReady(request: Request, handle: Handle | null): bool {
  request.litter += Litter.Some;
  return handle !== null && request.end() && request.isThere(handle);
}

function open(request: Request): void {
  request.live.attend();
  const handle = request.target();
  if (!isReady(request, handle)) return;
  out.text("@").decimal(handle!.serial).text(" ");
  writeAddress(handle!.func.address, true);
  out.newline();
}

function enable(request: Request): void {
  const handle = request.target();
  if (isReady(request, handle)) handle!.device.enable();
}

function master(request: Request): void {
  const handle = request.target();
  if (isReady(request, handle)) handle!.device.enableBusMastering();
}

function power(request: Request): void {
  const handle = request.target();
  const state = request.choice(POWER_STATES);
  if (isReady(request, handle)) answer(handle!.device.setPowerState(state));
}

function reset(request: Request): void {
  const handle = request.target();
  const method = request.line.nextWord() ? request.choice(RESET_METHODS) : ResetMethod.Gentlest;
  if (!isReady(request, handle)) return;
  // A bus reset must know what lies below the bridge.
  if (request.live.isStale) request.rescan();
  request.live.attend();
  handle!.device.reset(method);
  request.granted(handle!);
  request.litter += Litter.Scan;
}

function release(request: Request): void {
  const handle = request.target();
  if (handle !== null && request.end()) handle.release();
}

function irq(request: Request): void {
  const handle = request.target();
  const vectors = request.number(MOST_VECTORS, 1);
  if (!isReady(request, handle)) return;
  if (request.live.isStale) request.rescan();
  if (handle!.signal !== null) handle!.signal!.interrupt.release();
  handle!.signal = null;
  const signal = vectors > 0 ? new Signal(handle!.device, vectors) : null;
  if (signal === null || !request.granted(handle!)) return;
  handle!.signal = signal;
  out.text(signal.interrupt.kind).text(" ").decimal(signal.interrupt.count).newline();
}

function takeSignal(request: Request): Signal | null {
  const handle = request.target();
  if (handle === null) return null;
  if (handle.signal === null) request.refuse(`${addressText(handle.func.address)} has no interrupt; request one first`);
  return handle.signal;
}

function wait(request: Request): void {
  const signal = takeSignal(request);
  if (signal === null) return;
  const milliseconds = request.number(LONGEST_WAIT_MS, 1000);
  const vector = request.line.nextWord() ? i32(request.number(signal.interrupt.count - 1)) : ANY_VECTOR;
  request.litter += Litter.Some / 16;
  if (request.end()) answer(signal.wait(milliseconds, vector));
}

function mask(request: Request): void {
  const signal = takeSignal(request);
  if (signal === null) return;
  const masked = request.choice(SWITCH) === 1;
  const vector = request.number(signal.interrupt.count - 1, 0);
  if (request.end()) answer(signal.mask(masked, vector));
}

export const OPEN = new Command("open", "FUNCTION", "give it a name, @N, that no later card gets", open);
export const ENABLE = new Command("enable", "FUNCTION", "wake it, and turn its decode on", enable);
export const MASTER = new Command("master", "FUNCTION", "let it start DMA, through the bridges above too", master);
export const POWER = new Command("power", "FUNCTION d0|d1|d2|d3hot", "change its power state", power);
export const RESET = new Command("reset", "FUNCTION [flr|pm|bus]", "reset it, and restore its configuration", reset);
export const RELEASE = new Command(
  "release",
  "FUNCTION",
  "take back its buffers, its interrupt and its decode",
  release,
);
export const IRQ = new Command("irq", "FUNCTION [VECTORS]", "connect its interrupt; 0 vectors disconnects it", irq);
export const WAIT = new Command("wait", "FUNCTION [MS [VECTOR]]", "tell whether the interrupt arrives", wait);
export const MASK = new Command("mask", "FUNCTION on|off [VECTOR]", "hold it back, or let it through", mask);
