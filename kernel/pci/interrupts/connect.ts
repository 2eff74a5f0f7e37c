import { startInterrupts } from "../../hw/interrupts";
import { hasLocalApic } from "../../hw/local-apic";
import { Delivery, PciFunction } from "../model/function";
import { Machine } from "../model/machine";
import { Connection, Listener } from "./connection";
import { connectMsi, connectMsiX } from "./messages";
import { IrqMode } from "./mode";
import { connectPin } from "./pins";
import { routeInterrupt } from "./routing";

/** Null if the function has no route, or no vector can be had. Without irq=, the route is found only now. */
export function connectInterrupt(
  machine: Machine,
  func: PciFunction,
  mode: IrqMode,
  listener: Listener,
  vectors: u32,
): Connection | null {
  if (mode === IrqMode.Unset && func.route === null) routeInterrupt(machine, func, hasLocalApic() ? mode : IrqMode.Pic);
  const route = func.route;
  if (route === null || (route.delivery !== Delivery.Pic && !hasLocalApic())) return null;
  startInterrupts();
  if (route.usesPin) return connectPin(machine, func, listener);
  return route.delivery === Delivery.Msi ? connectMsi(func, listener, vectors) : connectMsiX(func, listener, vectors);
}
